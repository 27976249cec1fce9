using Cbo.Lanes;

namespace Cbo.GameFiles.BuiltIn;

/// <summary>Section 3.1 of the paper: a linear-quadratic game, with ripples added about its equilibrium.</summary>
internal sealed class Rastrigin() : BuiltInGame("rastrigin", Text, "a", "b", "solution", "centre")
{
    private const string Text = """
        [parameters]
        players = 4
        spread = 5
        instance = 0
        shift = [-2, 1, 0, 3]

        [formulas]
        "rivals(i)" = "sum(x[j] for j in 1..players if j != i)"
        "ripples(t)" = "10*(1 - cos(10*t)) + t^2"

        [[players]]
        name = "player"
        for = "i in 1..players"
        variables.x = { start = "centre[i]", spread = "spread", equilibrium = "solution[i]" }
        minimize = "(a[i]*x[i] - rivals(i) - b[i])^2/2 + ripples(x[i] - solution[i])"
        """;

    private static readonly double[] PublishedA =
        [4.435994902142004, 4.025926231827891, 4.549662477878709, 4.435322392618277];

    private static readonly double[] PublishedB =
        [0.42036780208748903, 0.3303348210038741, 0.2046486340378425, 0.6192709663506637];

    /// <summary>The slopes a and intercepts b of the players' linear conditions.</summary>
    public static (double[] A, double[] B) Coefficients(int players, int instance)
    {
        if (players == PublishedA.Length && instance == 0)
            return (PublishedA, PublishedB);
        var key = new NoiseKey((ulong)instance);
        double[] Draw(int stream, double least) =>
            [.. Enumerable.Range(0, players).Select(i => least + key.With(stream).With(i).Uniform())];
        return (Draw(0, players), Draw(1, 0));
    }

    public override void Generate(BuiltInParameters parameters)
    {
        var (a, b) = Coefficients(parameters.Players, parameters.Instance);
        var shift = parameters.List("shift");
        parameters.NotNegative("spread");

        var solution = Solve(a, b);
        parameters.Supply("a", a);
        parameters.Supply("b", b);
        parameters.Supply("solution", solution);
        parameters.Supply("centre", solution.Select((x, i) => x + shift[i % shift.Length]).ToArray());
    }

    /// <summary>Solves (diag(a + 1) - 11')x = b in linear time, by the Sherman-Morrison formula.</summary>
    private static double[] Solve(double[] a, double[] b)
    {
        // The denominator 1 - sum(1/(a + 1)) is close to 0 for many players, so it is summed from positive terms.
        double weighted = 0, denominator = 0;
        for (var i = 0; i < a.Length; i++)
        {
            weighted += b[i] / (a[i] + 1);
            denominator += (a[i] - a.Length + 1) / (a.Length * (a[i] + 1));
        }

        var total = weighted / denominator;
        return [.. a.Select((slope, i) => (b[i] + total) / (slope + 1))];
    }
}
