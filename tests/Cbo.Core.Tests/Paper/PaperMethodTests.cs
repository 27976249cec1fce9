using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Paper;

public class PaperMethodTests
{
    [Theory]
    [InlineData("cournot-murphy-5")]
    [InlineData("cournot-miranda-fackler")]
    [InlineData("chq-rastrigin-4")]
    public void The_defaults_solve_published_games_within_their_bounds(string name)
    {
        var solution = new AlteredGame(Corpus.Load(name)).Solve(Solver.Paper);

        Assert.Equal(Verdict.Unverified, solution.Verdict);
        Assert.InRange(Corpus.Known[name].ErrorOf(solution.Answer), 0, 1e-4);
    }

    [Fact]
    public void A_stalled_swarm_is_not_called_an_equilibrium()
    {
        var settings =
            Solver.Paper with { Verify = true, Particles = 1000, Lambda = 5000.005, Sigma = 0.1, Dt = 1e-4, Steps = 15 };
        var solution = Solver.Load("oligopoly", ("goods", 20), ("spread", 3)).Solve(settings);

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.All(solution.Answer.Players, player => Assert.True(player.Check!.WouldMove));
    }

    [Theory]
    [InlineData(1001)]
    [InlineData(200_003)]
    public void The_thread_count_changes_no_bit(long particles)
    {
        var game = Solver.Load("oligopoly", ("players", 3));
        var settings = Solver.Paper with { Particles = particles, Steps = 5, Alpha = 0.01 };
        var solutions = Enumerable.Range(1, 3).Select(threads => game.Solve(settings, threads));

        Assert.Single(solutions.Select(solution => (solution.Fingerprint, solution.Variance)).Distinct());
        Assert.NotEqual(game.Solve(settings).Fingerprint, game.Solve(settings with { Seed = 1 }).Fingerprint);
    }

    [Fact]
    public void A_sliced_swarm_contracts_at_the_rate_of_its_equation()
    {
        var settings = Solver.Paper with { Particles = 300_001, Steps = 10, Lambda = 3, Sigma = 1, Dt = 0.01 };
        var method = Methods.Create(Solver.Alone("x^2", "start = 0, spread = 2, equilibrium = 0"), settings);
        var solution = Solver.Run(method);

        Assert.InRange(method.PartCount, 2, 10);
        Assert.Equal(10, solution.Rounds);
        Assert.Equal(4 * Math.Pow((0.97 * 0.97) + 0.01, 10), solution.Variance!.Value, 0.03);
    }

    [Fact]
    public void The_history_is_bounded_and_evenly_spaced_and_ends_with_the_last_step()
    {
        var history = Solver.Load("rastrigin").Solve(Solver.Paper with { Particles = 8, Steps = 10_001 }).History;

        Assert.Equal([.. Enumerable.Range(0, 626).Select(row => 16L * row), 10_001], history.Select(row => row.Round));
        Assert.All(history.Skip(1), row => Assert.True(row is { Variance: >= 0, Residual: >= 0, Spread: >= 0 }));
    }

    [Fact]
    public void The_residual_is_the_squared_slope_at_the_consensus_point_unless_a_bound_holds_it()
    {
        var settings = Solver.Paper with { Particles = 3, Steps = 1 };
        var solution = Solver.Alone("(x - 3)^2").Solve(settings);

        Assert.Equal(Math.Pow(2 * (solution.Answer.Profile()[0] - 3), 2), solution.History[^1].Residual!.Value, 1e-6);
        Assert.Equal(0, Solver.Alone("x", "min = 0, start = -1, spread = 0.1").Solve(settings).History[^1].Residual);
    }

    [Theory]
    [InlineData("abs(x)")]
    [InlineData("x^4")]
    [InlineData("exp(x^2)")]
    public void Overflow_ends_as_diverged(string cost)
    {
        var solution = Solver.Alone(cost).Solve(Solver.Paper with { Particles = 50, Lambda = 400, Steps = 5000 });

        Assert.Equal(Verdict.Diverged, solution.Verdict);
        Assert.Contains("overflowed at step", solution.Reason);
    }

    [Fact]
    public void A_swarm_with_no_finite_cost_names_its_player_and_place()
    {
        var failure = Assert.Throws<RunFailedException>(() => Solver.Alone("log(x)", "min = -3, max = -1").Solve(Solver.Paper));

        Assert.Matches(
            @"No particle of solo has a finite objective in step 1\. Its swarm is around x = -(1\.9|2\.0)", failure.Message);
    }

    [Fact]
    public void Constraints_are_refused() =>
        Assert.Contains(
            "'x1 + x2 <= 1'", Assert.Throws<BadInputException>(() => Corpus.Load("dutang-four-gne").Solve(Solver.Paper)).Message);

    [Theory]
    [InlineData(1, 1, 0.01, null)]
    [InlineData(2, 2, 0.01, "2*lambda")]
    [InlineData(200, 1, 0.01, "lambda*dt")]
    public void Unstable_settings_get_a_warning(double lambda, double sigma, double dt, string? start) =>
        Assert.Equal(start, Methods.Warnings(Solver.Paper with { Lambda = lambda, Sigma = sigma, Dt = dt })
            .SingleOrDefault()?.Split(' ')[0]);
}
