namespace Cbo.Actors.Clustering;

/// <param name="Address">HOST:PORT, as advertised.</param>
/// <param name="Role">"node" or "seed".</param>
/// <param name="State">"joining", "up", "leaving", "exiting" or "down".</param>
/// <param name="Players">Those of the games that it is working on. One that is split over nodes counts on the first.</param>
/// <param name="MemoryBytes">What it offers to swarms.</param>
internal sealed record MemberStatus(
    string Address, string Role, string State, bool Reachable, int Players, int Threads, long MemoryBytes)
{
    /// <summary>What it hosts now: players, blocks of players, or slices of swarms.</summary>
    public int Parts { get; init; }
}

/// <summary>A run went back to its last checkpoint.</summary>
internal sealed record Recovery(DateTimeOffset Time, string Run, string Cause);
