namespace Cbo.Testing;

/// <summary>Game files that pass a limit. The tests check how they are refused, and the benchmarks how quickly.</summary>
internal static class OutsizeGames
{
    private const string Pairs = "sum((q[i] - q[j])^2 for j in 1..n)";

    private static readonly string Doubling = Ladder("'f0(t)' = 't'", "'fK(t)' = 'fJ(t + 1) + fJ(2*t)'", 60);

    /// <summary>Each with a part of its message.</summary>
    public static IReadOnlyList<(string Name, string Cause, Func<string> Text)> All { get; } =
    [
        ("circle", "in a circle", () => Market("a", 1, "a = 'b'\nb = 'a'")),
        ("endless recurrence", "has not ended", () => Market("f(1)", 1, "'f(t)' = '0.9*f(t - 1) + q[1]'")),
        ("long range", "The limit is 1,000,000,000", () => Market("sum(j for j in 1..1e12)", 1)),
        ("shorter range", "more indexes than the limit", () => Market("sum(j for j in 1..1e8)", 1)),
        ("nested ranges", "this formula passes the limit", () => Market("sum(sum(j*k for j in 1..1e6) for k in 1..1e6)", 1)),
        ("doubling", "this formula passes the limit", () => Market("f60(q[i])", 1, Doubling)),
        ("doubling in a large market", "this formula passes the limit", () => Market("f60(q[i])", 100_000, Doubling)),
        ("doubling means", "this formula passes the limit",
            () => Market(Many("mean(1 for j in 1..", 60) + "1" + Many(")", 60), 1)),
        ("brackets", "nested more deeply", () => Market(Many("(", 100_000) + "1" + Many(")", 100_000), 1)),
        ("lists", "nested more deeply", () => "a = " + Many("[", 100_000) + Many("]", 100_000)),
        ("tables", "nested more deeply", () => "a = " + Many("{ b = ", 100_000) + "1" + Many(" }", 100_000)),
        ("dotted keys", "nested more deeply", () => Many("a.", 100_000) + "a = 1"),
        ("dotted header", "nested more deeply", () => $"[{Many("a.", 3_000_000)}a]"),
        ("values", "more values than the limit", () => $"a = [{Many("1,", 3_000_000)}]"),
        ("keys", "more keys than the limit", () => Market("f0", 1, Ladder("", "fJ = 'fK'", 400_000))),
        ("long formula", "more symbols than the limit", () => Market(Many("n+", 3_750_000) + "n", 1)),
        ("long formulas", "more symbols than the limit", () => Market("1", 1, Ladder("", $"fK = '{Many("n+", 99_000)}n'", 30))),
        ("long name", "more characters than the limit", () => Market("1", 250_000) + $"\nname = '{Many("a", 20_000)}'"),
        ("tower", "more levels than the limit", () => Market(Many("n^", 10_000) + "n", 1)),
        ("ladder", "more levels than the limit", () => Market("f2000", 1, Ladder("f0 = 1", "fK = 'fJ'", 2000))),
        ("ladder upside down", "more levels than the limit", () => Market("1", 1, Ladder("f2000 = 1", "fJ = 'fK'", 2000))),
        ("ladder of sums", "more levels than the limit",
            () => Market("f500", 1, Ladder("f0 = 1", "fK = 'sum(fJ for j in 1..1)'", 500))),
        ("loops", "'for's in a row", () => Market("1", 1) + $"\nconstraints = ['q[i] <= 1{Many(" for j in 1..1", 50_000)}']"),
        ("arguments", "more arguments than the limit", () => Market("1", 1, $"'f({Many("a, ", 100_000)}a)' = 1")),
        ("players", "more players than the limit", () => Market("1", 10_000_001)),
        ("variables", "more variables than the limit", () => Market("1", 8000).Replace("{}", "{ for = 'h in 1..n' }")),
        ("constraints", "more constraints than", () => Market("1", 8000) + "\nconstraints = ['q[i] <= q[j] for j in 1..n']"),
        ("all pairs", "the game passes the limit", () => Market(Pairs, 20_000)),
        ("all pairs, just too many", "the game passes the limit", () => Market(Pairs, 3000)),
        ("all pairs in a large market", "the game passes the limit", () => Market(Pairs, 100_000)),
        ("all pairs of a million", "the game passes the limit", () => Market("q[i] + f(i)", 1_000_000, $"'f(i)' = '{Pairs}'")),
        ("costly tables", "the game passes the limit",
            () => Ladder("", "[[players]]\nvariables.xK = {}\nminimize = 'sum(sin(xK*j) for j in 1..20000)'", 1000)),
    ];

    public static string Market(string cost, int firms, string formulas = "") => $$"""
        parameters.n = {{firms}}
        [formulas]
        {{formulas}}
        [[players]]
        for = "i in 1..n"
        variables.q = {}
        minimize = "{{cost}}"
        """;

    /// <summary>Lines in which K stands for each level and J for the one below.</summary>
    public static string Ladder(string bottom, string rung, int levels) => string.Join(
        '\n', Enumerable.Range(1, levels).Select(k => rung.Replace("K", $"{k}").Replace("J", $"{k - 1}")).Prepend(bottom));

    public static string Many(string piece, int count) => string.Concat(Enumerable.Repeat(piece, count));
}
