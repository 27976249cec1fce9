using System.Runtime.InteropServices;
using Cbo.Formulas.Graphs;
using Cbo.Lanes;
using Cbo.Proofs;
using Cbo.Rounds;

namespace Cbo.Adaptive;

/// <summary>A box of profiles, and for each player the move that came nearest to ruling out its parent.</summary>
internal sealed record ProfileBox(Interval[] Sides, double[] Moves)
{
    public static int LengthFor(int variables) => 3 * variables;

    public static ProfileBox From(ReadOnlySpan<double> numbers)
    {
        var variables = numbers.Length / LengthFor(1);
        return new([.. MemoryMarshal.Cast<double, Interval>(numbers[variables..])], [.. numbers[..variables]]);
    }

    public static IEnumerable<ProfileBox> AllIn(double[] numbers, int variables) =>
        numbers.Chunk(LengthFor(variables)).Select(record => From(record));

    public ProfileBox With(int k, Interval side) => this with { Sides = [.. Sides[..k], side, .. Sides[(k + 1)..]] };

    public double[] ToNumbers() => [.. Moves, .. MemoryMarshal.Cast<Interval, double>(Sides)];
}

/// <summary>Try to rule out each of these boxes of profiles.</summary>
/// <param name="Boxes">Each as <see cref="ProfileBox.ToNumbers"/>, end to end.</param>
internal sealed record ExclusionRequest(double[] Boxes) : RoundRequest(RoundKind.Exclusion)
{
    public override IStatelessRound Open(AdaptiveMethod method, NoiseKey key) =>
        new ExclusionRound(method.Joint!, [.. ProfileBox.AllIn(Boxes, method.Domains.Length)], method.PartCount, key);

    protected override double[][] ToVectors() => [Boxes];
}

/// <summary>Each part takes a run of the boxes, and reports what is left of them.</summary>
internal sealed class ExclusionRound(JointGame game, ProfileBox[] boxes, int parts, NoiseKey key) : IStatelessRound
{
    public double[] Play(int part, CancellationToken cancellation)
    {
        var (exclusion, left) = (new BoxExclusion(game), new List<double>());
        for (var index = part * boxes.Length / parts; index < (part + 1) * boxes.Length / parts; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var box = new ProfileBox([.. boxes[index].Sides], [.. boxes[index].Moves]);
            if (!exclusion.Excludes(box.Sides, box.Moves, key.With(index)))
                left.AddRange(box.ToNumbers());
        }

        return [.. left];
    }
}
