using System.Diagnostics;

namespace Cbo.Node.Tests.Harness;

internal static class Eventually
{
    /// <summary>Only a hang should reach this, even on a busy machine.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(20);

    /// <param name="awaited">Says what never happened.</param>
    public static async Task Holds(Func<Task<bool>> condition, Func<string> awaited)
    {
        var clock = Stopwatch.StartNew();
        while (!await condition())
        {
            if (clock.Elapsed > Patience)
                Assert.Fail($"Gave up waiting for {awaited()}");
            await Task.Delay(Interval);
        }
    }
}
