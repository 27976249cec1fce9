using Cbo.Lanes;

namespace Cbo.GameFiles.BuiltIn;

/// <summary>
/// Section 3.2 of the paper: firms sell several goods at prices max(a - bL·supply, 0)², with L = 3I + 11'. The equilibrium
/// is drawn first, and each firm's unit costs are those that make it stationary.
/// </summary>
internal sealed class Oligopoly() : BuiltInGame("oligopoly", Text, "cost", "solution", "centre")
{
    private const double Intercept = 100;
    private const double Slope = 1e-3;

    // Every size within these also stays within the limits on a game's steps.
    private const int MostGoods = 10_000;
    private const int MostVariables = 500_000;

    // The rivals' share of each margin is written apart, so that it is worked out once a round and not for each particle.
    private const string Text = """
        [parameters]
        players = 4
        goods = 5
        spread = 10
        instance = 0
        shift = 1

        [formulas]
        a = 100
        b = 1e-3
        "rivals(i, h)" = "sum(x[j, h] for j in 1..players if j != i)"
        "room(i, h)" = "a - b*(3*rivals(i, h) + sum(rivals(i, k) for k in 1..goods))"
        "margin(i, h)" = "room(i, h) - b*sum(x[i, k] for k in 1..goods) - 3*b*x[i, h]"

        [[players]]
        name = "firm"
        for = "i in 1..players"
        variables.x = { for = "h in 1..goods", start = "centre[i, h]", spread = "spread", equilibrium = "solution[i, h]" }
        minimize = "sum(x[i, h]*(cost[i, h] - max(margin(i, h), 0)^2) for h in 1..goods)"
        """;

    public override void Generate(BuiltInParameters parameters)
    {
        var players = parameters.Whole("players", 1, MostVariables);
        var goods = parameters.Whole("goods", 1, Math.Min(MostGoods, MostVariables / players));
        var shift = parameters.NotNegative("shift");
        var key = new NoiseKey((ulong)parameters.Instance);
        parameters.NotNegative("spread");

        var solution = Table((i, h) => 10 * Draw(0, i, h));
        var supply = Mix([.. Enumerable.Range(0, goods).Select(h => Total(solution.Select(firm => firm[h])))]);
        var margin = supply.Select(z => Math.Max(Intercept - (Slope * z), 0)).ToArray();
        var priceEffect = solution.Select(firm => Mix([.. firm.Select((x, h) => 2 * Slope * margin[h] * x)])).ToArray();

        parameters.Supply("solution", solution);
        parameters.Supply("cost", Table((i, h) => (margin[h] * margin[h]) - priceEffect[i][h]));
        parameters.Supply("centre", Table((i, h) => solution[i][h] + (shift * ((2 * Draw(1, i, h)) - 1))));

        double Draw(int stream, int i, int h) => key.With(stream).With(i).With(h).Uniform();

        double[][] Table(Func<int, int, double> cell) =>
            [.. Enumerable.Range(0, players).Select(i => Enumerable.Range(0, goods).Select(h => cell(i, h)).ToArray())];
    }

    /// <summary>L times a vector.</summary>
    private static double[] Mix(double[] vector)
    {
        var total = Total(vector);
        return [.. vector.Select(value => (3 * value) + total)];
    }

    // Enumerable.Sum does not promise an order of addition, and every machine must build the same game.
    private static double Total(IEnumerable<double> values) => values.Aggregate((sum, value) => sum + value);
}
