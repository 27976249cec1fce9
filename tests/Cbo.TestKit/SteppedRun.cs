using System.Collections.Concurrent;
using Akka.Actor;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Actors.Storage;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Actors.Testing;

/// <summary>A run on a test's cluster. It begins held before round 1, and moves only as far as the test lets it.</summary>
public sealed class SteppedRun
{
    private readonly IMethod _method;
    private readonly SqlStore _store;
    private readonly string _id;
    private readonly RoundGate _gate = new(lastRound: 0);
    private readonly ConcurrentQueue<ProbeForwarder> _probes = new();
    private readonly ConcurrentDictionary<long, bool> _epochs = new();
    private readonly List<(Type Kind, long Round, int? Node)> _losses = [];
    private volatile Link _network = TestOptions.Local.Link;

    internal SteppedRun(IMethod method, SqlStore store, string id) => (_method, _store, _id) = (method, store, id);

    /// <summary>The last round that the run has played.</summary>
    public long Round { get; private set; }

    /// <summary>Whether the run has finished. Stepping then does nothing.</summary>
    public bool HasFinished { get; private set; }

    /// <summary>How often the run has gone back to a checkpoint or to the seed.</summary>
    public int Recoveries => _epochs.Count - 1;

    /// <summary>Plays one round.</summary>
    /// <inheritdoc cref="StepToAsync" path="/exception"/>
    public Task StepAsync() => StepToAsync(Round + 1);

    /// <summary>Plays until the barrier has every report of this round, or the run finishes.</summary>
    /// <exception cref="RunFailedException">The run failed, with the reason.</exception>
    public async Task StepToAsync(long round)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(round, Round);
        _gate.MoveTo(round);
        await Wait.Until(() => _gate.Reached || _store.Get(_id).End is not null);
        var record = _store.Get(_id);
        if (record.End is Failed failed)
            throw new RunFailedException(failed.Reason);
        HasFinished = record.End is not null;
        Round = HasFinished ? record.Progress.Done : round;
    }

    /// <summary>Plays to the end. It throws if a message that was to be dropped was never sent.</summary>
    /// <inheritdoc cref="StepToAsync" path="/exception"/>
    public async Task<Solution> FinishAsync()
    {
        await StepToAsync(long.MaxValue);
        lock (_losses)
        {
            if (_losses is [var (kind, round, _), ..])
                throw new InvalidOperationException($"The run took {Round} rounds, so round {round} lost no {kind.Name}.");
        }

        return (_store.ResultOf(_store.Get(_id)) ?? throw _store.Get(_id).NoResult(live: false)).Solution;
    }

    /// <summary>Solves the same game on one thread, with no actors and no time limit. The fingerprints should agree.</summary>
    public Solution SolveUndisturbed() => DirectEngine.Run(_method, new DirectOptions(1), CancellationToken.None).Solution;

    /// <summary>Sends the probe a copy of each later <see cref="RoundMessage"/> that is not dropped, without repeats.</summary>
    public void Tap(IActorRef probe) => _probes.Enqueue(new ProbeForwarder(probe));

    /// <summary>Loses a round's broadcast once, on its way to this node or else to the first that it is sent to.</summary>
    public void DropBroadcast(long round, int? node = null) => Drop<Broadcast>(round, node);

    /// <summary>Loses a round's reports once, on their way from this node or else from the first that sends any.</summary>
    public void DropReports(long round, int? node = null) => Drop<Reports>(round, node);

    /// <summary>From now on, loses, repeats, delays and reorders about three messages in ten.</summary>
    public void Garble(int seed) => _network = new FaultyLink(seed).Link;

    /// <param name="node">The players' node, whichever way the message goes.</param>
    internal void Carry(IActorRef to, object message, IActorRef from, int node)
    {
        if (message is AssignPart assignment)
            _epochs[assignment.Epoch] = true;
        _gate.Pass(to, message, from, (_, _, _) =>
        {
            if (Loses(message, node))
                return;
            foreach (var probe in _probes)
                probe.Forward(message, node);
            _network(to, message, from);
        });
    }

    private void Drop<T>(long round, int? node)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(round, Round);
        lock (_losses)
            _losses.Add((typeof(T), round, node));
    }

    private bool Loses(object message, int node)
    {
        if (((message as Broadcast)?.Round ?? (message as Reports)?.Round) is not { } round)
            return false;
        lock (_losses)
            return _losses.Remove((message.GetType(), round, node)) || _losses.Remove((message.GetType(), round, null));
    }
}
