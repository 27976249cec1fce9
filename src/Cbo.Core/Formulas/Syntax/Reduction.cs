using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>A way of making one number out of many, in any grouping.</summary>
internal enum Reducer
{
    Sum,
    Product,
    Min,
    Max,
    LogSumExp,
}

/// <summary><c>sum(body for j in a..b if test)</c> and its kin. Further loops are reductions within the body.</summary>
internal sealed class Reduction : Expr
{
    private Reduction(Location at, Reducer reducer, Expr body, Loop loop)
        : base(at, [body, .. loop.Parts]) => (Reducer, Loop) = (reducer, loop);

    public Reducer Reducer { get; }

    public Loop Loop { get; }

    public Expr Body => Parts[0];

    public static Expr Of(Location at, string function, Expr body, IReadOnlyList<Loop> loops)
    {
        if (function == "mean")
            return new Mean(Of(at, "sum", body, loops), Of(at, "sum", new Literal(at, 1), loops));

        var reducer = ReducerOf(function)
            ?? throw at.Error($"'{function}' takes no 'for'.{Spelling.HintOrChoices(function, Functions.Reductions)}");
        return loops.Reverse().Aggregate(body, (inner, loop) => new Reduction(at, reducer, inner, loop));
    }

    /// <summary>A mean's is that of its sum.</summary>
    public static Reducer? ReducerOf(string function) => function switch
    {
        "sum" or "mean" => Reducer.Sum,
        "prod" => Reducer.Product,
        "min" => Reducer.Min,
        "max" => Reducer.Max,
        "logsumexp" => Reducer.LogSumExp,
        _ => null,
    };
}

/// <param name="count">Has the sum's own ranges. It is no part, or a walk over nested means would double at each level.</param>
internal sealed class Mean(Expr sum, Expr count) : Expr(sum.At, [sum])
{
    public Expr Count { get; } = count;
}
