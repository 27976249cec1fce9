using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Games;
using Cbo.Solving;

namespace Cbo.Actors.Tests.Hosting;

/// <summary>The same actors under Akka.Cluster.Sharding, over loopback.</summary>
public sealed class ClusterTests() : NodeTestKit(Settings)
{
    private const string Settings = """
        akka.actor.provider = cluster
        akka.actor.serialize-messages = on
        akka.remote.dot-netty.tcp { hostname = 127.0.0.1, port = 0 }
        akka.cluster.sharding.retry-interval = 100ms
        akka.cluster.gossip-interval = 100ms
        akka.cluster.leader-actions-interval = 100ms
        """;

    [Fact]
    public async Task A_one_node_cluster_gives_the_direct_engines_fingerprint_with_every_message_serialized()
    {
        var request = new SolveRequest(
            new GameSource("oligopoly", null), new SolverSettings { Method = MethodKind.Paper, Particles = 100, Steps = 200 });
        var direct = DirectEngine.Run(Eagerly.Options.Build(request).Method, new DirectOptions(1), default).Solution;
        await JoinAsync(Sys);
        var dam = new Dam(100);
        var serializers = new ConcurrentDictionary<Type, bool>();
        void Link(IActorRef to, object message, IActorRef from)
        {
            serializers[Sys.Serialization.FindSerializerFor(message).GetType()] = true;
            dam.Link(to, message, from);
        }

        var node = StartNode(Eagerly.Options with { Link = Link }, Regions.Sharded);
        var run = RunAsync(node, request);
        await Eagerly.Until(() => dam.Reached);
        var region = await node.Players.Ask<CurrentShardRegionState>(GetShardRegionState.Instance, Eagerly.Timeout);
        dam.Open();

        Assert.Equal(direct.Fingerprint, FingerprintOf(await run));
        Assert.Equal(["a:0", "a:1", "a:2", "a:3"], region.Shards.SelectMany(shard => shard.EntityIds).Order());
        Assert.Equal([typeof(ProtocolSerializer)], serializers.Keys);
    }

    [Fact]
    public async Task Two_nodes_share_the_players_and_go_back_to_one_checkpoint_together()
    {
        var (dam, relays, crashed) = (new Dam(10), new ConcurrentDictionary<IActorRef, bool>(), 0);
        var method = new HashingMethod(PartCount: 24, Rounds: 20)
        {
            Width = 2000,
            OnPlay = (_, round) => Assert.False(round == 15 && Interlocked.Exchange(ref crashed, 1) == 0),
        };
        void Link(IActorRef to, object message, IActorRef from)
        {
            if (message is Reports)
                relays[from] = true;
            dam.Link(to, message, from);
        }

        var options = method.Options with { Link = Link, Patience = TimeSpan.FromMilliseconds(300) };
        var other = ActorSystem.Create(Sys.Name, Sys.Settings.Config);
        try
        {
            await JoinAsync(Sys);
            await JoinAsync(other);
            var node = StartNode(options, Regions.Sharded);
            using var otherNode = new SolverNode(other, Disk.Store, options, Regions.Sharded);
            Task<CurrentRegions> Registered() => node.Players.Ask<CurrentRegions>(GetCurrentRegions.Instance, Eagerly.Timeout);
            await AwaitConditionAsync(
                async () => (await Registered()).Regions.Count == 2, Eagerly.Timeout, TimeSpan.FromMilliseconds(50));

            var run = RunAsync(node);
            await Eagerly.Until(() => Disk.Store.Find("a")?.Checkpoint is not null);
            dam.Open();

            Assert.Equal(method.DirectFingerprint(), FingerprintOf(await run));
            Assert.Equal(2, relays.Count);
            Assert.Equal(1, CountEvents<Resumed>());
        }
        finally
        {
            Shutdown(other);
        }
    }

    private async Task JoinAsync(ActorSystem system)
    {
        using var timeout = new CancellationTokenSource(Eagerly.Timeout);
        await Cluster.Get(system).JoinAsync(Cluster.Get(Sys).SelfAddress, timeout.Token);
    }
}
