using System.Diagnostics;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Hosting;

namespace Cbo.Actors.Testing;

internal static class Eagerly
{
    /// <summary>Generous, since it only bounds a test that has already gone wrong.</summary>
    public static TimeSpan Timeout { get; } = TimeSpan.FromMinutes(2);

    /// <summary>Checkpoints back to back, and asks again at every tick.</summary>
    public static NodeOptions Options { get; } = new()
    {
        Checkpoints = new CheckpointPace(TimeSpan.Zero, TimeSpan.Zero, CostFactor: 0),
        Tick = TimeSpan.FromMilliseconds(20),
        Patience = TimeSpan.FromMilliseconds(10),
    };

    /// <summary>The same, with times that suit a network.</summary>
    public static NodeOptions OnNetwork { get; } =
        Options with { Tick = TimeSpan.FromMilliseconds(50), Patience = TimeSpan.FromMilliseconds(100) };

    public static Task Until(Func<bool> condition) => Until(() => Task.FromResult(condition()));

    public static async Task Until(Func<Task<bool>> condition)
    {
        var waiting = Stopwatch.StartNew();
        while (!await condition())
        {
            if (waiting.Elapsed > Timeout)
                throw new TimeoutException($"What the test waits for has not happened in {Timeout.TotalMinutes} minutes.");
            await Task.Delay(10);
        }
    }
}
