using Akka.TestKit.Xunit2;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;

namespace Cbo.Actors.Tests;

/// <summary>A solver node inside the test kit's actor system, on a store of its own.</summary>
public abstract class NodeTestKit : TestKit
{
    private readonly List<SolverNode> _nodes = [];

    protected NodeTestKit()
        : this(new TestStore())
    {
    }

    private NodeTestKit(TestStore store)
        : base(NodeConfig.Embedded.WithFallback(NodeConfig.For(store.Store, 2)))
    {
        Disk = store;
        store.Store.Create();
    }

    private protected TestStore Disk { get; }

    private protected RunRecord Record => Disk.Store.Find("a") ?? throw new InvalidOperationException("Nothing was stored.");

    private protected SolverNode StartNode(NodeOptions options)
    {
        _nodes.Add(new SolverNode(Sys, Disk.Store, options, new MethodCache(options), Disk.Open(options)));
        return _nodes[^1];
    }

    private protected static StartRun Submission() => new()
    {
        Run = "a",
        Submission = new Submitted { Request = StoredRequest.From(HashingMethod.Request), UnixMicroseconds = 1 },
    };

    /// <summary>Submits the run "a", and sees it through to its end.</summary>
    private protected async Task<RunRecord> RunAsync(SolverNode node)
    {
        var live = new LiveRun(Submission());
        Sys.ActorOf(node.Supervisor(live, isSweep: false));
        await live.Ended.Task.WaitAsync(Wait.Timeout);
        return Record;
    }

    private protected string? FingerprintOf(RunRecord record) => Disk.Store.ResultOf(record)?.Solution.Fingerprint;

    private protected long CountEvents<T>() =>
        Disk.Sql($"SELECT count(*) FROM journal WHERE manifest = '{ProtocolSerializer.ManifestOf(typeof(T))}'");

    protected override void Dispose(bool disposing)
    {
        _nodes.ForEach(node => node.Dispose());
        base.Dispose(disposing);
        Shutdown();
        Disk.Dispose();
    }
}
