using Cbo.Games;
using Cbo.Node.Reports;
using Cbo.Solving;

namespace Cbo.Node.Tests.Reports;

public sealed class ReplyCurveTests
{
    [Fact]
    public void A_duopolys_replies_are_unbroken_and_right()
    {
        var curves = CurvesOf("x * (12 - x - y)", "y * (9 - x - y)", out var report);

        Assert.All(Assert.Single(curves[0].Pieces), point => Assert.Equal((12 - point.Rival) / 2, point.Reply, 1e-5));
        Assert.All(Assert.Single(curves[1].Pieces), point => Assert.Equal(Math.Max(0, 9 - point.Rival) / 2, point.Reply, 1e-5));
        Assert.Contains("<h2>Best replies</h2>", report);
    }

    [Fact]
    public void A_reply_that_jumps_is_cut_there_however_steep_the_other_is()
    {
        var curves = CurvesOf("(x - y)^2", "-(y - 20*(x - 5))^2", out _);

        Assert.Equal([10, 0], curves[0].Pieces.Select(piece => piece[0].Reply));
        Assert.Equal(5, curves[0].Pieces[1][0].Rival, 0.01);
        Assert.Single(curves[1].Pieces);
    }

    [Fact]
    public void A_reply_keeps_to_the_constraints_and_is_missing_where_they_leave_no_move()
    {
        var piece = Assert.Single(CurvesOf("x", "-y", out _, "constraints = ['x + y <= 6']")[0].Pieces);

        Assert.All(piece, point => Assert.Equal(6 - point.Rival, point.Reply, 1e-5));
        Assert.Equal(6, piece[^1].Rival, 0.01);
    }

    private static List<ReplyCurve> CurvesOf(string first, string second, out string report, string top = "")
    {
        var text = $$"""
            {{top}}
            [[players]]
            variables.x = { min = 0, max = 10 }
            maximize = "{{first}}"
            [[players]]
            variables.y = { min = 0, max = 10 }
            maximize = "{{second}}"
            """;
        Dictionary<string, double> profile = new() { ["x"] = 1, ["y"] = 1 };
        var solution = new GameSolver { Threads = 1 }.Verify(Game.Parse(text), profile);
        var result = new RunResult(null, "game", new(new("game", text), new()), solution, default);
        report = RunReport.Of(result, new(LocalCode.None), default);
        return ReplyCurve.AllOf(GameLoader.Compile(result.Request.Game, LocalCode.None), solution, default);
    }
}
