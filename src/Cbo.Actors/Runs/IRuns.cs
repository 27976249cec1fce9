using Cbo.Files;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Runs;

/// <summary>
/// The stored runs of one store or cluster. An unknown id, and a request that the run's state rules out, throw
/// <see cref="BadInputException"/>; a store that can't be used throws <see cref="RunFailedException"/>.
/// </summary>
internal interface IRuns : IAsyncDisposable
{
    /// <summary>
    /// Stores the request and starts it. Under a name that exists, an equal request attaches or resumes, and any
    /// other is refused. Without a name, the run gets a new id.
    /// </summary>
    Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation);

    /// <summary>Goes on from the last checkpoint. A finished run is left as it is.</summary>
    Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation);

    /// <summary>The run's status as it changes, a few times a second, ending once it is neither queued nor running.</summary>
    IAsyncEnumerable<RunStatus> FollowAsync(string id, CancellationToken cancellation);

    /// <summary>Oldest first.</summary>
    Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation);

    Task<RunStatus> StatusAsync(string id, CancellationToken cancellation);

    Task<RunResult> ResultAsync(string id, CancellationToken cancellation);

    /// <summary>A run's measurements from its start: to its end, or else to its last checkpoint.</summary>
    Task<IReadOnlyList<HistoryRow>> HistoryAsync(string id, CancellationToken cancellation);

    /// <summary>A stored run's table, by its content hash and the file that it was read from, or null.</summary>
    Task<DataTable?> FindTableAsync(string hash, string file, CancellationToken cancellation) =>
        Task.FromResult<DataTable?>(null);

    Task<SweepInput> SweepAsync(string id, CancellationToken cancellation);

    /// <summary>A sweep's next few stored batches, in any state of the sweep. None means that there are no more.</summary>
    /// <param name="after">The last batch's rows, or the default to begin.</param>
    Task<IReadOnlyList<RowBatch>> BatchesAsync(string id, RowRange after, CancellationToken cancellation);

    Task<RunStatus> CancelAsync(string id, CancellationToken cancellation);

    Task DeleteAsync(string id, CancellationToken cancellation);
}

internal sealed record RunStatus(
    string Id, string Game, MethodKind Method, DateTimeOffset Submitted, RunState State, Progress Progress)
{
    /// <summary>A sweep's progress is in cells, and it has no verdict.</summary>
    public bool IsSweep { get; init; }

    /// <summary>Set once the run has finished.</summary>
    public Verdict? Verdict { get; init; }

    /// <summary>Why the run failed, and what to do next.</summary>
    public string? Error { get; init; }

    /// <summary>What a change of method revision means for this run, in a sentence or two for the user.</summary>
    public string? Notice { get; init; }
}

internal enum RunState
{
    Queued,
    Running,
    Interrupted,
    Finished,
    Failed,
    Cancelled,
}
