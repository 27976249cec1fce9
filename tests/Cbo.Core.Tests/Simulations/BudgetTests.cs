using Cbo.Games;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Testing;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Simulations;

/// <summary>How often, and for what, the user's code is called.</summary>
public class BudgetTests
{
    private static readonly BlackBox Noisy = BlackBoxes.Noisy[0];

    [Theory]
    [InlineData(false, 31, 1, 2, 30, 31, 32, 47, 150)]
    [InlineData(true, 301, 1, 2, 300, 301, 302, 555)]
    public void No_budget_is_ever_overspent(bool isNoisy, int least, params int[] budgets)
    {
        foreach (var budget in budgets)
        {
            var calls = 0;
            var model = (isNoisy ? Noisy : BlackBoxes.OfTwo[1]).Build((_, _) => calls++).Model;

            var solution = model.Solve(new() { Evaluations = budget });

            Assert.InRange(calls, 1, budget);
            Assert.Equal(calls, solution.Evaluations);
            Assert.Equal(budget < least,
                solution.Reason?.EndsWith($"needs at least {least} evaluations.", StringComparison.Ordinal) ?? false);
            Assert.Equal(solution.Reason is null ? Verdict.Estimated : Verdict.NotFound, solution.Verdict);
        }
    }

    [Fact]
    public void Each_move_of_a_player_with_its_own_function_counts_and_a_noisy_rival_may_join_it()
    {
        var (game, calls) = (new GameBuilder("Duopoly"), 0);
        var (first, second) = (game.AddPlayer("first"), game.AddPlayer("second"));
        var (x, y) = (first.AddVariable("x", min: 0, search: (0, 20)), second.AddVariable("y", 0, 100));
        first.Maximize(p => Counted(p[x] * (90 - p[x] - p[y])));
        second.Maximize(new Simulation((p, sample, profit) => profit[0] = Counted(p[y] * (58 + (sample % 5) - p[x] - p[y]))));

        var solution = new GameSolver { Threads = 1, Settings = new() { Evaluations = 3000 } }.Solve(game.Build());

        Assert.Equal((Verdict.Estimated, calls), (solution.Verdict, solution.Evaluations));
        Assert.InRange(calls, 1, 3000);
        Assert.Equal([40, 10], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 0.5);

        double Counted(double value)
        {
            calls++;
            return value;
        }
    }

    [Fact]
    public void Noise_that_is_not_declared_is_caught_by_the_second_evaluation()
    {
        var calls = 0;
        var game = BlackBoxes.P1 with { Costs = (x, _) => [x[0], x[1] + (1e-9 * ++calls)] };

        var failure = Assert.Throws<RunFailedException>(() => game.Build().Model.Solve(new() { Evaluations = 100 }));

        Assert.Matches("^The objective of p2 gave .* add noisy = true", failure.Message);
        Assert.Equal(2, calls);
    }

    [Fact]
    public void Moves_are_compared_on_common_samples_and_the_answer_is_checked_on_fresh_ones()
    {
        var runs = new List<(double[] Profile, int Sample)>();

        var answer = Noisy.Build((profile, sample) => runs.Add((profile, sample))).Model
            .Solve(new() { Evaluations = 2000 }).Answer.Profile();

        var atAnswer = runs.Where(run => run.Profile.SequenceEqual(answer)).Select(run => run.Sample).ToHashSet();
        Assert.All(runs.GroupBy(run => run.Sample), same => Assert.True(same.Key >= 0 && same.Count() > 1));
        Assert.InRange(atAnswer.Count, 20, 400);
        Assert.DoesNotContain(runs.TakeWhile(run => !run.Profile.SequenceEqual(answer)), run => atAnswer.Contains(run.Sample));
    }

    [Theory]
    [InlineData(false, 100, 2)]
    [InlineData(true, 1000, 17)]
    public void A_resumed_run_repeats_only_the_batch_under_way(bool isNoisy, int budget, int roundsPerCrash)
    {
        var (calls, repeated, game) = (0, 0, isNoisy ? Noisy : BlackBoxes.P1);
        var method = Methods.Create(game.Build((_, _) => calls++).Model, new() { Evaluations = budget });
        var coordinator = method.CreateCoordinator();
        for (var round = 1; coordinator.Solution is null; round++)
        {
            if (round % roundsPerCrash == 0)
            {
                using var checkpoint = new MemoryStream();
                coordinator.Save(checkpoint);
                var before = calls;
                Play(method, coordinator);
                (coordinator, checkpoint.Position, repeated) = (method.CreateCoordinator(), 0, repeated + calls - before);
                coordinator.Load(checkpoint);
                Assert.InRange(calls - before, 1, 16);
            }

            Play(method, coordinator);
        }

        var (expected, actual) = (game.Build().Model.Solve(new() { Evaluations = budget }, threads: 3), coordinator.Solution);
        Assert.True(method.HasCostlyRounds);
        Assert.Equal(expected.Evaluations + repeated, calls);
        Assert.Equal((expected.Fingerprint, expected.Answer.Regret, expected.Rounds),
            (actual.Fingerprint, actual.Answer.Regret, actual.Rounds));
        Assert.Equal(expected.History, actual.History);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    public void The_time_limit_ends_a_run_without_another_evaluation(int rounds)
    {
        var calls = 0;
        var method = Methods.Create(BlackBoxes.P1.Build((_, _) => calls++).Model, new() { Evaluations = 300 });
        var coordinator = method.CreateCoordinator();
        for (var round = 0; round < rounds; round++)
            Play(method, coordinator);
        var before = calls;

        coordinator.StopAtTimeLimit();

        var solution = coordinator.Solution!;
        Assert.Equal((Verdict.NotFound, StopReason.TimeLimit, before, before),
            (solution.Verdict, solution.Stopped, calls, solution.Evaluations));
    }

    private static void Play(IMethod method, ICoordinator coordinator)
    {
        var round = method.Open(coordinator.Broadcast);
        var reports = Enumerable.Range(0, method.PartCount).Select(part => method.CreatePart(part).Play(round, default));
        coordinator.Accept([.. reports], default);
    }
}
