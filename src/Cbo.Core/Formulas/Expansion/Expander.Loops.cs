using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

// Finds the indexes of a loop. They have positions: a range's are its numbers, and all others count from 1.
internal sealed partial class Expander
{
    // An item's key, its entry, its position and its place in the order.
    private const int BytesPerSortedItem = 24;

    private readonly Dictionary<Loop, LoopPlan> _plans = [];

    /// <summary>Visits the indexes of some loops in order. Their filters must not depend on variables.</summary>
    public void ForEach(IReadOnlyList<Loop> loops, Scope? scope, Action<Scope?> visit, int entered = 0)
    {
        if (entered == loops.Count)
            visit(scope);
        else
            ForEachIn(Select(loops[entered], scope, keepsOrder: true), loops, scope, visit, entered + 1);
    }

    /// <summary>How many indexes <see cref="ForEach"/> would visit.</summary>
    /// <param name="most">Counting may stop soon after this many.</param>
    public long Count(IReadOnlyList<Loop> loops, Scope? scope, long most, int entered = 0)
    {
        if (entered == loops.Count)
            return 1;
        var selection = Select(loops[entered], scope, keepsOrder: true);
        return entered == loops.Count - 1 && selection.Residual.Filter is null
            ? selection.Count
            : CountIn(selection, loops, scope, most, entered + 1);
    }

    private void ForEachIn(Selection selection, IReadOnlyList<Loop> loops, Scope? scope, Action<Scope?> visit, int entered) =>
        budget.Repeat(selection.Count, selection.Plan.Loop.At, k =>
        {
            if (Enter(selection, k, scope) is { } inner)
                ForEach(loops, inner, visit, entered);
        });

    private long CountIn(Selection selection, IReadOnlyList<Loop> loops, Scope? scope, long most, int entered)
    {
        long count = 0;
        budget.Repeat(selection.Count, selection.Plan.Loop.At, k =>
        {
            if (count <= most && Enter(selection, k, scope) is { } inner)
                count += Count(loops, inner, most - count, entered);
        });
        return count;
    }

    /// <summary>The scope of a selection's index number k, or null if the filter leaves it out.</summary>
    private Scope? Enter(Selection selection, int k, Scope? scope)
    {
        var position = selection.Start + k;
        position += position < selection.GapStart ? 0 : selection.GapLength;
        var inner = selection.ScopeAt(position, scope, isDistinctive: true);
        budget.Begin(selection.Plan.Loop.At);
        budget.Spend(1);
        return selection.Residual.Filter is not { } filter || Number(filter, inner, "This 'if'") != 0 ? inner : null;
    }

    /// <summary>The first index of a range, and how many there are before its filter is applied.</summary>
    private (int First, int Count) RangeOf(Loop loop, Scope? scope)
    {
        var (first, last) = (Whole(loop.From, scope, "The start of a range"), Whole(loop.To!, scope, "The end of a range"));
        var count = Math.Max(0, last - first + 1);
        return count <= Limits.RangeLength
            ? (first, count)
            : throw Limits.Passed(loop.End, "This range has more indexes", Limits.RangeLength);
    }

    private int Whole(Expr expr, Scope? scope, string what)
    {
        var value = Number(expr, scope, what);
        if (Math.Abs(value) > Limits.LargestIndex)
            throw expr.At.Error($"{what} is {Limits.Text(value)}. The limit is {Limits.Text(Limits.LargestIndex)}.");
        return double.IsInteger(value)
            ? (int)value
            : throw expr.At.Error($"{what} must be a whole number, not {Limits.Text(value)}{Labels.Describe(scope)}.");
    }

    private Selection Select(Loop loop, Scope? scope, bool keepsOrder)
    {
        if (!_plans.TryGetValue(loop, out var plan))
        {
            _plans[loop] = plan = new LoopPlan(loop, scope, keepsOrder)
            {
                Collection = loop.To is null ? CollectionOf(loop.From) : null,
            };
        }

        var (first, count) = plan.Collection is { } members ? (1, members.Count) : RangeOf(loop, scope);
        var all = new Selection(plan, plan.Whole, first, first + count);
        return count == 0 ? all : SelectMatches(all, scope) ?? SelectByIndex(all, scope) ?? all;
    }

    private Selection? SelectByIndex(Selection all, Scope? scope)
    {
        var (plan, first, end) = (all.Plan, all.Start, all.End);
        if (plan.IndexTest is not { } restriction || Evaluate(restriction.Bound, scope) is not { IsNode: false } bound)
            return null;

        double position;
        if (plan.Collection is null || (plan.Collection.Keys.IsRun && plan.Collection[0].IsNumber))
            position = bound.Number - (plan.Collection is null ? 0 : plan.Collection[0].Number - 1);
        else if (restriction is { Sign: '≡' or '≠', Bound: not Literal } && IsKey(bound))
            position = plan.Collection.Keys.Find(bound.Key) + 1;
        else
            return null;
        if (!double.IsInteger(position))
            return null;

        if (plan.Collection is not null)
            CheckWrittenLabel(bound, plan.Collection[0], restriction.Bound.At);
        var (at, after) = ((int)Math.Clamp(position, first, end), (int)Math.Clamp(position + 1, first, end));
        var rest = all with { Residual = plan.AfterIndexTest!, IsShared = restriction.Sign != '≡' };
        return restriction.Sign switch
        {
            '<' => rest with { End = at },
            '≤' => rest with { End = after },
            '>' => rest with { Start = after },
            '≥' => rest with { Start = at },
            '≡' => rest with { Start = at, End = after },
            _ => rest with { GapStart = at, GapLength = after - at },
        };
    }

    /// <summary>Null if a test depends on a variable or is undefined, so that each index must be tried after all.</summary>
    private Selection? SelectMatches(Selection all, Scope? scope)
    {
        var plan = all.Plan;
        if (plan.Matches.Count == 0 || Holds(plan.Guards, scope) is not { } mayMatch)
            return null;
        if (!mayMatch)
            return all with { End = all.Start };
        if ((plan.Grouping ??= Sort(all)) is not { } grouping)
        {
            plan.Matches.Clear();
            return null;
        }

        var found = all with { Residual = plan.AfterMatches, Order = grouping.Items, Start = 1, End = grouping.Items.Length + 1 };
        for (var level = 0; level < plan.Matches.Count && found.Count > 0; level++)
        {
            var match = plan.Matches[level];
            var bound = Evaluate(match.Bound, scope);
            if (!IsKey(bound))
                return null;
            if (level >= plan.CheckedMatches && Labels.ColumnOf(bound) is { IsRow: true } rows)
                CheckMatches(all, level, rows.Table);
            if (bound is { IsLabel: true, ColumnId: < 0 })
                CheckWrittenLabel(bound, Evaluate(match.Subject, found.ScopeAt(found.Start, null)), match.Bound.At);
            var (start, end) = grouping.Narrow(level, bound.Key, found.Start - 1, found.End - 1);
            found = match.Sign == '≡'
                ? found with { Start = start + 1, End = end + 1 }
                : found with { GapStart = start + 1, GapLength = end - start, IsShared = true };
        }

        return found;
    }

    private static bool IsKey(Value value) => value.IsLabel || (!value.IsNode && !double.IsNaN(value.Number));

    private bool? Holds(List<Expr> tests, Scope? scope)
    {
        foreach (var test in tests)
        {
            var truth = Expand(test, scope);
            if (!IsKey(truth))
                return null;
            if (!graph.Holds(truth))
                return false;
        }

        return true;
    }

    private Grouping? Sort(Selection all)
    {
        var matches = all.Plan.Matches;
        budget.Reserve((long)all.Count * matches.Count * BytesPerSortedItem, all.Plan.Loop.At);
        var keys = matches.Select(_ => new List<long>(all.Count)).ToArray();
        var positions = new List<int>(all.Count);
        for (var position = all.Start; position < all.End; position++)
        {
            var scope = all.ScopeAt(position, null);

            // A row whose prefilter depends on variables is kept, and tested again with the rest of the filter.
            if ((Holds(all.Plan.Prefilters, scope) ?? (all.Plan.Collection is null ? null : true)) is not { } isKept)
                return null;
            for (var level = 0; isKept && level < keys.Length; level++)
            {
                var subject = Evaluate(matches[level].Subject, scope);
                if (!IsKey(subject))
                    return null;
                keys[level].Add(subject.Key);
            }

            if (isKept)
                positions.Add(position);
        }

        return new Grouping(keys, positions);
    }

    private void CheckMatches(Selection all, int level, Table table)
    {
        var (plan, match) = (all.Plan, all.Plan.Matches[level]);
        plan.CheckedMatches = level + 1;
        if (match.Sign != '≡' || plan.Grouping!.KeysAt(level).All(key => table.Keys.Find(key) != KeyIndex.Missing))
            return;
        foreach (var position in plan.Grouping.Items.Order())
            CheckMatchedCell(Evaluate(match.Subject, all.ScopeAt(position, null)), table);
    }

    /// <summary>The positions from Start up to, but not including, End, without those in the gap.</summary>
    /// <param name="Residual">What each must still pass.</param>
    private readonly record struct Selection(LoopPlan Plan, ResidualFilter Residual, int Start, int End)
    {
        public int GapStart { get; init; } = int.MaxValue;

        public int GapLength { get; init; }

        /// <summary>Where the positions are those of a <see cref="Grouping"/>, the loop's own position for each.</summary>
        public int[]? Order { get; init; }

        /// <summary>Whether other players are likely to want ranges that overlap these.</summary>
        public bool IsShared { get; init; }

        public int GapEnd => GapStart + GapLength;

        public int Count => End - Start - GapLength;

        public Scope ScopeAt(int position, Scope? outer, bool isDistinctive = false)
        {
            var own = Order?[position - 1] ?? position;
            return new Scope(Plan.Loop.Index, Plan.Collection?[own - 1] ?? own, outer) { IsDistinctive = isDistinctive };
        }
    }
}
