using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Tests.Solving;

public class ParallelLoopTests
{
    [Theory]
    [InlineData(1, 4)]
    [InlineData(5, 2)]
    [InlineData(3001, 3)]
    public void Each_run_visits_every_index_once(int count, int threads)
    {
        var visits = new int[count];
        using var loop = new ParallelLoop(count, threads, index => Interlocked.Increment(ref visits[index]));
        for (var run = 1; run <= 300; run++)
        {
            loop.Run();
            Assert.Equal(count, visits.AsSpan().Count(run));
        }
    }

    [Fact]
    public void A_failure_on_another_thread_reaches_the_caller()
    {
        var (caller, helped) = (Environment.CurrentManagedThreadId, new TaskCompletionSource());
        void Body(int index)
        {
            if (Environment.CurrentManagedThreadId != caller)
            {
                helped.TrySetResult();
                throw new RunFailedException("a helper's");
            }

            // Or the caller would take every index before a helper wakes.
            Assert.True(helped.Task.Wait(TimeSpan.FromMinutes(2)));
        }

        using var loop = new ParallelLoop(100, 3, Body);

        Assert.Equal("a helper's", Assert.Throws<RunFailedException>(loop.Run).Message);
    }
}
