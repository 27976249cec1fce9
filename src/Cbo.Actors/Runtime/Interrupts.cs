using System.Collections.Concurrent;
using Cbo.Actors.Protocol;
using Cbo.Actors.Scheduling;

namespace Cbo.Actors.Runtime;

/// <summary>
/// Stops a run's computing from outside its actors. One that computes reads no messages, and one that waits for a
/// compute thread reads none either. Any thread may use it.
/// </summary>
/// <param name="stopping">Interrupts everything.</param>
internal sealed class Interrupts(IClusterView? cluster, CancellationToken stopping)
{
    /// <summary>The top-level actor that takes other nodes' interrupts.</summary>
    public const string ListenerName = "interrupts";

    private readonly ConcurrentDictionary<Scope, (string Run, long Epoch)> _scopes = new();

    /// <summary>Each run's latest cancelled epoch, for work that was still waiting for a thread.</summary>
    private readonly ConcurrentDictionary<string, long> _cancelled = new();

    public bool IsStopping => stopping.IsCancellationRequested;

    /// <summary>Covers the work of one actor in one epoch.</summary>
    public Scope Open(string run, long epoch)
    {
        var scope = new Scope(this, stopping);
        _scopes[scope] = (run, epoch);
        if (_cancelled.TryGetValue(run, out var cancelled) && epoch <= cancelled)
            scope.Apply(new Interrupt());
        return scope;
    }

    /// <summary>On every node. This one comes first, so that a barrier here knows why other nodes' work fails.</summary>
    public void Raise(Interrupt interrupt)
    {
        RaiseHere(interrupt);
        cluster?.TellOtherNodes(ListenerName, interrupt);
    }

    public void RaiseHere(Interrupt interrupt)
    {
        if (!interrupt.TimeLimit)
            _cancelled.AddOrUpdate(interrupt.Run, interrupt.Epoch, (_, known) => Math.Max(known, interrupt.Epoch));
        foreach (var (scope, work) in _scopes)
        {
            if (work.Run == interrupt.Run && work.Epoch <= interrupt.Epoch)
                scope.Apply(interrupt);
        }
    }

    internal sealed class Scope : IDisposable
    {
        // Never disposed of, since an interrupt may come at any moment. They have no timer and no handle.
        private readonly CancellationTokenSource _all = new(), _rounds = new();
        private readonly CancellationTokenRegistration _onStopping;
        private readonly Interrupts _owner;
        private volatile bool _isCancelled, _isTimeUp;

        public Scope(Interrupts owner, CancellationToken stopping) => (_owner, _onStopping) = (owner, stopping.Register(StopAll));

        /// <summary>Set by a cancel, by the node's stopping, and by disposal.</summary>
        public CancellationToken Token => _all.Token;

        /// <summary>Also set by the time limit, after which the result must still be stored.</summary>
        public CancellationToken RoundToken => _rounds.Token;

        public bool IsTimeUp => _isTimeUp;

        /// <summary>Whatever goes wrong in cancelled work only shows that it has stopped.</summary>
        public Fault Explain(Fault fault) => _isCancelled ? Fault.Cancelled(fault.Epoch) : fault;

        public void Apply(Interrupt interrupt)
        {
            if (interrupt.TimeLimit)
            {
                _isTimeUp = true;
                _rounds.Cancel();
            }
            else
            {
                _isCancelled = true;
                StopAll();
            }
        }

        public void Dispose()
        {
            _owner._scopes.TryRemove(this, out _);
            _onStopping.Dispose();
            StopAll();
        }

        private void StopAll()
        {
            _all.Cancel();
            _rounds.Cancel();
        }
    }
}
