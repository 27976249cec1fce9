using Cbo.Games;
using Cbo.Tests.Formulas;
using CsCheck;

namespace Cbo.Tests.Games;

public class LargeGameTests
{
    [Theory]
    [InlineData("sum(q[j] for j in 1..n)")]
    [InlineData("q[i] + sum(q[j] for j in 1..n if j != i)")]
    [InlineData("sum(q[j] for j in 1..i) + sum(q[j] for j in 1..n if i < j)")]
    public void A_market_takes_work_in_proportion_to_its_firms(string supply)
    {
        const int Firms = 5000;
        var game = (FormulaGame)Play.Compile(Market($"q[i]*(i - ({supply}))", Firms));
        double[] profile = [.. Enumerable.Range(1, Firms).Select(i => (double)i)];

        Assert.InRange(game.Plan.Tape.Evaluate(profile).Length, Firms, 12 * Firms);
        Assert.All(game.Plan.Players, player => Assert.InRange(player.Cost.Code.Instructions.Length, 1, 4));
        Assert.All([1, 2, 2049, Firms], i => Assert.Equal(i * (i - profile.Sum()), game.Cost(i - 1, profile)));
    }

    [Fact]
    public void Two_groups_in_one_sum_stay_within_the_limits()
    {
        var game = Play.Compile(Market("q[i]*sum(q[j]*p[j] for j in 1..n)", 10_000) + """

            [[players]]
            for = "i in 1..n"
            variables.p = {}
            minimize = "p[i]*sum(q[j]*p[j] for j in 1..n)"
            """);

        Assert.Equal(2 * 40_000, game.Cost(15_000, [.. Enumerable.Repeat(2.0, 20_000)]));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(1e300)]
    public void A_players_own_entry_in_the_profile_never_reaches_its_rivals_total(double own)
    {
        var game = Play.Compile(Market("q[i]*sum(q[j] for j in 1..n)", 5));

        Assert.Equal(2 * (2 + 10), game.At([1, 2, own, 3, 4]).ProblemOf(2).MoveCost(2));
    }

    [Theory]
    [InlineData(" + ", "3*q[i]", 60_000)]
    [InlineData("*", "(q[i] - 1)", 1)]
    [InlineData("/", "(3 - q[i])", 1)]
    [InlineData(" and ", "q[i] > 1", 1)]
    public void A_flat_formula_of_ten_thousand_terms_works(string sign, string term, double expected) =>
        Assert.Equal(expected, Play.Compile(Market(string.Join(sign, Enumerable.Repeat(term, 10_000)), 1)).Cost(0, 2));

    [Fact]
    public void Formulas_that_use_the_one_before_twice_are_written_out_once() =>
        Assert.Equal(Math.ScaleB(3, 60), Play.Compile(Market("f60", 1, Ladder("f0 = 'q[1]'", "fK = 'fJ + fJ'", 60))).Cost(0, 3));

    [Theory]
    [InlineData("long range", "The limit is 1,000,000,000")]
    [InlineData("shorter range", "more indexes than the limit")]
    [InlineData("nested ranges", "this formula passes the limit")]
    [InlineData("doubling", "this formula passes the limit")]
    [InlineData("brackets", "nested more deeply")]
    [InlineData("tower", "more levels than the limit")]
    [InlineData("lists", "nested more deeply")]
    [InlineData("dotted keys", "nested more deeply")]
    [InlineData("ladder", "more levels than the limit")]
    [InlineData("ladder upside down", "more levels than the limit")]
    [InlineData("ladder of sums", "more levels than the limit")]
    [InlineData("players", "more players than the limit")]
    [InlineData("variables", "more variables than the limit")]
    [InlineData("all pairs", "the game passes the limit")]
    public void A_game_past_a_limit_is_refused_with_a_place_even_on_a_small_stack(string kind, string cause)
    {
        var text = kind switch
        {
            "long range" => Market("sum(j for j in 1..1e12)", 1),
            "shorter range" => Market("sum(j for j in 1..1e7)", 1),
            "nested ranges" => Market("sum(sum(j*k for j in 1..1e6) for k in 1..1e6)", 1),
            "doubling" => Market("f60(q[i])", 1, Ladder("'f0(t)' = 't'", "'fK(t)' = 'fJ(t + 1) + fJ(2*t)'", 60)),
            "brackets" => Market(new string('(', 100_000) + "1" + new string(')', 100_000), 1),
            "tower" => Market(string.Join('^', Enumerable.Repeat("n", 10_000)), 1),
            "lists" => "a = " + new string('[', 100_000) + new string(']', 100_000),
            "dotted keys" => string.Join('.', Enumerable.Repeat("a", 100_000)) + " = 1",
            "ladder" => Market("f2000", 1, Ladder("f0 = 1", "fK = 'fJ'", 2000)),
            "ladder upside down" => Market("1", 1, Ladder("f2000 = 1", "fJ = 'fK'", 2000)),
            "ladder of sums" => Market("f500", 1, Ladder("f0 = 1", "fK = 'sum(fJ for j in 1..1)'", 500)),
            "players" => Market("1", 300_000),
            "variables" => Market("1", 2000).Replace("{}", "{ for = 'h in 1..n' }"),
            _ => Market("sum((q[i] - q[j])^2 for j in 1..n)", 20_000),
        };

        var error = Assert.IsType<BadInputException>(OnSmallStack(() => Play.Compile(text)));

        Assert.NotNull(error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void Brackets_up_to_the_limit_fit_a_small_stack()
    {
        var formula = string.Concat(Enumerable.Repeat("abs(1 + ", 99)) + "q[i]" + new string(')', 99);

        Assert.Null(OnSmallStack(() => Assert.Equal(100, Play.Compile(Market(formula, 1)).Cost(0, 1))));
    }

    [Fact]
    public void A_mutated_file_gives_a_game_or_a_located_error()
    {
        var pieces = Gen.OneOf(
            "", "", "", " ", "\n", "\r", "\"", "'", "\"\"\"", "'''", "\\", "\\\n", "\\u0041", "\\U0001F600",
            "[", "]", "[[", "(", ")", "{", "}", ",", ".", "..", "=", "#", "-", "^", "*", "/0",
            "0", "9", "1e9", "nan", "inf", "i", "h", "n", "q", "x", " if ", " for ",
            "[i]", "<=", "é", "−", "²", "\ud835", "\0", "\u00a0", "2020-01-01", "true", "[players]\n", "[[solver]]\n");
        var edits = Gen.Select(Gen.Int[0, 1 << 20], Gen.Int[0, 4], pieces).Array[1, 3];
        var (games, errors) = (0, 0);
        edits.Cases(6000, changes =>
        {
            var source = new GameSource("test.toml", changes.Aggregate(GameFileTests.Market, (text, edit) =>
            {
                var at = edit.Item1 % (text.Length - 3);
                return text.Remove(at, edit.Item2).Insert(at, edit.Item3);
            }));
            try
            {
                GameLoader.ReadSettings(source);
                var game = GameLoader.Compile(source);
                game.Cost(0, new double[game.Variables.Count]);
                games++;
            }
            catch (BadInputException e)
            {
                Assert.InRange(Assert.IsType<SourcePlace>(e.Place).Line, 1, source.Text!.Count(c => c == '\n') + 1);
                errors++;
            }
        });

        Assert.True(games > 50 && errors > 50, $"{games} games and {errors} errors");
    }

    private static string Market(string cost, int firms, string formulas = "") => $$"""
        parameters.n = {{firms}}
        [formulas]
        {{formulas}}
        [[players]]
        for = "i in 1..n"
        variables.q = {}
        minimize = "{{cost}}"
        """;

    /// <summary>Formulas in which K stands for each level and J for the one below.</summary>
    private static string Ladder(string bottom, string rung, int levels) => string.Join(
        '\n', Enumerable.Range(1, levels).Select(k => rung.Replace("K", $"{k}").Replace("J", $"{k - 1}")).Prepend(bottom));

    private static Exception? OnSmallStack(Action action)
    {
        Exception? error = null;
        var thread = new Thread(() => error = Record.Exception(action), maxStackSize: 1 << 20);
        thread.Start();
        thread.Join();
        return error;
    }
}
