using Cbo.Kkt;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Kkt;

public class KktSolverTests
{
    // With the cap's price p, the first firm has 10 - 2x - y = p and the second is held at y = 1. So x = 3 and p = 3.
    private const string Capped = """
        constraints = ["x + y <= 4"]
        [[players]]
        variables.x = { min = 0, max = 10 }
        maximize = "x*(10 - x - y)"
        [[players]]
        variables.y = { min = 0, max = 10 }
        maximize = "y*(12 - x - y) - abs(y - 3)"
        constraints = ["y^2 <= 1"]
        """;

    [Theory]
    [InlineData(nameof(KktSteps.CentralPath))]
    [InlineData(nameof(KktSteps.Nearby))]
    [InlineData(nameof(KktSteps.Semismooth))]
    public void Every_kind_of_step_converges_and_gives_the_same_bits_if_reloaded_after_each_round(string kind)
    {
        var (system, steps) = (Solver.Parse(Capped).Conditions(), Enum.Parse<KktSteps>(kind));
        var (straight, reloaded) = (Start(), Start());
        while (straight.Advance(system.Reports(straight.Trial), default))
        {
            Assert.True(reloaded.Advance(system.Reports(reloaded.Trial), default));
            using var stream = new MemoryStream();
            reloaded.Sync(Archive.Saving(stream));
            (stream.Position, reloaded) = (0, Start());
            reloaded.Sync(Archive.Loading(stream));
            Assert.Equal(straight.Trial.Point, reloaded.Trial.Point);
        }

        Assert.False(reloaded.Advance(system.Reports(reloaded.Trial), default));
        Assert.Equal(straight.Result(), reloaded.Result());
        Assert.True(straight.HasConverged);
        Assert.Equal([3, 1], system.ProfileOf(straight.Result()), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(3, straight.Result()[0], 1e-9);

        KktSolver Start() => KktSolver.Start(system, steps, [2, 0.5]);
    }
}
