using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

/// <summary>A test that compares something which follows from a loop's index alone with something that does not use it.</summary>
internal sealed record Restriction(Expr Subject, char Sign, Expr Bound);

/// <summary>What is left of a filter, once some of its tests have been used to find the indexes.</summary>
internal sealed class ResidualFilter(Expr[] tests)
{
    public Expr? Filter { get; } = Loop.AllOf(tests);
}

/// <summary>
/// How to find a loop's indexes without testing each. That saves time, and what is left of the filter no longer depends on
/// the player, so that all players share the partial sums.
/// </summary>
internal sealed class LoopPlan
{
    /// <param name="scope">Any scope in which the loop runs. Only its names matter.</param>
    /// <param name="keepsOrder">Whether the indexes must come in their order, which an exclusion would upset.</param>
    public LoopPlan(Loop loop, Scope? scope, bool keepsOrder)
    {
        Loop = loop;
        var tests = loop.Tests;
        Whole = new ResidualFilter(tests);
        if (tests is [var first, .. var rest] && RestrictionOf(first, IsIndex) is { } restriction)
            (IndexTest, AfterIndexTest) = (restriction, new ResidualFilter(rest));

        var left = tests.ToList();
        IsFixed = loop.To is null || Expr.NamesIn(loop.From, loop.To).All(name => Scope.Find(scope, name) is null);
        if (IsFixed)
            FindMatches(tests, left);
        AfterMatches = new ResidualFilter([.. left]);
        if (Exclusion is not null)
            Matches.Add(Exclusion);

        // Where a position can be worked out, nothing needs sorting.
        if (Matches is [var only] && only == IndexTest)
            Matches.Clear();

        bool UsesIndex(Expr expr) => Expr.NamesIn(expr).Contains(loop.Index);

        bool UsesOuter(Expr expr) => Expr.NamesIn(expr).Any(name => name != loop.Index && Scope.Find(scope, name) is not null);

        bool IsIndex(Expr expr) => expr is Reference { Parts: [] } name && name.Name == loop.Index;

        Restriction? RestrictionOf(Expr test, Func<Expr, bool> suits)
        {
            if (test is not Comparison { Sign: var sign, Parts: [var left, var right] })
                return null;
            var mirrored = sign switch { '<' => '>', '>' => '<', '≤' => '≥', '≥' => '≤', _ => sign };
            return suits(left) && !UsesIndex(right) ? new Restriction(left, sign, right)
                : suits(right) && !UsesIndex(left) ? new Restriction(right, mirrored, left)
                : null;
        }

        static bool IsPlain(Expr expr) => expr is Reference { Parts: [] } or CellReference { Row: Reference { Parts: [] } };

        // A test may guard those after it, so guards, prefilters and matches are applied in the order in which they are
        // written. A match that comes after other tests must be plain, so that it is safe to read without them.
        void FindMatches(Expr[] all, List<Expr> unused)
        {
            var hasSkipped = false;
            foreach (var test in all)
            {
                var isLeading = !hasSkipped && Matches.Count == 0 && Exclusion is null;
                var match = RestrictionOf(
                    test, subject => UsesIndex(subject) && !UsesOuter(subject) && (isLeading || IsPlain(subject)));
                if (match is null || !UsesOuter(match.Bound) || (hasSkipped && !IsPlain(match.Bound)))
                    match = null;
                else if (match.Sign == '≡')
                    Matches.Add(match);
                else if (match.Sign == '≠' && Exclusion is null && !keepsOrder && (isLeading || IsPlain(match.Bound)))
                    Exclusion = match;
                else
                    match = null;

                if (match is not null)
                    unused.Remove(test);
                else if (isLeading && !UsesIndex(test) && Prefilters.Count == 0)
                    Guards.Add(test);
                else if (isLeading && !UsesOuter(test))
                    Prefilters.Add(test);
                else if (loop.To is null)
                    hasSkipped = true;
                else
                    return;
            }
        }
    }

    public Loop Loop { get; }

    /// <summary>Whether the indexes are the same wherever the loop runs, before its filter is applied.</summary>
    public bool IsFixed { get; }

    public ResidualFilter Whole { get; }

    /// <summary>A first test such as <c>j != i</c> or <c>s &lt;= t</c>, which needs no sorting.</summary>
    public Restriction? IndexTest { get; }

    public ResidualFilter? AfterIndexTest { get; }

    /// <summary>Tests such as <c>e.agent == i</c>, and last the <see cref="Exclusion"/>. Indexes are sorted by these.</summary>
    public List<Restriction> Matches { get; } = [];

    /// <summary>One test such as <c>g.owner != f</c>.</summary>
    public Restriction? Exclusion { get; private set; }

    /// <summary>Leading tests that don't use the index.</summary>
    public List<Expr> Guards { get; } = [];

    /// <summary>Leading tests that use nothing but the index. What fails one is left out of the sorting.</summary>
    public List<Expr> Prefilters { get; } = [];

    public ResidualFilter AfterMatches { get; }

    /// <summary>Null for a range.</summary>
    public Collection? Collection { get; set; }

    /// <summary>The indexes as <see cref="Matches"/> sorts them, once that has been needed.</summary>
    public Grouping? Grouping { get; set; }

    /// <summary>How many of the matches have had their cells checked against the rows with which they are compared.</summary>
    public int CheckedMatches { get; set; }
}
