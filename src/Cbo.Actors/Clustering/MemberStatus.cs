namespace Cbo.Actors.Clustering;

/// <param name="Address">HOST:PORT, as advertised.</param>
/// <param name="Role">"node" or "seed".</param>
/// <param name="State">"joining", "up", "leaving", "exiting" or "down".</param>
/// <param name="Players">The parts that it hosts now: players, blocks of players, or slices of swarms.</param>
/// <param name="MemoryBytes">What it offers to swarms.</param>
internal sealed record MemberStatus(
    string Address, string Role, string State, bool Reachable, int Players, int Threads, long MemoryBytes);

/// <summary>A run went back to its last checkpoint.</summary>
internal sealed record Recovery(DateTimeOffset Time, string Run, string Cause);
