using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Tests.Solving;

public class CheckpointTests
{
    [Theory]
    [InlineData(50, 30)]
    [InlineData(30_000, 3)]
    public void The_papers_method_can_be_saved_and_loaded_after_every_round(long particles, long steps)
    {
        var settings = Solver.Paper with { Particles = particles, Steps = steps, Verify = true };
        AssertSurvivesReloading(Methods.Create(Solver.Load("oligopoly"), settings));
    }

    // Between them, these go through every solver, shared prices, and both endings.
    [Theory]
    [InlineData("river-basin", 1)]
    [InlineData("kinks-oblique", 1)]
    [InlineData("bilinear-pennies", 1)]
    [InlineData("bertrand-homogeneous", 1)]
    [InlineData("chq-rastrigin-4", 3)]
    [InlineData("unbounded-beyond-hint", 1)]
    [InlineData("several-mirror", 2)]
    public void The_adaptive_method_can_be_saved_and_loaded_after_every_round(string name, int equilibria)
    {
        var (formulas, settings) = (Corpus.Load(name), new SolverSettings { Equilibria = equilibria });
        AssertSurvivesReloading(Methods.Create(formulas, settings));
        AssertSurvivesReloading(Methods.Create(new AlteredGame(formulas), settings));
    }

    [Theory]
    [InlineData("discrete/whole-cournot", 20)]
    [InlineData("discrete/entry-with-quantities", 3)]
    [InlineData("discrete/none-pennies", null)]
    [InlineData("stages/ultimatum", 2)]
    public void Best_replies_in_turn_can_be_saved_and_loaded_after_every_round(string name, int? equilibria) =>
        AssertSurvivesReloading(Methods.Create(AnsweredGames.Load(name), new SolverSettings { Equilibria = equilibria }));

    [Fact]
    public void Newton_steps_in_many_parts_can_be_saved_and_loaded_after_every_round()
    {
        var method = Methods.Create(Solver.Parse("""
            constraints = ["sum(q[j, 1] for j in 1..300) <= 60"]
            [[players]]
            for = "i in 1..300"
            variables.q = { for = "t in 1..2", min = 0, max = 2 }
            maximize = "sum(q[i, t]*(9 + mod(i*t, 5) - q[i, t] - sum(q[j, t] for j in 1..300)/50) for t in 1..2)"
            constraints = ["abs(q[i, 1] - q[i, 2]) <= 1"]
            """), new SolverSettings());

        Assert.InRange(method.PartCount, 2, 300);
        AssertSurvivesReloading(method);
    }

    internal static void AssertSurvivesReloading(IMethod method)
    {
        var coordinator = method.CreateCoordinator();
        var players = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        while (true)
        {
            var round = method.Open(coordinator.Broadcast);
            coordinator.Accept([.. players.Select(player => player.Play(round, default))], default);
            if (coordinator.Solution is not null)
                break;
            coordinator = Reload(coordinator, method.CreateCoordinator());
            players = [.. players.Select((player, part) => Reload(player, method.CreatePart(part)))];
        }

        var (expected, actual) = (Solver.Run(method, threads: 2), coordinator.Solution);
        Assert.Equal(
            (expected.Fingerprint, expected.Verdict, expected.Reason, expected.Rounds, expected.Evaluations),
            (actual.Fingerprint, actual.Verdict, actual.Reason, actual.Rounds, actual.Evaluations));
        Assert.Equal((expected.NoneExists, expected.Complete), (actual.NoneExists, actual.Complete));
        Assert.Equal(expected.History, actual.History);
        Assert.Equal(expected.Notes, actual.Notes);
    }

    private static T Reload<T>(T from, T to) where T : ICheckpointed
    {
        using var stream = new MemoryStream();
        from.Save(stream);
        stream.Position = 0;
        to.Load(stream);
        Assert.Equal(stream.Length, stream.Position);
        return to;
    }
}
