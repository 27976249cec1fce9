using Cbo.Actors.Runs;
using Cbo.Solving;

namespace Cbo.Actors.Clustering;

/// <summary>A member that hosts players and barriers. An outage throws <see cref="UnavailableException"/>.</summary>
internal abstract class ClusterNode : IRuns
{
    /// <summary>Gives the reason once the member has been removed or refused. The program should then exit.</summary>
    public abstract Task<string> Stopped { get; }

    public abstract bool IsReady { get; }

    /// <summary>Returns once the port is open, which may be before the member has joined or reached its store.</summary>
    public static Task<ClusterNode> StartAsync(
        MemberOptions options, string store, int threads, CancellationToken cancellation) => throw new NotImplementedException();

    public abstract Task<IReadOnlyList<MemberStatus>> MembersAsync(CancellationToken cancellation);

    /// <summary>The cluster's latest recoveries, newest first.</summary>
    public abstract Task<IReadOnlyList<Recovery>> RecoveriesAsync(CancellationToken cancellation);

    public abstract Task<RunStatus> SubmitAsync(SolveRequest request, string? name, CancellationToken cancellation);

    public abstract Task<RunStatus> ResumeAsync(string id, CancellationToken cancellation);

    public abstract IAsyncEnumerable<RunStatus> FollowAsync(string id, CancellationToken cancellation);

    public abstract Task<IReadOnlyList<RunStatus>> ListAsync(CancellationToken cancellation);

    public abstract Task<RunStatus> StatusAsync(string id, CancellationToken cancellation);

    public abstract Task<RunResult> ResultAsync(string id, CancellationToken cancellation);

    public abstract Task<RunStatus> CancelAsync(string id, CancellationToken cancellation);

    public abstract Task DeleteAsync(string id, CancellationToken cancellation);

    public abstract ValueTask DisposeAsync();
}
