using System.Runtime.Serialization;
using Cbo.Actors.Protocol;
using Cbo.Games;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Tests.Protocol;

public sealed class ProtocolTests
{
    private static readonly SolveRequest Request = new(
        new GameSource("märkte.toml", "name = 'α'")
        {
            Overrides = new Dictionary<string, string> { ["n"] = "5", ["tax"] = "0.1" },
            Columns = new Dictionary<string, double[]> { ["cost"] = [1, 0.1 + 0.2] },
        },
        new SolverSettings { Method = MethodKind.Adaptive, Seed = ulong.MaxValue, Dt = 0.1 + 0.2, Equilibria = 3 })
    {
        Profile = [double.Epsilon, 2],
    };

    [Fact]
    public void Every_kind_of_message_comes_back_as_itself()
    {
        foreach (var type in ProtocolSerializer.Types)
            Assert.IsType(type, RoundTrip((IMessage)Activator.CreateInstance(type)!));
    }

    [Fact]
    public void An_unknown_manifest_is_refused() =>
        Assert.Throws<SerializationException>(() => ProtocolSerializer.Parse([], "System.String"));

    [Fact]
    public void A_request_comes_back_whole()
    {
        foreach (var request in new[] { Request, HashingMethod.Request })
        {
            var stored = RoundTrip(new Submitted { Request = StoredRequest.From(request) }).Request;
            Assert.Equivalent(request, stored.ToRequest(), strict: true);
        }
    }

    [Fact]
    public void Requests_differ_by_what_changes_the_run_and_not_by_the_files_path()
    {
        string? Difference(GameSource game) =>
            StoredRequest.From(Request).DifferenceFrom(StoredRequest.From(Request with { Game = game }));

        Assert.Null(Difference(Request.Game with { Origin = "./elsewhere.toml" }));
        Assert.Null(Difference(Request.Game with { Overrides = Request.Game.Overrides.Reverse().ToDictionary() }));
        Assert.Equal("another game", Difference(Request.Game with { Text = "name = 'b'" }));
        Assert.Equal("other --set values", Difference(Request.Game with { Overrides = new Dictionary<string, string>() }));
        Assert.Equal(
            "other numbers in a CSV column",
            Difference(Request.Game with { Columns = new Dictionary<string, double[]> { ["cost"] = [1, 0.3] } }));
    }

    [Fact]
    public void A_solution_comes_back_whole_and_keeps_zero_apart_from_missing()
    {
        var answer = new Answer(
            [new("a", ["x", "y"], [1, double.NaN], 0, new PlayerCheck(0.5, [2, 3], true)), new("b", ["z"], [4], -1, null)],
            [new("x <= 1", 0.25, 0), new("y <= 1", 1, null)]);
        var bare = new Solution(Verdict.Diverged, answer, 7, 8, "f00");
        var full = bare with
        {
            Verdict = Verdict.NotFound,
            Reason = "Why.",
            Variance = 0,
            Equilibria = [answer],
            History = [new(1, 0, null, double.PositiveInfinity, null), new(2, null, 3, null, 4)],
        };

        foreach (var solution in new[] { bare, bare with { Equilibria = [] }, full })
        {
            var stored = RoundTrip(new Finished { Solution = StoredSolution.From(solution) }).Solution;
            Assert.Equivalent(solution, stored.ToSolution(), strict: true);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Chunk.MaxValues)]
    [InlineData((3 * Chunk.MaxValues) + 1)]
    public void Chunks_in_any_order_give_the_vectors_bits_once(int length)
    {
        var random = new Random(length);
        var bits = Enumerable.Range(0, length).Select(_ => random.NextInt64(long.MinValue, long.MaxValue)).ToArray();
        var chunks = Chunk.Split(Array.ConvertAll(bits, BitConverter.Int64BitsToDouble));
        Chunk[] arrivals = [.. chunks, .. chunks];
        random.Shuffle(arrivals);
        var joiner = new ChunkJoiner();

        var vectors = arrivals.Select(chunk => joiner.Add(RoundTrip(new Reports { Chunk = chunk }).Chunk)).OfType<double[]>();

        Assert.Equal(bits, Assert.Single(vectors.ToArray()).Select(BitConverter.DoubleToInt64Bits));
    }

    private static T RoundTrip<T>(T message)
        where T : IMessage =>
        (T)ProtocolSerializer.Parse(message.ToByteArray(), ProtocolSerializer.ManifestOf(message.GetType()));
}
