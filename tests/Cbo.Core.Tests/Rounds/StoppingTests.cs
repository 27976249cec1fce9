using Cbo.Games;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Rounds;

/// <summary>Cancellation and time limits, which must not wait for the end of a round.</summary>
public class StoppingTests
{
    private const int Players = 2;

    [Theory]
    [InlineData(MethodKind.Adaptive, 5)] // while the scales are measured
    [InlineData(MethodKind.Adaptive, 300)] // in a reply
    [InlineData(MethodKind.Adaptive, 30_000)] // in the check
    [InlineData(MethodKind.Paper, 300)]
    public void No_call_of_the_users_code_follows_a_cancellation(MethodKind method, int lastCall)
    {
        using var source = new CancellationTokenSource();
        var calls = 0;
        var game = Duopoly(() => CancelIf(++calls == lastCall, source));
        var solver = new GameSolver { Threads = 1, Settings = new() { Method = method } };

        Assert.ThrowsAny<OperationCanceledException>(() => solver.Solve(game, source.Token));
        Assert.Equal(lastCall, calls);
    }

    [Theory]
    [InlineData(MethodKind.Adaptive, false)]
    [InlineData(MethodKind.Adaptive, true)]
    [InlineData(MethodKind.Paper, false)]
    public void A_time_limit_waits_for_one_slow_call_and_then_evaluates_each_player_once(MethodKind kind, bool givesProfile)
    {
        var (calls, token) = (0, CancellationToken.None);
        var game = Duopoly(() =>
        {
            if (token.CanBeCanceled && ++calls == 1)
                Assert.True(token.WaitHandle.WaitOne(TimeSpan.FromMinutes(1)));
        });
        var method = Methods.Create(game.Model, new SolverSettings { Method = kind }, givesProfile ? [30, 30] : null);
        var watched = new WatchedMethod(method, given => token = given);

        var (solution, _) = DirectEngine.Run(watched, new DirectOptions(1, TimeLimitSeconds: 0.2), default);

        Assert.InRange(calls, 0, 1 + Players);
        Assert.Equal((Verdict.NotFound, StopReason.TimeLimit), (solution.Verdict, solution.Stopped));
        Assert.StartsWith("The time limit came before", solution.Reason);
        Assert.All(solution.Answer.Players, player => Assert.True(double.IsFinite(player.Objective) && player.Check is null));
    }

    [Fact]
    public void An_answer_whose_check_was_cut_short_is_given_but_not_called_an_equilibrium()
    {
        var method = Methods.Create(Duopoly(() => { }).Model, new SolverSettings());
        var whole = Solver.Run(method);

        var solution = StopAfter(method, whole.Rounds - 1);

        Assert.Equal((Verdict.Equilibrium, Verdict.NotFound), (whole.Verdict, solution.Verdict));
        Assert.Equal((whole.Fingerprint, null), (solution.Fingerprint, solution.Answer.Regret));
        Assert.Contains("has not been checked", solution.Reason);
    }

    [Fact]
    public void Equilibria_that_were_verified_before_the_limit_stand()
    {
        var game = Corpus.Load("several-cubic");
        var first = game.Solve();

        var solution = StopAfter(Methods.Create(game, new SolverSettings { Equilibria = 5 }), first.Rounds + 2);

        Assert.Equal((Verdict.Equilibrium, StopReason.TimeLimit), (solution.Verdict, solution.Stopped));
        Assert.Equal(first.Answer.Profile(), Assert.Single(solution.Equilibria!).Profile());
    }

    [Fact]
    public void The_papers_method_ends_on_its_latest_consensus_points()
    {
        var game = Solver.Load("rastrigin");

        // The first round draws the swarms.
        var solution = StopAfter(Methods.Create(game, Solver.Paper), rounds: 1 + 7);

        Assert.Equal((Verdict.Unverified, 7), (solution.Verdict, solution.Rounds));
        Assert.Equal(game.Solve(Solver.Paper with { Steps = 7 }).Fingerprint, solution.Fingerprint);
    }

    private static void CancelIf(bool isDue, CancellationTokenSource source)
    {
        if (isDue)
            source.Cancel();
    }

    internal static Solution StopAfter(IMethod method, long rounds)
    {
        var coordinator = method.CreateCoordinator();
        var parts = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        for (var played = 0; played < rounds; played++)
        {
            var round = method.Open(coordinator.Broadcast);
            coordinator.Accept([.. parts.Select(part => part.Play(round, default))], default);
        }

        coordinator.StopAtTimeLimit();
        return coordinator.Solution!;
    }

    private static Game Duopoly(Action onCall)
    {
        var game = new GameBuilder("duopoly");
        var firms = Enumerable.Range(1, Players).Select(firm => game.AddPlayer($"firm{firm}")).ToArray();
        var outputs = firms.Select((firm, index) => firm.AddVariable($"q{index + 1}", min: 0, max: 100)).ToArray();
        foreach (var (firm, own) in firms.Zip(outputs))
        {
            firm.Maximize(profile =>
            {
                onCall();
                return profile[own] * (90 - profile[outputs[0]] - profile[outputs[1]]);
            });
        }

        return game.Build();
    }

    /// <summary>Shows the test the token that the engine gives to the parts.</summary>
    private sealed class WatchedMethod(IMethod method, Action<CancellationToken> onPlay) : IMethod
    {
        public int PartCount => method.PartCount;

        public long StateBytes(int part) => method.StateBytes(part);

        public ICoordinator CreateCoordinator() => method.CreateCoordinator();

        public IRoundPart CreatePart(int part) => new WatchedPart(method.CreatePart(part), onPlay);

        public IRound Open(double[] broadcast) => method.Open(broadcast);
    }

    private sealed class WatchedPart(IRoundPart part, Action<CancellationToken> onPlay) : IRoundPart
    {
        public double[] Play(IRound round, CancellationToken cancellation)
        {
            onPlay(cancellation);
            return part.Play(round, cancellation);
        }

        public void Save(Stream stream) => part.Save(stream);

        public void Load(Stream stream) => part.Load(stream);
    }
}
