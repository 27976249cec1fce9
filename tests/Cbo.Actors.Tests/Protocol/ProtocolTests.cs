using System.Runtime.Serialization;
using Cbo.Actors.Protocol;
using Cbo.Model;
using Cbo.Solving;
using static Cbo.Actors.Tests.Protocol.RoundTripTests;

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
    public void An_unknown_manifest_is_refused() =>
        Assert.Throws<SerializationException>(() => ProtocolSerializer.Parse([], "System.String"));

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

    [Theory]
    [InlineData(0)]
    [InlineData(VectorSegment.MaxValues)]
    [InlineData((3 * VectorSegment.MaxValues) + 1)]
    public void Segments_in_any_order_give_the_vectors_bits_once(int length)
    {
        var random = new Random(length);
        var bits = Enumerable.Range(0, length).Select(_ => random.NextInt64(long.MinValue, long.MaxValue)).ToArray();
        var segments = VectorSegment.Split(Array.ConvertAll(bits, BitConverter.Int64BitsToDouble));
        VectorSegment[] arrivals = [.. segments, .. segments];
        random.Shuffle(arrivals);
        var assembler = new VectorAssembler();

        var vectors = arrivals.Select(segment => assembler.Add(Sent(new Reports { Segment = segment }).Segment))
            .OfType<double[]>();

        Assert.Equal(bits, Assert.Single(vectors.ToArray()).Select(BitConverter.DoubleToInt64Bits));
    }
}
