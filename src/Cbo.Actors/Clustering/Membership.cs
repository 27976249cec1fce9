using System.Diagnostics;
using Akka;
using Akka.Actor;
using Akka.Cluster;
using Akka.Configuration;
using Cbo.Actors.Common;
using Cbo.Solving;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using State = Akka.Cluster.MemberStatus;

namespace Cbo.Actors.Clustering;

/// <summary>An actor system's life in a cluster, from opening its port to leaving.</summary>
internal sealed class Membership : IAsyncDisposable
{
    public const string Removed =
        "This member was removed from the cluster, since it lost touch with the majority. Restart it to rejoin.";

    /// <summary>A process that stood still this long may have been removed meanwhile, and needs as long to find out.</summary>
    private static readonly TimeSpan Freeze = TimeSpan.FromSeconds(7);

    /// <summary>Beyond one for each core. SQLite's plug-ins and DNS block a few threads of the pool.</summary>
    private const int SparePoolThreads = 16;

    private readonly TaskCompletionSource<Done> _mayShutDown = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<string> _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly MemberOptions _options;
    private volatile bool _leaving;
    private long _lastPulse = Stopwatch.GetTimestamp();
    private long _thawed;

    /// <exception cref="RunFailedException">The port can't be opened.</exception>
    public Membership(MemberOptions options, IEnumerable<string> roles, Config hosted)
    {
        (_options, Log) = (options, LogOf(options));
        var setup = MemberConfig.For(options, roles, hosted);

        // Up to its minimum the pool adds a thread at once. After that, a heartbeat's timer or socket could wait seconds for one.
        ThreadPool.GetMinThreads(out var workers, out var completions);
        ThreadPool.SetMinThreads(Math.Max(workers, Environment.ProcessorCount + SparePoolThreads), completions);
        try
        {
            System = ActorSystem.Create(MemberConfig.SystemName, setup);
        }
        catch (Exception e) when (e is AggregateException or AkkaException)
        {
            throw new RunFailedException(
                $"Can't listen on {options.Listen.Host}:{options.Listen.Port}: {e.RootCause().Message.TrimEnd('.')}.");
        }

        Cluster = Cluster.Get(System);
        System.ActorOf(Props.Create<AkkaLog>(Log).WithDeploy(Deploy.Local));
        System.RegisterOnTermination(() => Stop(Removed));
        System.Scheduler.Advanced.ScheduleRepeatedly(TimeSpan.Zero, TimeSpan.FromSeconds(1), Pulse);
        CoordinatedShutdown.Get(System).AddTask(CoordinatedShutdown.PhaseBeforeServiceUnbind, "hold", HoldShutdown);
    }

    public ActorSystem System { get; }

    public Cluster Cluster { get; }

    public ILogger Log { get; }

    public Task<string> Stopped => _stopped.Task;

    public bool IsUp => !_leaving && !Stopped.IsCompleted && Cluster.SelfMember.Status == State.Up;

    /// <summary>False while this member has reason to think that the rest are going on without it.</summary>
    public bool HasQuorum =>
        IsUp && !WasFrozen && Cluster.State is var state && 2 * state.Unreachable.Count <= state.Members.Count;

    private bool WasFrozen => Stopwatch.GetElapsedTime(Volatile.Read(ref _lastPulse)) > Freeze
        || (Volatile.Read(ref _thawed) is not 0 and var thawed && Stopwatch.GetElapsedTime(thawed) < Freeze);

    public static ILogger LogOf(MemberOptions options) =>
        (options.Logs ?? NullLoggerFactory.Instance).CreateLogger("Cbo.Cluster");

    public void Join()
    {
        Address[] contacts = [.. _options.Join.Select(contact => MemberConfig.AddressOf(contact, _options))];
        var joiner = Props.Create<ClusterJoiner>(contacts, Log, (Action<string>)Stop);
        System.ActorOf(joiner.WithDeploy(Deploy.Local), ClusterJoiner.Name);
    }

    /// <summary>Gives the reason to <see cref="Stopped"/>, and leaves.</summary>
    public void Stop(string reason)
    {
        if (!_leaving && _stopped.TrySetResult(reason))
            _ = LeaveAsync();
    }

    public async ValueTask DisposeAsync()
    {
        _leaving = true;
        await LeaveAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void Pulse()
    {
        if (Stopwatch.GetElapsedTime(_lastPulse) > Freeze)
            Volatile.Write(ref _thawed, Stopwatch.GetTimestamp());
        Volatile.Write(ref _lastPulse, Stopwatch.GetTimestamp());
    }

    /// <summary>
    /// Akka shuts a system down when a TLS handshake that it began fails. A peer that dies in the middle of one, or comes
    /// back with a wrong certificate, must not take this member with it.
    /// </summary>
    private Task<Done> HoldShutdown()
    {
        if (CoordinatedShutdown.Get(System).ShutdownReason?.GetType().Name != "TlsHandshakeFailureReason")
            Stop(Removed);
        return _mayShutDown.Task;
    }

    private Task LeaveAsync()
    {
        if (System.WhenTerminated.IsCompleted)
            return Task.CompletedTask;

        // A shutdown would leave only after it had stopped the players, too late for the barriers to save them.
        if (!Cluster.IsTerminated && Cluster.SelfMember.Status is State.Up or State.Joining)
            Cluster.Leave(Cluster.SelfAddress);
        _mayShutDown.TrySetResult(Done.Instance);
        return CoordinatedShutdown.Get(System).Run(CoordinatedShutdown.ActorSystemTerminateReason.Instance);
    }
}
