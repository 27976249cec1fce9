using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary><c>j in from..to</c>, perhaps followed by <c>if filter</c>.</summary>
internal sealed record Loop(Location At, string Index, Expr From, Expr To, Expr? Filter)
{
    public Expr[] Parts => Filter is null ? [From, To] : [From, To, Filter];
}

/// <summary><c>sum(body for j in a..b if test)</c> and its kin. Further loops are reductions within the body.</summary>
internal sealed class Reduction : Expr
{
    private Reduction(Location at, Op op, Expr body, Loop loop)
        : base(at, [body, .. loop.Parts])
    {
        (Op, Loop) = (op, loop);
        var tests = loop.Filter switch
        {
            null => [],
            Junction { IsAnd: true } all => all.Parts,
            var only => [only],
        };
        Whole = new Summand(body, loop.Filter);
        if (tests is [Comparison first, .. var rest] && CutOf(first, loop.Index) is var (sign, bound))
            Cut = new Cut(sign, bound, new Summand(body, rest.Length == 0 ? null : new Junction(isAnd: true, rest)));
    }

    public Op Op { get; }

    public Loop Loop { get; }

    public Summand Whole { get; }

    public Cut? Cut { get; }

    public static Expr Of(Location at, string function, Expr body, IReadOnlyList<Loop> loops)
    {
        if (function == "mean")
            return new Mean(Of(at, "sum", body, loops), Of(at, "sum", new Literal(at, 1), loops));

        var op = function switch
        {
            "sum" => Op.Add,
            "prod" => Op.Multiply,
            "min" => Op.Min,
            "max" => Op.Max,
            _ => throw at.Error($"'{function}' takes no 'for'.{Spelling.HintOrChoices(function, Functions.Reductions)}"),
        };
        return loops.Reverse().Aggregate(body, (inner, loop) => new Reduction(at, op, inner, loop));
    }

    private static (char Sign, Expr Bound)? CutOf(Comparison test, string index)
    {
        bool Fits(Expr near, Expr far) =>
            near is Reference { Parts: [] } name && name.Name == index && !NamesIn(far).Contains(index);
        var (left, right) = (test.Parts[0], test.Parts[1]);
        if (Fits(left, right))
            return (test.Sign, right);
        var mirrored = test.Sign switch { '<' => '>', '>' => '<', '≤' => '≥', '≥' => '≤', var same => same };
        return Fits(right, left) ? (mirrored, left) : null;
    }
}

/// <param name="count">Has the sum's own ranges. It is no part, or a walk over nested means would double at each level.</param>
internal sealed class Mean(Expr sum, Expr count) : Expr(sum.At, [sum])
{
    public Expr Count { get; } = count;
}

/// <summary>What is reduced at each index. Where its <see cref="Names"/> have equal values, so has it.</summary>
internal sealed class Summand(Expr body, Expr? filter)
{
    public Expr Body { get; } = body;

    public Expr? Filter { get; } = filter;

    public string[] Names { get; } = filter is null ? Expr.NamesIn(body) : Expr.NamesIn(body, filter);
}

/// <summary>
/// A filter that starts by comparing the index with a bound, as <c>j != i</c> does. It can cut the range instead of
/// testing each index, and then <paramref name="Rest"/> no longer depends on i: all players share its partial sums.
/// </summary>
internal sealed record Cut(char Sign, Expr Bound, Summand Rest);
