using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary><c>j in from..to</c> or <c>g in plants</c>, perhaps followed by <c>if filter</c>.</summary>
/// <param name="to">Null if <paramref name="from"/> names a table, a set or a column.</param>
internal sealed class Loop(Location at, string index, Expr from, Expr? to, Expr? filter)
{
    public Location At { get; } = at;

    public string Index { get; } = index;

    public Expr From { get; } = from;

    public Expr? To { get; } = to;

    public Expr? Filter { get; } = filter;

    /// <summary>Where to point if the loop has too many indexes, or none.</summary>
    public Location End => (To ?? From).At;

    public Expr[] Parts => [.. new[] { From, To, Filter }.OfType<Expr>()];

    /// <summary>The tests that the filter joins with <c>and</c>.</summary>
    public Expr[] Tests => [.. TestsIn(Filter)];

    public static Expr? AllOf(IReadOnlyList<Expr> tests) => tests.Count == 0 ? null : new Junction(isAnd: true, [.. tests]);

    /// <summary>
    /// Moves each plain comparison of a cell out to the loop that settles it. So <c>for g in plants for t in hours if
    /// g.owner == f</c> costs no more than if the test had been written after the first loop.
    /// </summary>
    public static IReadOnlyList<Loop> WithTestsHoisted(IReadOnlyList<Loop> written)
    {
        Loop[] loops = [.. written];
        for (var inner = 1; inner < loops.Length; inner++)
        {
            foreach (var test in loops[inner].Tests.Where(IsPlainMatch))
            {
                var names = Expr.NamesIn(test);
                var outer = Array.FindLastIndex(loops, inner, loop => names.Contains(loop.Index));
                if (outer < 0 || outer == inner)
                    continue;
                loops[outer] = loops[outer].With([.. loops[outer].Tests, test]);
                loops[inner] = loops[inner].With([.. loops[inner].Tests.Where(other => other != test)]);
            }
        }

        return loops;
    }

    private static IEnumerable<Expr> TestsIn(Expr? filter) => filter switch
    {
        null => [],
        Junction { IsAnd: true } all => all.Parts.SelectMany(TestsIn),
        _ => [filter],
    };

    private static bool IsPlainMatch(Expr test) => test is Comparison { Sign: '≡' or '≠' }
        && test.Parts.Any(side => side is CellReference)
        && test.Parts.All(side => side is CellReference { Row: Reference { Parts: [] } } or { Parts: [] });

    private Loop With(Expr[] tests) => new(At, Index, From, To, AllOf(tests));
}
