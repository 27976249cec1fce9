using Cbo.Games;
using Cbo.Lanes;
using Cbo.Mixed;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Tests.Solving;
using Cbo.Verification;

namespace Cbo.Tests.Mixed;

public class MixedStrategyTests
{
    private static readonly SolverSettings Mixed = new() { Mixed = true }, Coarse = Mixed with { Tolerance = 1e-2 };

    [Theory]
    [InlineData("none-hide-and-seek", new[] { 0.25, 0.25 }, new[] { 1, 2 })]
    [InlineData("none-coupled-double-wells", new[] { 0.0, 0 }, new[] { 2, 2 })]
    [InlineData("none-forsaken", new[] { 0.0, 0 }, new[] { 2, 2 })]
    [InlineData("none-hidden-escape", new[] { 0.0, 3 }, new[] { 2, 1 })]
    [InlineData("none-tilted-wells", new[] { 0.0, 0 }, new[] { 2, 2 })]
    [InlineData("none-nyz-cube", new[] { 2.414213562373095, 2.414213562373095 }, new[] { 2, 1 })]
    [InlineData("mixed/inspection", new[] { 16.0, 0 }, new[] { 2, 2 })]
    public void A_finite_support_is_refined_to_the_usual_digits(string name, double[] payoffs, int[] atoms)
    {
        var solution = Corpus.Load(name).Solve(Mixed);

        Assert.True(solution is { Verdict: Verdict.Equilibrium, Search: SearchKind.DoubleOracle, Notes: [], NoneExists: false });
        Assert.Equal(atoms, solution.Answer.Players.Select(player => player.Mixture!.Count));
        Assert.All(solution.Answer.Players, (player, index) => Assert.Equal(payoffs[index], player.Objective, 1e-8));
    }

    // The files derive the payoffs. The means are those of the first player.
    [Theory]
    [InlineData("none-all-pay", new[] { 0.0, 0 }, 0.5, 0.01)]
    [InlineData("none-tullock-r3", new[] { 0.0, 0 }, 50, 1)]
    [InlineData("none-hotelling-undercut", new[] { 0.239, 0.239 }, 0.5, 0.01)]
    [InlineData("mixed/all-pay-unequal", new[] { 40.0, 0 }, 30, 1)]
    [InlineData("mixed/bertrand-edgeworth", new[] { 0.04, 0.04 }, 0.095, 0.002)]
    [InlineData("mixed/hotelling-three", new[] { 1.0 / 3, 1.0 / 3, 1.0 / 3 }, 0.5, 0.01)]
    public void A_distribution_is_approximated_within_the_tolerance(string name, double[] payoffs, double mean, double error)
    {
        var solution = Corpus.Load(name).Solve(Coarse);

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Contains("approximate", Assert.Single(solution.Notes));
        Assert.Equal(mean, solution.Answer.Players[0].Strategy[0], error);
        Assert.All(solution.Answer.Players, (player, index) => Assert.Equal(payoffs[index], player.Objective, error));
    }

    [Fact]
    public void The_regret_in_a_model_of_sales_is_what_undercutting_an_atom_would_gain()
    {
        var shops = Corpus.Load("mixed/sales").Solve(Coarse).Answer.Players;

        var rival = shops[1].Mixture!;
        var best = rival.Max(undercut => undercut.Strategy[0]
            * (20 + (60 * rival.Where(atom => atom.Strategy[0] >= undercut.Strategy[0]).Sum(atom => atom.Probability))));
        Assert.Equal(best - shops[0].Objective, shops[0].Check!.Regret, 1e-6);
        Assert.Equal(200, shops[0].Objective, 2.0);
    }

    // One of 300 atoms is twice as likely as the rest, and only a bid within 1e-9 above it gains, by a prize for the narrowest
    // win.
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_check_tries_moves_just_beside_every_atom_of_a_rival(bool hasFormulas)
    {
        var formulas = Solver.Parse("""
            [[players]]
            for = "i in 1..2"
            variables.b = { min = 0, max = 1 }
            maximize = "b[i] > b[3 - i] and b[i] < b[3 - i] + 1e-9"
            """);
        var method = (MixedMethod)Methods.Create(hasFormulas ? formulas : new AlteredGame(formulas), Mixed);
        var rival = Mixture.Of(Enumerable.Range(1, 300).Select(k => (k == 211 ? 2.0 : 1, new[] { k / 301.0 })));

        var outcome = MixedCheck.Run(new MixedPlayer(method, [Mixture.Pure([0]), rival], 0, default), new NoiseKey(0));

        Assert.Equal(CheckOutcome.WouldMove, outcome.Report.Outcome);
        Assert.Equal(2 / 301.0, outcome.Report.Regret, 1e-12);
    }

    [Theory]
    [InlineData("mixed/rock-paper-scissors", new[] { 2.0, 2 })]
    [InlineData("mixed/pennies-three", new[] { 5.0 / 6, 1.0 / 3, 0.25 })]
    public void A_finite_game_is_proved_by_enumeration(string name, double[] means)
    {
        var solution = Corpus.Load(name).Solve(Mixed);

        Assert.True(solution is { Verdict: Verdict.Equilibrium, Proved: true });
        Assert.All(solution.Answer.Profile(), (mean, k) => Assert.Equal(means[k], mean, 1e-9));
        Assert.True(solution.Answer.Players.All(one => one.Check is { Proof: ProofKind.Enumeration, RegretBound: < 1e-9 }));
    }

    [Fact]
    public void Outputs_are_expectations_and_the_fingerprint_covers_the_mixtures()
    {
        var solution = Corpus.Load("mixed/rock-paper-scissors").Solve(Mixed);

        Assert.Equal((1 + 4 + 1) / 16.0, Assert.Single(solution.Answer.Outputs).Value, 1e-9);
        var withSameMeans = solution.Answer.Players.Select(player => player with { Mixture = [new Atom(1, player.Strategy)] });
        Assert.NotEqual(solution.Fingerprint, Fingerprint.Of(solution.Answer with { Players = [.. withSameMeans] }));
    }

    [Fact]
    public void Every_atom_meets_its_players_constraints()
    {
        var solution = Corpus.Load("mixed/blotto").Solve(Mixed with { Tolerance = 5e-2 });

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.All(solution.Answer.Players.SelectMany(one => one.Mixture!), atom => Assert.Equal(1, atom.Strategy.Sum(), 1e-9));
        Assert.All(solution.Answer.Profile(), mean => Assert.Equal(1.0 / 3, mean, 0.05));
    }

    [Theory]
    [InlineData("tullock-10")]
    [InlineData("bertrand-homogeneous")]
    public void A_pure_equilibrium_has_one_atom_for_each_player(string name)
    {
        var (pure, mixed) = (Corpus.Load(name).Solve(), Corpus.Load(name).Solve(Mixed));

        Assert.Equal((Verdict.Equilibrium, pure.Proved), (mixed.Verdict, mixed.Proved));
        Assert.Equal(pure.Answer.Profile(), mixed.Answer.Players.SelectMany(player => Assert.Single(player.Mixture!).Strategy));
    }

    [Fact]
    public void The_users_own_code_is_solved_like_formulas()
    {
        var game = new GameBuilder("polynomial");
        var (first, second) = (game.AddPlayer("a"), game.AddPlayer("b"));
        var (x, y) = (first.AddVariable("x", min: -1, max: 1), second.AddVariable("y", min: -1, max: 1));
        first.Maximize(at => Payoff(at[x], at[y]));
        second.Minimize(at => Payoff(at[x], at[y]));

        var answer = new GameSolver { Settings = Mixed }.Solve(game.Build()).Answer;

        Assert.Equal(0.2, answer["x"], 1e-8);
        Assert.Equal(
            [(0.22, -1), (0.78, 1)],
            answer.Players[1].Mixture!.Select(atom => (Math.Round(atom.Probability, 8), atom.Strategy[0])));

        static double Payoff(double x, double y) => (5 * x * y) - (2 * x * x) - (2 * x * y * y) - y;
    }

    [Theory]
    [InlineData("min = 0, integer = true", "", "seems unbounded")]
    [InlineData("values = [0, 1]", "'x >= 2'", "is broken by")]
    public void A_game_with_no_equilibrium_of_any_kind_is_not_found(string variable, string constraint, string reason)
    {
        var game = Solver.Parse($$"""
            [[players]]
            variables.x = { {{variable}} }
            maximize = "x*(1 + y)"
            constraints = [{{constraint}}]
            [[players]]
            variables.y = { values = [0, 1] }
            maximize = "y"
            """);

        var (pure, mixed) = (game.Solve(), game.Solve(Mixed));

        Assert.Equal(Verdict.NotFound, mixed.Verdict);
        Assert.Contains(reason, mixed.Reason);
        Assert.DoesNotContain(pure.Notes, note => note.Contains("--mixed"));
    }

    [Theory]
    [InlineData("none-hide-and-seek")]
    [InlineData("mixed/rock-paper-scissors")]
    public void A_search_for_a_pure_equilibrium_that_fails_suggests_mixtures(string name) =>
        Assert.Contains(Corpus.Load(name).Solve().Notes, note => note.Contains("--mixed"));

    [Fact]
    public void What_does_not_go_with_mixtures_is_refused_by_name()
    {
        var (free, rivals) = (Corpus.Load("none-all-pay"), Corpus.Load("infeasible-rivals"));

        Assert.Contains("shared constraints", Refusal(Corpus.Load("river-basin"), Mixed));
        Assert.Contains("depends on another player's variables", Refusal(rivals, Mixed));
        Assert.Contains("--method paper", Refusal(free, Mixed with { Method = MethodKind.Paper }));
        Assert.Contains("--evaluations", Refusal(free, Mixed with { Evaluations = 100 }));
        Assert.Contains("--equilibria", Refusal(free, Mixed with { Equilibria = 2 }));
        Assert.Contains("--equilibria", Refusal(Corpus.Load("mixed/pennies-three"), Mixed with { Equilibria = 2 }));
        Assert.Contains("verify", Refusal(free, Mixed, 0, 0));
        Assert.Contains("noisy", Refusal(Solver.Parse("""
            [[players]]
            variables.x = {}
            minimize = { program = "model", noisy = true }
            """), Mixed));
        Assert.Contains("two stages", Refusal(Solver.Parse("""
            [[players]]
            variables = { x = {}, y = { stage = 2 } }
            minimize = "x^2 + y^2"
            """), Mixed));

        static string Refusal(GameModel game, SolverSettings settings, params double[] profile) =>
            Assert.Throws<BadInputException>(() => Methods.Create(game, settings, profile.Length > 0 ? profile : null)).Message;
    }

    [Theory]
    [InlineData("mixed/inspection", null)]
    [InlineData("none-hidden-escape", null)]
    [InlineData("mixed/rock-paper-scissors", 5)]
    public void The_method_can_be_saved_and_loaded_after_every_round(string name, int? equilibria) =>
        CheckpointTests.AssertSurvivesReloading(Methods.Create(Corpus.Load(name), Mixed with { Equilibria = equilibria }));

    [Fact]
    public void A_time_limit_in_any_round_gives_mixtures_but_no_verdict()
    {
        var method = Methods.Create(Corpus.Load("mixed/pennies-three"), Mixed);
        for (var (rounds, all) = (0, Solver.Run(method).Rounds); rounds < all; rounds++)
        {
            var solution = Rounds.StoppingTests.StopAfter(method, rounds);

            Assert.Equal((Verdict.NotFound, StopReason.TimeLimit), (solution.Verdict, solution.Stopped));
            Assert.All(solution.Answer.Players, player => Assert.Equal(1, player.Mixture!.Sum(atom => atom.Probability), 1e-12));
        }
    }
}
