using Cbo.GameFiles;
using Cbo.Games;
using Cbo.Model;
using Cbo.Testing;
using CsCheck;
using static Cbo.Testing.OutsizeGames;

namespace Cbo.Tests.Games;

public class LargeGameTests
{
    public static TheoryData<string> Outsize => [.. All.Select(game => game.Name)];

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

    [Fact]
    public void Work_that_the_second_player_does_for_all_is_not_taken_for_everyones_pace()
    {
        var game = Play.Compile(Market("if(i == 1, q[i], q[i]*sum(abs(q[j] - j) for j in 1..n))", 100_000));

        Assert.Equal(2 * (5_000_050_000 - 2), game.Cost(1, [0, 2, .. new double[99_998]]));
    }

    [Theory]
    [InlineData("if(i == 1, sum(q[i]*q[j] for j in 1..n), q[i])")]
    [InlineData("sum(q[i]*q[j] for j in 1..if(i == 1, n, 1))")]
    [InlineData("sum(sum(q[i]*q[j] for j in 1..n) for k in i..1)")]
    [InlineData("q[i]*demand(q[2])")]
    public void A_long_sum_that_few_players_write_out_is_no_reason_to_refuse(string cost) => Assert.Equal(
        30_000,
        Play.Compile(Market(cost, 30_000, "'demand(p)' = 'sum(min(p, j) for j in 1..n)'"))
            .Cost(0, [.. Enumerable.Repeat(1.0, 30_000)]));

    [Theory]
    [MemberData(nameof(Outsize))]
    public void A_game_past_a_limit_is_refused_with_a_place_before_much_work_even_on_a_small_stack(string name)
    {
        var (_, cause, text) = All.Single(game => game.Name == name);
        var (file, allocated) = (text(), 0L);

        var error = Assert.IsType<BadInputException>(OnSmallStack(() =>
        {
            try
            {
                Play.Compile(file);
            }
            finally
            {
                allocated = GC.GetAllocatedBytesForCurrentThread();
            }
        }));

        Assert.InRange(allocated, 0, 500_000_000);
        Assert.NotNull(error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Theory]
    [InlineData(9_000_000, "q[i]")]
    [InlineData(500_000, "sum(sin(q[i]*j) for j in 1..10)")]
    public void A_game_past_the_memory_is_refused_before_it_takes_much(int firms, string cost)
    {
        var compiler = new GameCompiler(GameFileParser.Parse("test.toml", Market(cost, firms)), memory: 1 << 30);
        var before = GC.GetAllocatedBytesForCurrentThread();

        var error = Assert.Throws<BadInputException>(compiler.Compile);

        Assert.Contains("there are 1,024 MB", error.Cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000_000);
    }

    [Fact]
    public void Constraints_among_scattered_neighbours_reach_just_those()
    {
        var game = Play.Compile(
            "constraints = ['q[j] + q[j + 20000] + q[j + 40000] <= 1 for j in 1..20000']\n" + Market("q[i]", 60_000));

        Assert.Equal([4], game.At(new double[60_000]).ProblemOf(20_004).Constraints.ToArray());
    }

    [Fact]
    public void Like_players_share_one_code_however_long_and_wherever_they_come()
    {
        var game = (FormulaGame)Play.Compile(Market("sum(sin(j*q[i]) for j in 2..1000 + mod(i, 2))", 6));

        var codes = game.Plan.Players.Select(player => player.Cost.Code);
        Assert.Equal(2, codes.Distinct(ReferenceEqualityComparer.Instance).Count());
    }

    [Fact]
    public void Brackets_up_to_the_limit_fit_a_small_stack()
    {
        var formula = Many("abs(1 + ", 99) + "q[i]" + Many(")", 99);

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

    private static Exception? OnSmallStack(Action action)
    {
        Exception? error = null;
        var thread = new Thread(() => error = Record.Exception(action), maxStackSize: 1 << 20);
        thread.Start();
        thread.Join();
        return error;
    }
}
