namespace Cbo.Actors.Clustering;

/// <summary>A contact point and a vote in the quorum, with no players and no database.</summary>
internal abstract class SeedMember : IAsyncDisposable
{
    /// <summary>Gives the reason once the member has been removed or refused. The program should then exit.</summary>
    public abstract Task<string> Stopped { get; }

    public abstract bool IsReady { get; }

    /// <summary>Returns once the port is open, which may be before the member has joined.</summary>
    public static Task<SeedMember> StartAsync(MemberOptions options, CancellationToken cancellation) =>
        throw new NotImplementedException();

    public abstract ValueTask DisposeAsync();
}
