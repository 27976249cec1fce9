using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;
using static Cbo.Node.Tests.Harness.ResultForms;

namespace Cbo.Node.Tests.Results;

public sealed class ResultTests
{
    private static readonly PlayerAnswer Content = new("ann", ["x"], [75], -25, new(0, [75], WouldMove: false));
    private static readonly PlayerAnswer Restless =
        new("bob", ["y[1]", "y[2]"], [75, 0.125], -25, new(25, [0, 3.5], WouldMove: true));
    private static readonly Answer Contested = new([Content, Restless], [new("x + y[1] <= 150", 0, 0.574)]);

    [Fact]
    public void A_miss_shows_why_and_who_would_move_where_and_the_shadow_prices()
    {
        var result = ResultOf(new(Verdict.NotFound, Contested, 14, 183040, "9f2c") { Reason = "The budget ran out." });

        Assert.Equal(
            """
            Game

            player  variable   value  objective  regret  would move to
            ann     x         75            -25       0
            bob     y[1]      75            -25      25            0
            bob     y[2]       0.125                               3.5

            shared constraint  slack  shadow price
            x + y[1] <= 150        0         0.574

            No equilibrium found. This is the best profile seen.
            The budget ran out.
            Adaptive method, seed 0, 14 rounds, 183,040 evaluations, 0.02 s
            Run market, fingerprint 9f2c

            """,
            Shown(result, isTerminal: false));
        var json = JsonOf(result);
        Assert.Equal(("not-found", "The budget ran out."), ((string)json["status"]!, (string)json["reason"]!));
        Assert.Equal(25, (double)json["regret"]!);
        Assert.Equal("""{"y[1]":0,"y[2]":3.5}""", json["players"]![1]!["best_move"]!.ToJsonString());
        Assert.Equal([false, true], json["players"]!.AsArray().Select(player => (bool)player!["would_move"]!));
        Assert.Equal(0.574, (double)json["constraints"]![0]!["shadow_price"]!);
    }

    [Fact]
    public void Every_equilibrium_is_listed_in_each_form()
    {
        Answer[] both = [new([Content], []), new([Content with { Strategy = [-31.5] }], [])];
        var result = ResultOf(new(Verdict.Equilibrium, both[0], 1, 1, "f") { Equilibria = both });

        Assert.Matches(@"Equilibrium 2 of 2\n\n.*\nann +x +-31.5", Shown(result, isTerminal: false));
        var listed = JsonOf(result)["equilibria"]!.AsArray();
        Assert.Equal([75, -31.5], listed.Select(one => (double)one!["players"]![0]!["strategy"]!["x"]!));
        Assert.EndsWith("ann,x,75,-25,0,75,1\nann,x,-31.5,-25,0,75,2\n", Written(result.Solution.WriteStrategies));
    }

    [Fact]
    public void A_number_that_is_not_finite_is_null_in_json_and_empty_in_csv()
    {
        var lost = new PlayerAnswer("ann", ["x"], [double.PositiveInfinity], double.NaN, null);
        var result = ResultOf(new(Verdict.Diverged, new([lost], []), 1, 1, "f") { Variance = double.NaN });

        var json = JsonOf(result);
        Assert.All([json["variance"], json["players"]![0]!["objective"], json["players"]![0]!["strategy"]!["x"]], Assert.Null);
        Assert.EndsWith("ann,x,,,,,1\n", Written(result.Solution.WriteStrategies));
    }

    [Fact]
    public void A_screen_gets_an_excerpt_of_a_large_game_that_leads_with_who_would_move_and_a_pipe_gets_it_all()
    {
        var players = Enumerable.Range(1, 9999).Select(i => Content with { Name = $"firm[{i}]" }).Append(Restless);
        var result = ResultOf(new(Verdict.NotFound, new([.. players], []), 1, 1, "f"));

        var screen = Shown(result, isTerminal: true);
        Assert.InRange(screen.Count(c => c == '\n'), 20, 40);
        Assert.Matches(@"(?s)bob.*firm\[1\].*20 of 10,001 variables", screen);
        Assert.Contains("firm[9999]", Shown(result, isTerminal: false));
    }

    [Fact]
    public void No_window_is_so_narrow_that_a_number_is_cut_short()
    {
        var player = new PlayerAnswer("a rather long name", ["x"], [-1234.567], 7654.321, new(1.25e-7, [0.1234567], true));
        var result = ResultOf(new(Verdict.NotFound, new([player], []), 1, 1, "f"));

        for (var width = 10; width <= 100; width++)
            Assert.Matches(@"-1234\.567 .*7654\.321 .*1\.25e-7 .*0\.1234567", Shown(result, isTerminal: true, width));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Names_stay_text_on_a_screen_and_in_a_pipe(bool isTerminal)
    {
        var odd = Content with { Name = "[red]\e[2J\n:cat:" };
        var result = ResultOf(new(Verdict.Equilibrium, new([odd], []), 1, 1, "f")) with { Game = "[/]\u202e\a" };

        var shown = Shown(result, isTerminal);

        Assert.Contains(@"[red]\u001b[2J\u000a:cat:", shown);
        Assert.Contains(@"[/]\u202e\u0007", shown);
    }

    [Theory]
    [InlineData("firm[1]", "firm[1]")]
    [InlineData("x[1,2]", "\"x[1,2]\"")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("a;=1+1", "\"a;=1+1\"")]
    [InlineData("\t+\"a\"\n", "\"'\t+\"\"a\"\"\n\"")]
    public void Names_stay_text_in_a_spreadsheet(string name, string cell)
    {
        var result = ResultOf(new(Verdict.Equilibrium, new([Content with { Name = name }], []), 1, 1, "f"));

        Assert.EndsWith($"\n{cell},x,75,-25,0,75,1\n", Written(result.Solution.WriteStrategies));
    }

    [Theory]
    [InlineData(36.932510815736, 7, "36.93251")]
    [InlineData(-1234.5, 3, "-1230")]
    [InlineData(0.0001234567, 3, "0.000123")]
    [InlineData(2.04e-13, 2, "2e-13")]
    [InlineData(1.5e300, 7, "1.5e300")]
    [InlineData(-0.0, 7, "0")]
    public void Numbers_are_rounded_for_reading(double value, int digits, string shown) =>
        Assert.Equal(shown, Printable.Number(value, digits));
}
