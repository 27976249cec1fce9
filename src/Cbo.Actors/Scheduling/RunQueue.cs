namespace Cbo.Actors.Scheduling;

/// <summary>A run of the cluster's that has not ended.</summary>
/// <param name="Started">False while it waits in the queue.</param>
/// <param name="WorkingBytes">What its tables, its compiled game and its coordinator take on one node.</param>
internal sealed record QueueEntry(string Id, long StateBytes, bool Started, bool IsSweep = false, long WorkingBytes = 0);

/// <summary>Decides which runs go on. Every node decides alike from the store and the membership, so none is in charge.</summary>
internal static class RunQueue
{
    private const int MinSlots = 4;

    /// <summary>Started runs keep their turn while they fit. The rest follow in order, as slots and memory allow.</summary>
    /// <param name="runs">Oldest first.</param>
    public static HashSet<string> Admit(IReadOnlyList<QueueEntry> runs, IReadOnlyList<NodeCapacity> nodes)
    {
        var (memory, slots) = (nodes.Sum(node => node.MemoryBytes), Math.Max(MinSlots, nodes.Sum(node => node.Threads)));
        var (admitted, free) = (new HashSet<string>(), memory);

        // A run that is too large for the cluster as it stands waits for more nodes, and holds nobody up.
        foreach (var run in runs.Where(run => run.StateBytes <= memory).OrderByDescending(run => run.Started))
        {
            var needed = MemoryFor(run, nodes, memory);
            if (needed <= free && (run.Started || admitted.Count < slots))
            {
                admitted.Add(run.Id);
                free -= needed;
            }
            else if (!run.Started)
            {
                break;
            }
        }

        return admitted;
    }

    /// <exception cref="BadInputException">The run could not run even alone.</exception>
    public static void RequireRoom(long stateBytes, IReadOnlyList<NodeCapacity> nodes)
    {
        var memory = nodes.Sum(node => node.MemoryBytes);
        if (stateBytes > memory)
        {
            throw new BadInputException(
                $"The swarms need {Size(stateBytes)} of memory, and the cluster has {Size(memory)} for them on "
                + $"{nodes.Count} {(nodes.Count == 1 ? "node" : "nodes")}. Use fewer particles, or add nodes.");
        }
    }

    /// <summary>
    /// Any node may come to hold a run's whole game, so the run takes that share of the smallest node from all of them. The
    /// figure is an estimate, so it may make a run go alone, but never keeps it out.
    /// </summary>
    private static long MemoryFor(QueueEntry run, IReadOnlyList<NodeCapacity> nodes, long memory)
    {
        var share = nodes.Select(node => (double)run.WorkingBytes / node.MemoryBytes).DefaultIfEmpty().Max();
        return (long)Math.Min(memory, run.StateBytes + (share * memory));
    }

    private static string Size(long bytes) =>
        FormattableString.Invariant(bytes >= 1e9 ? (FormattableString)$"{bytes / 1e9:0.0#} GB" : $"{bytes / 1e6:0.#} MB");
}
