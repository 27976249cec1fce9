using Akka.Configuration;

namespace Cbo.Actors.Clustering;

/// <summary>A contact point and a vote in the quorum, with no players and no database.</summary>
internal sealed class SeedMember : IAsyncDisposable
{
    private readonly Membership _membership;

    private SeedMember(Membership membership) => _membership = membership;

    /// <summary>Gives the reason once the member has been removed or refused. The program should then exit.</summary>
    public Task<string> Stopped => _membership.Stopped;

    public bool IsReady => _membership.HasQuorum;

    /// <summary>Returns once the port is open, which may be before the member has joined.</summary>
    public static Task<SeedMember> StartAsync(MemberOptions options, CancellationToken cancellation) => Task.Run(
        () =>
        {
            var membership = new Membership(options, [Roles.Seed], Config.Empty);
            membership.Join();
            return new SeedMember(membership);
        },
        cancellation);

    public ValueTask DisposeAsync() => _membership.DisposeAsync();
}
