using System.Numerics;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

// Reductions whose indexes overlap are trees over aligned blocks of positions, and every range is remembered. So the n sums
// "over all but i", or "up to i", take O(n) nodes between them. Others are joined whole, and only the result is remembered.
internal sealed partial class Expander
{
    // Shifts positions so that all are positive and position 1 starts a block of every size.
    private const int Origin = (1 << 30) - 1;

    // Writing out so few matches again costs little more than remembering them, and no memory.
    private const int MostMatchesForgotten = 16;

    // A player that owns one of a weighted sum's variables reads all its terms.
    private const int LongestWeightedSum = 32;

    private const int BytesPerPartialSum = 48;

    // A context numbers a subexpression together with the values that it reads. Each is written out once.
    private readonly Dictionary<Expr, int> _bareContexts = [];
    private readonly Dictionary<(Reduction, ResidualFilter), Summand> _summands = [];
    private Dictionary<(int Context, long Value), int> _contexts = [];
    private Dictionary<(int Context, int Start, int End), Term> _partialSums = [];
    private int _contextCount;

    private Term Reduce(Reduction reduction, Scope? scope)
    {
        (var followers, _followers) = (_followers, 0);
        var selection = Select(reduction.Loop, scope, keepsOrder: false);
        var isNew = !_summands.TryGetValue((reduction, selection.Residual), out var summand);
        if (isNew)
            _summands[(reduction, selection.Residual)] = summand = new Summand(reduction, selection.Residual, _contextCount++);
        if (followers > 0 && IsEachPlayersOwn(selection, summand!, scope))
            budget.Foresee((long)followers * selection.Count, reduction.At);
        var before = budget.Paced;
        var term = Reduce(reduction, selection, summand!, scope);
        if (!isNew && selection.Count > MostMatchesForgotten)
            budget.Discount(before, TypicalShare(selection, summand!, scope));
        return term;
    }

    /// <summary>Whether each player goes through all of these indexes for itself, as in a sum over all pairs.</summary>
    private static bool IsEachPlayersOwn(Selection selection, Summand summand, Scope? scope) =>
        selection is { Order: null, Plan: { IsFixed: true, IndexTest: null or { Sign: '≠' }, Matches.Count: 0 } }
        && summand.Uses(scope, local => local is { IsDistinctive: true, Value.IsNode: false });

    /// <summary>
    /// How much of a long reduction's work each later player will have too. A region's total is paid for by the first player
    /// in the region, and a network's hubs may come first: neither shows the pace of the rest.
    /// </summary>
    private static double TypicalShare(Selection selection, Summand summand, Scope? scope)
    {
        var plan = selection.Plan;
        if (selection.Order is not null && plan.Matches[0] is { Sign: '≡' } match && Scope.Distinguishes(scope, match.Bound))
            return Math.Min(1, plan.Grouping!.MeanSize / selection.Count);
        return summand.Uses(scope, local => local.IsDistinctive) ? 1 : 0;
    }

    private Term Reduce(Reduction reduction, Selection selection, Summand summand, Scope? scope)
    {
        var (start, end) = (selection.Start, selection.End);
        var isJoinedWhole = !selection.IsShared && (selection.Plan.Collection is not null || selection.Order is not null);
        if (isJoinedWhole && selection.Order is not null && end - start <= MostMatchesForgotten && !summand.HasLoops)
            return Gather(reduction, selection, scope);

        var context = ContextOf(summand, scope);
        if (isJoinedWhole)
        {
            // The ends are swapped, since a tree over the same range is another entry.
            if (!_partialSums.TryGetValue((context, end, start), out var whole))
                _partialSums[(context, end, start)] = whole = Gather(reduction, selection, scope);
            return whole;
        }

        var walk = new Walk(reduction, selection, scope, context);
        var (gapStart, gapEnd) = selection.GapStart > end ? (end, end) : (selection.GapStart, selection.GapEnd);
        return graph.Join(reduction.Reducer, Over(walk, start, gapStart), Over(walk, gapEnd, end));
    }

    private Term Gather(Reduction reduction, Selection selection, Scope? scope)
    {
        if (reduction.Reducer == Reducer.Sum && selection.Order is not null)
            return GatherLinks(reduction.Body, selection, scope);
        var first = _operands.Count;
        for (var position = selection.Start; position < selection.End; position++)
        {
            if (At(reduction, selection, position, scope) is var term && !term.Is(reduction.Reducer.Identity()))
                _operands.Add(term);
        }

        return Replace(first, graph.JoinByOwner(reduction.Reducer, OperandsFrom(first)));
    }

    /// <summary>A sum over matches, whose terms are mostly constants times variables. Those become weighted sums.</summary>
    private Term GatherLinks(Expr body, Selection selection, Scope? outer)
    {
        var (first, count, error) = (_operands.Count, 0, 0.0);
        Span<WeightedVariable> links = stackalloc WeightedVariable[Math.Min(selection.Count, LongestWeightedSum)];
        (selection.Plan.Collection as Table)?.Prefetch(selection.Order.AsSpan(selection.Start - 1, links.Length));
        for (var position = selection.Start; position < selection.End; position++)
        {
            var scope = selection.ScopeAt(position, outer);
            var test = selection.Residual.Filter is { } filter ? Expand(filter, scope) : 1;
            if (test.IsConstant && !graph.Holds(test))
                continue;
            var (weight, term) = body is Product product ? Factor(product, scope) : (1, Expand(body, scope));
            if (IsKey(test) && graph.IsVariable(term) && weight.RelativeError < 1)
                (links[count++], error) = (new WeightedVariable(weight.Value, term.Node), Math.Max(error, weight.RelativeError));
            else
                _operands.Add(graph.Select(test, graph.Apply(Op.Multiply, weight, term), 0));
            if (count == links.Length)
            {
                _operands.Add(graph.WeightedSum(links, error));
                count = 0;
            }
        }

        if (count > 0)
            _operands.Add(graph.WeightedSum(links[..count], error));
        return Replace(first, graph.JoinByOwner(Reducer.Sum, OperandsFrom(first)));
    }

    /// <summary>A product as a constant and a variable if that is all that it is, or else as 1 and the whole.</summary>
    private (Term Weight, Term Term) Factor(Product product, Scope? scope)
    {
        var first = ExpandParts(product, scope);
        var factors = OperandsFrom(first);
        var (varying, last) = (0, 0);
        for (var k = 0; k < factors.Length; k++)
            (varying, last) = factors[k].IsConstant ? (varying, last) : (varying + 1, k);
        if (varying != 1 || product.Divides[last] || !graph.IsVariable(factors[last]))
            return (1, Replace(first, Multiply(product, factors)));
        (var variable, factors[last]) = (factors[last], 1);
        return (Replace(first, Multiply(product, factors)), variable);
    }

    /// <summary>The reduction over the positions from start up to, but not including, end.</summary>
    private Term Over(Walk walk, int start, int end)
    {
        if (end - start <= 1)
            return end > start ? At(walk.Reduction, walk.Selection, start, walk.Scope) : walk.Reduction.Reducer.Identity();
        if (_partialSums.TryGetValue((walk.Context, start, end), out var known))
            return known;

        budget.Descend(walk.Reduction.At);
        var split = Split(start + Origin, end + Origin) - Origin;
        var term = graph.Join(walk.Reduction.Reducer, Over(walk, start, split), Over(walk, split, end));
        budget.Ascend();
        budget.Reserve(BytesPerPartialSum, walk.Reduction.At);
        return _partialSums[(walk.Context, start, end)] = term;
    }

    private Term At(Reduction reduction, Selection selection, int position, Scope? outer)
    {
        var scope = selection.ScopeAt(position, outer);
        var test = selection.Residual.Filter is { } filter ? Expand(filter, scope) : 1;
        var isLeftOut = test.IsConstant && !graph.Holds(test);
        return graph.Select(test, isLeftOut ? test : Expand(reduction.Body, scope), reduction.Reducer.Identity());
    }

    /// <summary>Halves an aligned block. Any other range sheds a block at its ragged end; others share the rest.</summary>
    private static int Split(int start, int end)
    {
        var (length, startBlock, endBlock) = (end - start, start & -start, end & -end);
        if (startBlock >= length)
            return int.IsPow2(length) ? start + (length / 2) : end - endBlock;
        if (endBlock >= length)
            return start + startBlock;
        return (end - 1) & -(1 << BitOperations.Log2((uint)(start ^ (end - 1))));
    }

    private int ContextOf(Summand summand, Scope? scope)
    {
        var context = summand.Context;
        budget.Spend(summand.Names.Length);
        foreach (var name in summand.Names)
        {
            if (Scope.Find(scope, name) is { } local)
                context = ContextOf(context, local.Value);
        }

        return context;
    }

    private int ContextOf(Expr expr)
    {
        if (!_bareContexts.TryGetValue(expr, out var context))
            _bareContexts[expr] = context = _contextCount++;
        return context;
    }

    private int ContextOf(int outer, Value value)
    {
        var key = (outer, IdentityOf(value));
        if (!_contexts.TryGetValue(key, out var context))
        {
            budget.Keep(StepsPerMemo);
            _contexts[key] = context = _contextCount++;
        }

        return context;
    }

    private sealed record Walk(Reduction Reduction, Selection Selection, Scope? Scope, int Context);

    /// <summary>What is reduced at each index. Where its <see cref="Names"/> have equal values, so has it.</summary>
    private sealed class Summand
    {
        public Summand(Reduction reduction, ResidualFilter residual, int context)
        {
            Expr[] parts = residual.Filter is null ? [reduction.Body] : [reduction.Body, residual.Filter];
            Names = [.. Expr.NamesIn(parts).Where(name => name != reduction.Loop.Index)];
            (Context, HasLoops) = (context, Expr.Within(parts).Any(part => part is Reduction));
        }

        public int Context { get; }

        public string[] Names { get; }

        public bool HasLoops { get; }

        public bool Uses(Scope? scope, Predicate<Scope> suits) =>
            Array.Exists(Names, name => Scope.Find(scope, name) is { } local && suits(local));
    }
}
