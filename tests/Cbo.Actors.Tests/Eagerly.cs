using Cbo.Actors.Checkpoints;
using Cbo.Actors.Hosting;

namespace Cbo.Actors.Tests;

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

    public static Task Until(Func<bool> condition) => Until(() => Task.FromResult(condition()));

    public static async Task Until(Func<Task<bool>> condition)
    {
        using var timeout = new CancellationTokenSource(Timeout);
        while (!await condition())
            await Task.Delay(10, timeout.Token);
    }
}
