using Cbo.Actors.Runs;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Tests.Harness;

/// <summary>Real runs, whose answers a test can hold up or lose after the work is done.</summary>
/// <param name="beforeAnswer">May wait or throw.</param>
internal sealed class MeddledRuns(IRuns runs, Func<CancellationToken, Task> beforeAnswer) : IRuns
{
    public Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation) =>
        Meddle(runs.SubmitAsync(request, name, CancellationToken.None), cancellation);

    public Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation) =>
        Meddle(runs.ResumeAsync(id, cancellation), cancellation);

    public IAsyncEnumerable<RunStatus> FollowAsync(string id, CancellationToken cancellation) =>
        runs.FollowAsync(id, cancellation).Select(async (status, _, _) => await Meddle(Task.FromResult(status), cancellation));

    public Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation) =>
        Meddle(runs.ListAsync(cancellation), cancellation);

    public Task<RunStatus> StatusAsync(string id, CancellationToken cancellation) =>
        Meddle(runs.StatusAsync(id, cancellation), cancellation);

    public Task<RunResult> ResultAsync(string id, CancellationToken cancellation) =>
        Meddle(runs.ResultAsync(id, cancellation), cancellation);

    public Task<IReadOnlyList<HistoryRow>> HistoryAsync(string id, CancellationToken cancellation) =>
        Meddle(runs.HistoryAsync(id, cancellation), cancellation);

    public Task<SweepInput> SweepAsync(string id, CancellationToken cancellation) =>
        Meddle(runs.SweepAsync(id, cancellation), cancellation);

    public Task<IReadOnlyList<RowBatch>> BatchesAsync(string id, RowRange after, CancellationToken cancellation) =>
        Meddle(runs.BatchesAsync(id, after, cancellation), cancellation);

    public Task<RunStatus> CancelAsync(string id, CancellationToken cancellation) =>
        Meddle(runs.CancelAsync(id, cancellation), cancellation);

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await runs.DeleteAsync(id, cancellation);
        await beforeAnswer(cancellation);
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private async Task<T> Meddle<T>(Task<T> work, CancellationToken cancellation)
    {
        var answer = await work;
        await beforeAnswer(cancellation);
        return answer;
    }
}
