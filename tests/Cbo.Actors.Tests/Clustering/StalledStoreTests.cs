using Cbo.Actors.Clustering;
using Cbo.Actors.Common;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

/// <summary>What keeps a store that is slow or failing from taking its node down. The fault suite tries real outages.</summary>
public sealed class StalledStoreTests(SharedPostgres postgres, ITestOutputHelper output) : TestCluster(postgres, output)
{
    private static readonly SolveRequest Request = HashingMethod.Request;

    private readonly HashingMethod _method = new();

    [Fact]
    public async Task Store_calls_membership_and_remoting_all_keep_off_the_thread_pool()
    {
        await using var store = new WatchedStore();
        await using var node = await StartAsync(Member(), store, new());
        var settings = new SolverSettings { Method = MethodKind.Paper, Particles = 10, Steps = 3, Verify = false };
        var solve = new SolveRequest(new GameSource("rastrigin", null), settings);

        foreach (var (name, request) in new[] { ("run", solve), ("sweep", solve with { Sweep = new Sweep([]) { Repeats = 3 } }) })
        {
            await node.SubmitAsync(request, name, default);
            Assert.Equal(RunState.Finished, (await node.EndOf(name)).State);
            Assert.Single(await node.ListAsync(default));
            await node.DeleteAsync(name, default);
        }

        Assert.Empty(store.CallsOnPool);
        var system = node.Membership.System;
        string[] dispatchers = [node.Membership.Cluster.Settings.UseDispatcher, "akka.remote.default-remote-dispatcher"];
        foreach (var dispatcher in dispatchers)
        {
            var isOnPool = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
            system.Dispatchers.Lookup(dispatcher).Schedule(() => isOnPool.SetResult(Thread.CurrentThread.IsThreadPoolThread));
            Assert.False(await isOnPool.Task);
        }
    }

    [Fact]
    public async Task While_the_store_stalls_a_few_calls_wait_and_the_rest_are_told_to_try_again()
    {
        await using var store = new WatchedStore();
        await using var node = await StartAsync(Member(), store, Running(_method));
        var resumed = new TaskCompletionSource();
        store.BeforeCall = () => resumed.Task.Wait(Wait.Timeout);

        var calls = Enumerable.Range(0, 2 * CallLimit.MaxWaiting).Select(_ => node.ListAsync(default)).ToList();
        await Wait.Until(() => calls.Count(call => !call.IsCompleted) <= RunService.StoreCallsAtOnce);
        var members = await node.MembersAsync(default);
        resumed.SetResult();
        await ((Task)Task.WhenAll(calls)).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        Assert.True(Assert.Single(members).Reachable);
        Assert.Equal(RunService.StoreCallsAtOnce, calls.Count(call => call.IsCompletedSuccessfully));
        Assert.All(
            calls.Where(call => call.IsFaulted), call => Assert.IsType<UnavailableException>(call.Exception!.InnerException));
    }

    [Fact]
    public async Task A_list_of_runs_that_cannot_be_read_is_logged_and_stops_no_run()
    {
        var (member, gate) = (Member(), new RoundGate(10));
        await using var store = new WatchedStore();
        await using var node = await StartAsync(member, store, Running(_method, gate.Link));
        var log = (OutputLog)member.Logs!;
        await node.SubmitAsync(Request, "a", default);
        await Wait.Until(() => gate.Reached);

        store.BeforeCall = () => throw new InvalidOperationException("A slip.");
        await Wait.Until(() => log.Says("The list of runs can't be read, so no run starts. A slip."));
        store.BeforeCall = null;
        await Wait.Until(() => log.Says("can be read again"));
        gate.Open();

        Assert.Equal(_method.DirectFingerprint(), (await node.SolutionOf("a")).Fingerprint);
        Assert.Empty(await node.RecoveriesAsync(default));
    }

    private async Task<ClusterNode> StartAsync(MemberOptions member, WatchedStore store, NodeOptions options) =>
        await ReadyAsync(Keep(await OwnThread.Run(() => new ClusterNode(member, store, threads: 1, options))));
}
