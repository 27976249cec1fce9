namespace Cbo.Formulas.Graphs;

internal static class FunctionCalls
{
    /// <summary>A call of one of the <see cref="MathFunctions"/>, with as many arguments as it takes.</summary>
    public static Term Call(this Graph graph, string name, params ReadOnlySpan<Term> arguments) =>
        // The recipe rounds a half by way of a sum that is not exact, which would leave the outcome in doubt.
        name == "round" && arguments[0].IsExact
            ? Math.Round(arguments[0].Value, MidpointRounding.AwayFromZero)
            : Follow(graph, MathFunctions.Find(name)!, arguments);

    private static Term Follow(Graph graph, Recipe recipe, ReadOnlySpan<Term> arguments) => recipe.Operands switch
    {
        [var a] => graph.Apply(recipe.Op, Follow(graph, a, arguments)),
        [var a, var b] => graph.Apply(recipe.Op, Follow(graph, a, arguments), Follow(graph, b, arguments)),
        _ => recipe.Op == Op.Variable ? arguments[(int)recipe.Value] : recipe.Value,
    };
}
