using System.Diagnostics;
using Akka.Actor;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Scheduling;
using Cbo.Sweeps;

namespace Cbo.Actors.Sweeps;

/// <summary>A large cell has its row in the store, or else its run was cancelled.</summary>
internal sealed record LargeEnded(long Epoch, bool IsStored) : IEpochMessage, ILocalMessage;

/// <summary>One epoch of a sweep: which worker has which rows. Nodes may come and go within it.</summary>
internal sealed class SweepEpoch(SweepServices services, IActorRef self, RunRecord record, IEnumerable<RowRange> stored)
    : IDisposable
{
    // While one worker waits for the store and for its next rows, the other has the thread.
    private const int WorkersPerThread = 2;

    private readonly BatchScheduler _scheduler = new((int)record.Submission.TotalRounds, stored);
    private readonly Dictionary<(string NodeId, int Worker), (AssignRows Rows, long Sent)> _assigned = [];
    private readonly CancellationTokenSource _over = new();
    private readonly long _began = Stopwatch.GetTimestamp();
    private long _assignments;

    public long Epoch => record.Epoch;

    public bool IsComplete => _scheduler.IsComplete;

    public TimeSpan Age => Stopwatch.GetElapsedTime(_began);

    public StoredProgress Progress => new() { Done = _scheduler.Done, Total = record.Submission.TotalRounds };

    public double SolveSeconds => (record.Checkpoint?.SolveSeconds ?? 0) + Age.TotalSeconds;

    /// <summary>The work on a large cell, if there is any.</summary>
    public Task? Large { get; private set; }

    private IReadOnlyList<NodeCapacity> Nodes =>
        services.Cluster?.Nodes ?? [new NodeCapacity("", services.Threads, MemoryBytes: 0)];

    /// <summary>Gives every idle worker some rows.</summary>
    public void AssignIdleWorkers()
    {
        if (_scheduler.Large is { } row)
        {
            Large ??= OwnThread.Run(() => services.LargeCells.SolveAsync(record, row, _over.Token))
                .PipeTo(self, self, isStored => new LargeEnded(Epoch, isStored), failure => Fault.Of(failure, Epoch));
        }

        // The first worker of every node comes before any second, so that a few slow cells are spread out.
        var workers = Nodes
            .SelectMany(node => Enumerable.Range(0, WorkersPerThread * node.Threads).Select(worker => (node.Id, worker)))
            .OrderBy(each => each.worker).ToList();
        foreach (var (node, worker) in workers.Where(each => !_assigned.ContainsKey(each)))
        {
            if (_scheduler.NextRange(workers.Count) is not var (first, count))
                break;
            var rows = new AssignRows { Run = record.Id, Epoch = Epoch, Number = ++_assignments, NodeId = node, Worker = worker };
            (rows.First, rows.Count) = (first, count);
            Send(rows);
        }
    }

    /// <summary>Repeats the assignments that have gone unanswered, and takes back those of nodes that are gone.</summary>
    public void Retry()
    {
        var nodes = Nodes.Select(node => node.Id).ToHashSet();
        foreach (var (key, (rows, sent)) in _assigned.ToList())
        {
            if (!nodes.Contains(key.NodeId) && _assigned.Remove(key))
                _scheduler.Requeue(rows.RowRange);
            else if (Stopwatch.GetElapsedTime(sent) >= services.Options.RetryInterval)
                Send(rows);
        }
    }

    /// <summary>Only the first answer to an assignment that still stands counts.</summary>
    public void Complete(RowsStored answer)
    {
        if (_assigned.Values.FirstOrDefault(each => each.Rows.Number == answer.Number).Rows is not { } rows)
            return;
        _assigned.Remove((rows.NodeId, rows.Worker));
        _scheduler.Complete(rows.RowRange, answer.Done, TimeSpan.FromSeconds(answer.Seconds), answer.MetLarge);
    }

    public void CompleteLarge()
    {
        _scheduler.CompleteLarge();
        Large = null;
    }

    // Not disposed of, since the large cell's task may still be about to ask for the token. It holds no handle.
    public void Dispose() => _over.Cancel();

    private void Send(AssignRows rows)
    {
        _assigned[(rows.NodeId, rows.Worker)] = (rows, Stopwatch.GetTimestamp());
        services.Options.Link(services.Workers, rows, self);
    }
}
