using Cbo.Games;
using Cbo.Solving;
using Cbo.Testing;
using Cbo.Tests.Solving;
using Cbo.UserCode;

namespace Cbo.Tests.Simulations;

/// <summary>What the method finds, and what it refuses to claim. The benchmarks try the same games over many seeds.</summary>
public class SurrogateMethodTests
{
    private static readonly BlackBox[] All =
        [.. BlackBoxes.OfTwo, .. BlackBoxes.OfSix, .. BlackBoxes.Noisy, .. BlackBoxes.WithNone];

    [Theory]
    [InlineData("P1", 60, 1e-2)]
    [InlineData("lopsided contest", 300, 1e-3)]
    [InlineData("badly scaled", 300, 1e-3)]
    [InlineData("on a bound", 300, 1e-3)]
    [InlineData("local traps", 300, 1e-3)]
    [InlineData("spiralling replies", 300, 1e-3)]
    [InlineData("six firms", 400, 1e-3)]
    public void A_smooth_black_box_is_solved_within_its_budget(string name, int budget, double error)
    {
        var solution = Named(name).Build().Model.Solve(new() { Evaluations = budget });

        Assert.Equal((Verdict.Estimated, SearchKind.Surrogate, false), (solution.Verdict, solution.Search, solution.Proved));
        Assert.InRange(Named(name).ErrorOf(solution.Answer, Named(name).Equilibria()), 0, error);
    }

    [Theory]
    [InlineData("noisy intercept")]
    [InlineData("linear, independent")]
    public void A_noisy_duopoly_is_solved_on_the_default_budget_with_an_honest_error(string name)
    {
        var solution = Named(name).Build().Model.Solve();

        Assert.Equal(Verdict.Estimated, solution.Verdict);
        Assert.InRange(solution.Evaluations, 19_000, 20_000);
        Assert.Equal([100 / 3.0, 70 / 3.0], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1);
        Assert.All(solution.Answer.Players.Zip(Named(name).TrueRegrets(solution.Answer)), pair =>
        {
            var (player, truth) = pair;
            Assert.InRange(player.Check!.RegretError!.Value, Math.Abs(player.Check.Regret - truth) / 3, 3);
            Assert.Equal(-player.Strategy[0] * player.Strategy[0], player.Objective, tolerance: 100);
        });
    }

    [Theory]
    [InlineData("steep contest", false)]
    [InlineData("hide and seek", false)]
    [InlineData("steep contest", true)]
    public void A_game_with_no_pure_equilibrium_is_not_found(string name, bool isNoisy)
    {
        var (game, budget) = (Named(name) with { Shocks = isNoisy ? Shocks.Independent : Shocks.None }, isNoisy ? 1500 : 100);

        var solution = game.Build().Model.Solve(new() { Evaluations = budget });

        Assert.Equal((Verdict.NotFound, StopReason.WorkLimit), (solution.Verdict, solution.Stopped));
        Assert.Matches($"^A budget of {budget} evaluations found no equilibrium. p. would gain ", solution.Reason);
    }

    [Fact]
    public void Noise_that_drowns_the_payoffs_is_no_evidence_for_an_equilibrium()
    {
        var game = new BlackBox("loud", 1, [(0, 1), (0, 1)], (x, z) => [x[0] + (1000 * z[0]), x[1] + (1000 * z[1])]);

        var solution = (game with { Shocks = Shocks.Independent }).Build().Model.Solve(new() { Evaluations = 2000 });

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Contains("The noise hides whether p", solution.Reason);
    }

    // Shared and own constraints, no hint and an answer far away, undefined regions, an indifferent player, and a jump.
    [Theory]
    [InlineData("river-basin")]
    [InlineData("equality-own-hyperbola")]
    [InlineData("no-hint-far")]
    [InlineData("undefined-regions")]
    [InlineData("pinned-variables")]
    [InlineData("bilinear-off-centre")]
    [InlineData("jumps-entry-cost")]
    public void A_game_of_formulas_is_solved_as_a_black_box(string name)
    {
        var solution = Corpus.Load(name).Solve(new() { Evaluations = 500 });

        Assert.Equal(Verdict.Estimated, solution.Verdict);
        Assert.InRange(Corpus.Known[name].ErrorOf(solution.Answer), 0, 1e-3);
        Assert.Contains("treated as one simulation", Assert.Single(solution.Notes));
        foreach (var (price, constraint) in (Corpus.Known[name].Prices ?? []).Zip(solution.Answer.SharedConstraints))
            Assert.Equal(price, constraint.ShadowPrice!.Value, 1e-3);
    }

    [PythonFact]
    public void The_example_in_calm_weather_has_the_equilibrium_of_its_formula_twin()
    {
        static string Example(string name) => Path.Combine(AppContext.BaseDirectory, "python", name);
        using var code = new LocalCode(
            [], [new ExternalProgram("fishery", $"python3 '{Example("fishery_weather.py")}'", ExternalProgram.DefaultPatience)]);
        var source = GameLoader.Read(Example("fishery-weather.toml"), new Dictionary<string, string> { ["weather"] = "0.01" });

        var solution = GameLoader.Compile(source, code).Solve(new() { Evaluations = 1500 });

        Assert.Equal(Verdict.Estimated, solution.Verdict);
        Assert.Equal(
            Solver.Load(Example("fishery-formulas.toml")).Solve().Answer.Profile(), solution.Answer.Profile(),
            (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Theory]
    [InlineData("on a bound", 0, Verdict.Estimated)]
    [InlineData("on a bound", 1, Verdict.NotFound)]
    [InlineData("linear, independent", 0, Verdict.Estimated)]
    [InlineData("linear, independent", 12, Verdict.NotFound)]
    public void A_given_profile_gets_its_regrets_estimated(string name, double offset, Verdict verdict)
    {
        var (game, profile) = (Named(name), Named(name).Equilibria()[0].Profile());
        profile[0] += offset;

        var solution = Solver.Run(
            Methods.Create(game.Build().Model, new() { Evaluations = game.Shocks == Shocks.None ? 60 : 8000 }, profile));

        Assert.Equal((verdict, null, null), (solution.Verdict, solution.Search, solution.Stopped));
        Assert.Equal(profile, solution.Answer.Profile());
        Assert.All(solution.Answer.Players.Zip(game.TrueRegrets(solution.Answer)), pair =>
            Assert.Equal(pair.Second, pair.First.Check!.Regret, (3 * pair.First.Check.RegretError!.Value) + 1e-6));
    }

    [Fact]
    public void Without_a_check_nothing_is_claimed()
    {
        var solution = BlackBoxes.P1.Build().Model.Solve(new() { Evaluations = 60, Verify = false });

        Assert.Equal((Verdict.Unverified, null), (solution.Verdict, solution.Answer.Regret));
    }

    [Theory]
    [InlineData("", "method = 'paper'", "--method paper")]
    [InlineData("", "prove = true", "--prove")]
    [InlineData("", "equilibria = 2", "--equilibria")]
    [InlineData(", integer = true", "", "integer variables")]
    [InlineData(", stage = 2", "", "a game of two stages")]
    [InlineData(", for = 'k in 1..100'", "", "variables, and this game has 101")]
    public void What_the_method_cannot_do_is_refused_by_name(string variable, string setting, string obstacle)
    {
        var ways = new[] { ("true", "", "A noisy objective"), ("false", "evaluations = 99", "--evaluations") };
        foreach (var (noisy, budget, subject) in ways)
        {
            var source = new Model.GameSource("test.toml", $$"""
                [[players]]
                variables.x = { min = 0, max = 4 }
                minimize = 'x'
                [[players]]
                variables.y = { min = 0, max = 4{{variable}} }
                minimize = { program = 'model', noisy = {{noisy}} }
                [solver]
                {{setting}}
                {{budget}}
                """);

            var refusal = Assert.Throws<BadInputException>(() =>
                Methods.Create(GameLoader.Compile(source), GameLoader.ReadSettings(source)));

            Assert.StartsWith($"{subject} can't be used with ", refusal.Message);
            Assert.Contains(obstacle, refusal.Message);
        }
    }

    private static BlackBox Named(string name) => All.Single(game => game.Name == name);
}
