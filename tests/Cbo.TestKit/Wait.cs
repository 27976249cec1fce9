using System.Diagnostics;

namespace Cbo.Actors.Testing;

internal static class Wait
{
    /// <summary>Generous, since it only bounds a test that has already gone wrong.</summary>
    public static TimeSpan Timeout { get; } = TimeSpan.FromMinutes(2);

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
