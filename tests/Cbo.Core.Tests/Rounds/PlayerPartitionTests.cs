using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Rounds;

public class PlayerPartitionTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1024, 1024)]
    [InlineData(1025, 513)]
    [InlineData(5000, 1000)]
    public void Every_player_is_in_one_part_and_few_players_have_one_each(int players, int parts)
    {
        var partition = new PlayerPartition(Capped(players));
        var members = Enumerable.Range(0, partition.PartCount).Select(partition.PlayersOf)
            .SelectMany(part => Enumerable.Range(part.First, part.End - part.First));

        Assert.Equal(parts, partition.PartCount);
        Assert.Equal(Enumerable.Range(0, players), members);
    }

    [Fact]
    public void Players_who_share_a_part_each_get_their_own_answer()
    {
        var solution = Capped(1031).Solve(threads: 2);

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        var expected = Enumerable.Range(1, 1031).Select(i => i == 1 ? 0.25 : i == 2 ? 1.25 : i).Append(-1).Append(-2);
        Assert.Equal(expected, solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Fact]
    public void The_one_player_of_a_part_who_would_move_is_named()
    {
        double[] profile = [0.25, 1.25, .. Enumerable.Range(3, 1029).Select(i => i == 700 ? 698.0 : i), -1, -2];

        var solution = Capped(1031).Verify(profile);

        Assert.EndsWith("would gain 4 by moving to x[700] = 700.", solution.Reason);
        Assert.Same(solution.Answer.Players[699], Assert.Single(solution.Answer.Players, player => player.Check!.WouldMove));
    }

    /// <summary>Each wants its own number, and the first two share a cap. Beyond 1025, the last has three variables.</summary>
    private static GameModel Capped(int players) => Solver.Parse(players == 1031
        ? $"constraints = ['x[1] + x[2] <= 1.5']\n{Group(1030)}{Last}"
        : Group(players));

    private static string Last => """
        [[players]]
        name = "last"
        variables = { a = { min = 0, max = 2000 }, b = { min = -5, max = 5 }, c = { min = -5, max = 5 } }
        minimize = "(a - 1031)^2 + (b + 1)^2 + (c + 2)^2"
        """;

    private static string Group(int players) => $$"""
        [[players]]
        name = "p"
        for = "i in 1..{{players}}"
        variables.x = { min = 0, max = 2000 }
        minimize = "(x[i] - i)^2"

        """;
}
