using System.Numerics;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Graphs;

// Reductions are trees over aligned blocks of indexes, and every stretch is remembered. So the n sums "over all but i",
// or "up to i", take O(n) nodes between them.
internal sealed partial class Expander
{
    // Shifts indexes so that all are positive and index 1 starts a block of every size.
    private const int Origin = (1 << 30) - 1;

    private readonly Dictionary<(int Context, int Start, int End), Term> _stretches = [];

    /// <summary>The first index of a loop, and how many there are before its filter is applied.</summary>
    public (int First, int Count) RangeOf(Loop loop, Scope? scope)
    {
        var (first, last) = (Whole(loop.From, scope, "The start of a range"), Whole(loop.To, scope, "The end of a range"));
        var count = Math.Max(0, last - first + 1);
        return count <= Limits.RangeLength
            ? (first, count)
            : throw Limits.Passed(loop.To.At, "This range has more indexes", Limits.RangeLength);
    }

    private int Whole(Expr expr, Scope? scope, string what)
    {
        var value = Number(expr, scope, what);
        if (Math.Abs(value) > Limits.LargestIndex)
            throw expr.At.Error($"{what} is {Limits.Text(value)}. The limit is {Limits.Text(Limits.LargestIndex)}.");
        return double.IsInteger(value)
            ? (int)value
            : throw expr.At.Error($"{what} must be a whole number, not {Limits.Text(value)}{Scope.Describe(scope)}.");
    }

    private Term Reduce(Reduction reduction, Scope? scope)
    {
        var (first, count) = RangeOf(reduction.Loop, scope);
        var end = first + count;
        if (count == 0 || reduction.Cut is not { } cut
            || Expand(cut.Bound, scope) is not { IsConstant: true, Value: var bound } || !double.IsInteger(bound))
        {
            return Over(WalkOf(reduction, reduction.Whole, scope), first, end);
        }

        var walk = WalkOf(reduction, cut.Rest, scope);
        var (at, after) = ((int)Math.Clamp(bound, first, end), (int)Math.Clamp(bound + 1, first, end));
        return cut.Sign switch
        {
            '<' => Over(walk, first, at),
            '≤' => Over(walk, first, after),
            '>' => Over(walk, after, end),
            '≥' => Over(walk, at, end),
            '≡' => Over(walk, at, after),
            _ => graph.Apply(reduction.Op, Over(walk, first, at), Over(walk, after, end)),
        };
    }

    private Walk WalkOf(Reduction reduction, Summand summand, Scope? scope)
    {
        var context = ContextOf(summand);
        budget.Spend(summand.Names.Length);
        foreach (var name in summand.Names)
        {
            if (name != reduction.Loop.Index && Scope.Find(scope, name) is { } value)
                context = ContextOf(context, value);
        }

        return new Walk(reduction, summand, scope, context);
    }

    /// <summary>The reduction over the indexes from start up to, but not including, end.</summary>
    private Term Over(Walk walk, int start, int end)
    {
        if (end - start <= 1)
            return end > start ? At(walk, start) : walk.Reduction.Op.Identity();
        if (_stretches.TryGetValue((walk.Context, start, end), out var known))
            return known;

        budget.Descend(walk.Reduction.At);
        var split = Split(start + Origin, end + Origin) - Origin;
        var term = graph.Apply(walk.Reduction.Op, Over(walk, start, split), Over(walk, split, end));
        budget.Ascend();
        return _stretches[(walk.Context, start, end)] = term;
    }

    private Term At(Walk walk, int index)
    {
        var scope = new Scope(walk.Reduction.Loop.Index, index, walk.Scope);
        var test = walk.Summand.Filter is { } filter ? Expand(filter, scope) : 1;
        return graph.Select(test, test.Is(0) ? test : Expand(walk.Summand.Body, scope), walk.Reduction.Op.Identity());
    }

    /// <summary>Halves an aligned block. Any other stretch sheds a block at its ragged end; others share the rest.</summary>
    private static int Split(int start, int end)
    {
        var (length, startBlock, endBlock) = (end - start, start & -start, end & -end);
        if (startBlock >= length)
            return int.IsPow2(length) ? start + (length / 2) : end - endBlock;
        if (endBlock >= length)
            return start + startBlock;
        return (end - 1) & -(1 << BitOperations.Log2((uint)(start ^ (end - 1))));
    }

    private sealed record Walk(Reduction Reduction, Summand Summand, Scope? Scope, int Context);
}
