using Cbo.Games;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Stages;

public sealed class StagesTests
{
    public static TheoryData<string> Games => AnsweredGames.In("stages");

    [Theory]
    [MemberData(nameof(Games))]
    public void A_game_has_its_known_answer(string name) => AnsweredGames.AssertSolved(name);

    [Theory]
    [InlineData("stackelberg", new[] { 45, 22.5 }, null)]
    [InlineData("stackelberg", new[] { 30.0, 30 }, "leader would gain 112.5 by moving to qL = 45.")]
    [InlineData("stackelberg", new[] { 45.0, 20 }, "follower would gain 6.25 by moving to qF = 22.5.")]
    [InlineData("deterrence", new[] { 45, 1, 22.5 }, "incumbent would gain 787.5 by moving to qI = 60.")]
    [InlineData("deterrence", new[] { 60.0, 1, 15 }, "incumbent would gain 900 ")]
    [InlineData("ultimatum", new[] { 0.0, 0 }, "proposer would gain 10 ")]
    public void A_given_profile_is_checked_in_both_stages(string name, double[] profile, string? reason)
    {
        var solution = AnsweredGames.Load($"stages/{name}").Verify(profile);

        Assert.Equal(reason is null ? Verdict.Equilibrium : Verdict.NotFound, solution.Verdict);
        Assert.StartsWith(reason ?? "", solution.Reason ?? "");
    }

    [Fact]
    public void Only_a_later_mover_has_a_proof() => Assert.Equal(
        [null, ProofKind.Convexity],
        AnsweredGames.Load("stages/stackelberg").Verify(45, 22.5).Answer.Players.Select(player => player.Check!.Proof));

    [Fact]
    public void A_leader_of_a_random_finite_game_gets_the_best_of_its_followers_best_replies()
    {
        var random = new Random(2);
        for (var turn = 0; turn < 30; turn++)
        {
            var (leader, follower) = (Draw(levels: 100), Draw(levels: 3));
            var game = Solver.Parse($"""
                [parameters]
                A = {Text(leader)}
                B = {Text(follower)}
                [[players]]
                variables.r.values = [1, 2, 3, 4, 5]
                maximize = "A[r, c]"
                [[players]]
                stage = 2
                variables.c.values = [1, 2, 3, 4, 5]
                maximize = "B[r, c]"
                """);
            var best = leader.Zip(follower, (a, b) => a.Where((_, c) => b[c] == b.Max()).Max()).Max();

            var solution = game.Solve();

            Assert.Equal((Verdict.Equilibrium, best), (solution.Verdict, solution.Answer.Players[0].Objective));
        }

        int[][] Draw(int levels) => [.. new int[5].Select(_ => new int[5].Select(_ => random.Next(levels)).ToArray())];

        static string Text(int[][] rows) => $"[{string.Join(", ", rows.Select(row => $"[{string.Join(", ", row)}]"))}]";
    }

    [Fact]
    public void The_users_code_can_have_stages()
    {
        var builder = new GameBuilder("leader and two followers");
        var players = Enumerable.Range(0, 3).Select(i => builder.AddPlayer($"firm {i}").InStage(i == 0 ? 1 : 2)).ToArray();
        var quantities = players.Select((player, i) => player.AddVariable($"q{i}", min: 0, max: 90)).ToArray();
        foreach (var (player, own) in players.Zip(quantities))
            player.Maximize(x => x[own] * (90 - x[quantities[0]] - x[quantities[1]] - x[quantities[2]]));

        var solution = new GameSolver().Solve(builder.Build());

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Equal([45, 15, 15], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void A_game_in_which_everybody_is_in_stage_2_has_one_stage() =>
        Assert.False(Solver.Alone("x^2", "stage = 2").HasStages);

    [Theory]
    [InlineData("--method paper")]
    [InlineData("--mixed")]
    [InlineData("--evaluations")]
    public void What_cannot_take_stages_is_refused_by_name(string flag)
    {
        var settings = flag == "--mixed" ? new() { Mixed = true }
            : flag == "--evaluations" ? new() { Evaluations = 99 }
            : Solver.Paper;

        var error = Assert.Throws<BadInputException>(() => AnsweredGames.Load("stages/stackelberg").Solve(settings));

        Assert.Matches($"{flag} .*two stages", error.Message);
    }
}
