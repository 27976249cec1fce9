using Cbo.Games;
using Cbo.Solving;

namespace Cbo.Tests.Adaptive;

public sealed class ReportSizeTests
{
    [Fact]
    public void A_player_reports_only_on_the_shared_constraints_that_it_is_in()
    {
        const int Players = 300;
        var game = Game.Parse($"""
            constraints = ["x[i] + x[i + 1] <= 1 for i in 1..{Players - 1}"]

            [[players]]
            name = "site"
            for = "i in 1..{Players}"
            variables.x = {"{ min = 0, max = 1 }"}
            maximize = "x[i]*(2 - x[i])"
            """);
        var method = Methods.Create(game.Model, new SolverSettings());
        var coordinator = method.CreateCoordinator();
        var parts = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToList();

        while (coordinator.Solution is null)
        {
            var round = method.Open(coordinator.Broadcast);
            var reports = parts.ConvertAll(part => part.Play(round, CancellationToken.None));
            Assert.InRange(reports.Sum(report => report.Length), 0, Players * Players / 4);
            coordinator.Accept(reports, CancellationToken.None);
        }

        Assert.Equal(Verdict.Equilibrium, coordinator.Solution.Verdict);
    }
}
