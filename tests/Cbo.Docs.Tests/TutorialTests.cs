using Cbo.Games;
using Cbo.Solving;

namespace Cbo.Docs.Tests;

public sealed class TutorialTests
{
    private const string Samples = "tests/Cbo.Docs.Tests/Samples";

    [Fact]
    public void Each_table_on_a_page_is_a_file_that_a_tested_game_reads() => Assert.All(
        Manual.Fences.Where(fence => fence.Language == "csv" && Path.GetFileName(fence.Page) is "tutorial.md" or "data.md"),
        fence => Assert.Contains(Manual.Files(Samples, "*.csv"), fence.IsPartOf));

    [Fact]
    public void The_power_market_has_the_answer_that_the_tutorial_gives()
    {
        var answer = new GameSolver().Solve(Game.Load(Manual.PathOf($"{Samples}/tutorial/power.toml"))).Answer;

        Assert.Equal([20, 30, 0, 10, 10, 50], answer.Players.SelectMany(player => player.Strategy).Select(q => Math.Round(q, 3)));
        Assert.Equal(30, answer["q[North,Ash,day]"], 3);
        Assert.Equal([30, 70, 50, 4500], answer.Outputs.Select(output => Math.Round(output.Value, 1)));
    }
}
