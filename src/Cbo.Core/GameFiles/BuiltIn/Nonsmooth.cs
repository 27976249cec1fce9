namespace Cbo.GameFiles.BuiltIn;

/// <summary>The paper's example of costs that are neither convex nor differentiable. Its one equilibrium is 0.</summary>
internal sealed class Nonsmooth() : BuiltInGame("nonsmooth", Text)
{
    private const string Text = """
        [parameters]
        players = 4
        spread = 2

        [formulas]
        "rivals(i)" = "sum(x[j] for j in 1..players if j != i)/players"
        "reply(i)" = "sin(rivals(i)/2)/(4 + abs(rivals(i)))"

        [[players]]
        name = "player"
        for = "i in 1..players"
        variables.x = { start = 1, spread = "spread", equilibrium = 0 }
        minimize = "abs(tanh(x[i] - reply(i)))/(2 + sin(x[i]))"
        """;

    public override void Generate(BuiltInParameters parameters)
    {
        _ = parameters.Players;
        parameters.NotNegative("spread");
    }
}
