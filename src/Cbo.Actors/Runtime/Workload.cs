using Cbo.Rounds;

namespace Cbo.Actors.Runtime;

/// <summary>What a node's actors are working on. Any thread may use it.</summary>
internal sealed class Workload
{
    private const long CollectAfterBytes = 128 << 20;

    private int _parts;
    private int _players;
    private int _epochs;
    private long _droppedBytes;

    public int Parts => Volatile.Read(ref _parts);

    public int Players => Volatile.Read(ref _players);

    public bool IsIdle => Parts == 0 && Volatile.Read(ref _epochs) == 0;

    /// <summary>A game's players are shared evenly among its parts, so that over all nodes each counts once.</summary>
    public static int PlayersOf(IMethod method, int part)
    {
        long Before(long index) => ((index * method.PlayerCount) + method.PartCount - 1) / method.PartCount;
        return (int)(Before(part + 1) - Before(part));
    }

    public void AddParts(int count, int players)
    {
        Interlocked.Add(ref _parts, count);
        Interlocked.Add(ref _players, players);
    }

    public void AddEpochs(int count) => Interlocked.Add(ref _epochs, count);

    /// <summary>Left to itself, the collector would keep a dropped swarm until the next had been loaded beside it.</summary>
    public void Dropped(long stateBytes)
    {
        if (Interlocked.Add(ref _droppedBytes, stateBytes) >= CollectAfterBytes)
            CollectIfLarge(Interlocked.Exchange(ref _droppedBytes, 0));
    }

    public static void CollectIfLarge(long unusedBytes)
    {
        if (unusedBytes >= CollectAfterBytes)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
