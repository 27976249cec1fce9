using System.Collections.Concurrent;
using Akka.Actor;
using Cbo.Actors.Barrier;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runtime;
using Cbo.Solving;

namespace Cbo.Actors.Tests.Barrier;

public sealed class FaultTests : NodeTestKit
{
    private readonly HashingMethod _method = new(PartCount: 5, Rounds: 80);

    [Theory]
    [InlineData(1, 8)]
    [InlineData(2, 8)]
    [InlineData(3, 0)]
    public async Task Lost_repeated_and_late_messages_change_no_bit_and_repeat_no_play(int seed, int stateWords)
    {
        var (network, plays) = (new FaultyLink(seed), 0);
        var method = _method with { StateWords = stateWords, OnPlay = (_, _) => Interlocked.Increment(ref plays) };

        var record = await RunAsync(StartNode(method.Options.Over(network)));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.Equal(5 * 80, plays);
        Assert.True(network.Faults > 20);
    }

    [Fact]
    public async Task Vectors_far_over_the_frame_limit_cross_a_bad_network()
    {
        var method = new HashingMethod(PartCount: 2, Rounds: 5) { Width = (3 * VectorSegment.MaxValues) - 1 };

        var record = await RunAsync(StartNode(method.Options.Over(new FaultyLink(4))));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
    }

    [Fact]
    public async Task A_slow_round_is_asked_after_and_only_a_lost_segment_is_sent_again()
    {
        const int Lost = 1;
        var (questions, copies) = (0, new int[6]);
        void Link(IActorRef to, object message, IActorRef from)
        {
            Interlocked.Add(ref questions, message is AskReports ? 1 : 0);
            if (message is not Broadcast { Segment.Index: var index } || Interlocked.Increment(ref copies[index]) > 1
                || index != Lost)
            {
                to.Tell(message, from);
            }
        }

        var method = new HashingMethod(PartCount: 1, Rounds: 1)
        {
            Width = 5 * VectorSegment.MaxValues,
            OnPlay = (_, _) => SpinWait.SpinUntil(() => Volatile.Read(ref questions) >= 5, Wait.Timeout),
        };
        var options = method.Options with { Link = Link, SerializesLocalRounds = true };

        var record = await RunAsync(StartNode(options));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.All(copies, (count, index) => Assert.True(index == Lost ? count > 1 : count == 1));
    }

    [Fact]
    public async Task Within_one_process_a_round_is_two_messages_however_large()
    {
        var sent = new ConcurrentQueue<IRoundMessage>();
        void Link(IActorRef to, object message, IActorRef from)
        {
            if (message is IRoundMessage ofRound)
                sent.Enqueue(ofRound);
            to.Tell(message, from);
        }

        var method = new HashingMethod(Rounds: 3) { Width = 5 * VectorSegment.MaxValues };

        var record = await RunAsync(StartNode(method.Options with { Link = Link }));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.Equal([1, 1, 2, 2, 3, 3], sent.Select(message => message.Round));
    }

    [Fact]
    public async Task Many_parts_are_assigned_in_a_few_messages()
    {
        var (method, assignments) = (new HashingMethod(PartCount: VectorSegment.MaxValues + 2, Rounds: 2) { StateWords = 0 }, 0);
        void Link(IActorRef to, object message, IActorRef from)
        {
            Interlocked.Add(ref assignments, message is AssignPart ? 1 : 0);
            to.Tell(message, from);
        }

        var record = await RunAsync(StartNode(method.Options with { Link = Link, RetryInterval = TimeSpan.FromDays(1) }));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.Equal(2, assignments);
    }

    [Theory]
    [InlineData(5, "/user/players/a%3A2")]
    [InlineData(6, "/user/relays/a")]
    [InlineData(7, "/user/barriers/a")]
    public async Task An_actor_that_is_stopped_again_and_again_on_a_bad_network_changes_no_bit(int seed, string victim)
    {
        var (network, nextKill) = (new FaultyLink(seed), 15);
        var method = _method with
        {
            OnPlay = (part, round) =>
            {
                if (part != 0 || round != nextKill)
                    return;
                nextKill += 15;
                Sys.ActorSelection(victim).Tell(PoisonPill.Instance);
            },
        };

        var record = await RunAsync(StartNode(method.Options.Over(network)));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.True(CountEvents<Resumed>() > BarrierActor.MaxCrashes);
    }

    [Fact]
    public async Task A_costly_round_is_stored_before_the_next_begins()
    {
        var stored = new ConcurrentQueue<long>();
        var method = new HashingMethod(PartCount: 1, Rounds: 5)
        {
            StateWords = 0,
            HasCostlyRounds = true,
            OnPlay = (_, _) => stored.Enqueue(Record.Progress.Done),
        };

        var record = await RunAsync(StartNode(method.Options with { Checkpoints = TestOptions.CheckpointsOnDemand }));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.Equal([0, 1, 2, 3, 4], stored);
    }

    [Fact]
    public async Task A_passing_crash_is_retried()
    {
        var crashes = 0;
        var method = _method with { OnPlay = (part, round) => Assert.False(part == 1 && round == 40 && crashes++ < 2) };

        var record = await RunAsync(StartNode(method.Options));

        Assert.Equal(method.DirectFingerprint(), FingerprintOf(record));
        Assert.Equal(2, CountEvents<Resumed>());
    }

    [Fact]
    public async Task A_run_that_keeps_crashing_fails_with_the_reason()
    {
        var method = _method with { OnPlay = (_, round) => ArgumentOutOfRangeException.ThrowIfEqual(round, 40) };

        var record = await RunAsync(StartNode(method.Options));

        Assert.Matches("3 times in a row .ArgumentOutOfRange", Assert.IsType<Failed>(record.End).Reason);
    }

    [Fact]
    public async Task A_failure_that_would_recur_ends_the_run_at_once_with_its_message()
    {
        var method = _method with { OnPlay = (_, _) => throw new RunFailedException("No cost is finite.") };

        var record = await RunAsync(StartNode(method.Options.Over(new FaultyLink(9))));

        Assert.Equal("No cost is finite.", Assert.IsType<Failed>(record.End).Reason);
        Assert.Equal(0, CountEvents<Resumed>());
    }

    [Theory]
    [InlineData("snapshot", "1")]
    [InlineData("journal", "NEW.manifest = 'chk1'")]
    public async Task A_write_that_fails_for_a_while_changes_no_bit(string table, string when)
    {
        Disk.Sql($"CREATE TRIGGER refuse BEFORE INSERT ON {table} WHEN {when} BEGIN SELECT RAISE(ABORT, 'refused'); END");
        var (gate, epochs) = (new RoundGate(40), new HashSet<long>());
        void Link(IActorRef to, object message, IActorRef from)
        {
            if (message is AssignPart assignment && epochs.Add(assignment.Epoch) && epochs.Count == 2)
            {
                Disk.Sql("DROP TRIGGER refuse");
                gate.Open();
            }

            gate.Link(to, message, from);
        }

        var record = await RunAsync(StartNode(_method.Options with { Link = Link }));

        Assert.Equal(_method.DirectFingerprint(), FingerprintOf(record));
        Assert.Equal(1, CountEvents<Resumed>());
    }

    [Fact]
    public async Task A_former_owner_can_store_nothing_more()
    {
        var gate = new RoundGate(0);
        StartNode(_method.Options with { Link = gate.Link }).Barriers.Tell(Submission());
        await Wait.Until(() => gate.Reached);
        var options = _method.Options with { Link = new RoundGate(0).Link };
        await using var successor = new EmbeddedEngine(Disk.Store, 1, options, new MethodCache(options), Disk.Open(options));
        var live = new LiveRun(Submission());
        successor.Supervise(live);
        await live.Accepted.Task.WaitAsync(Wait.Timeout);

        gate.Open();

        await FishForMessageAsync(message => message is StoreFailed, Wait.Timeout);
        Assert.Equal(2, Record.Sequence);
        Assert.Equal(1, CountEvents<Resumed>());
    }

    [Fact]
    public async Task A_late_start_does_not_revive_a_cancelled_run()
    {
        var node = StartNode(_method.Options with { Link = new RoundGate(3).Link });
        node.Barriers.Tell(Submission());
        node.Barriers.Tell(new CancelRun { Run = "a" });
        await FishForMessageAsync(message => message is RunUpdate { Ended: true }, Wait.Timeout);

        var record = await RunAsync(node);

        Assert.IsType<Cancelled>(record.End);
        Assert.Equal(0, CountEvents<Resumed>());
    }

    [Fact]
    public async Task A_finished_run_leaves_no_actors()
    {
        var gate = new RoundGate(3);
        var run = RunAsync(StartNode(_method.Options with { Link = gate.Link }));
        await Wait.Until(() => gate.Reached);
        string[] paths = ["barriers/a", "relays/a", .. Enumerable.Range(0, 5).Select(part => $"players/a%3A{part}")];
        var actors = await Task.WhenAll(paths.Select(path => Sys.ActorSelection($"/user/{path}").ResolveOne(Wait.Timeout)));

        gate.Open();
        await run;

        foreach (var actor in actors)
            await ExpectTerminatedAsync(Watch(actor), Wait.Timeout);
    }
}
