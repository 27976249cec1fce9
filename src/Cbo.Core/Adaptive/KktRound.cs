using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Rounds;

namespace Cbo.Adaptive;

/// <summary>Linearize your optimality conditions at this trial.</summary>
internal sealed record KktRequest(KktTrial Trial) : RoundRequest(RoundKind.Kkt)
{
    public static KktRequest From(List<double[]> vectors) => new(new KktTrial(vectors[0], vectors[1], vectors[2][0] != 0));

    public override IStatelessRound Open(AdaptiveMethod method, NoiseKey key)
    {
        var system = method.Verifier.Conditions!;
        return new KktRound(system, method.Partition, Trial, system.TapeValuesAt(Trial.Point));
    }

    protected override double[][] ToVectors() => [Trial.Point, Trial.Diagonal, [Trial.Convexifies ? 1 : 0]];
}

/// <summary>
/// A round in which each player differentiates its formulas and factors its block. Its report is a
/// <see cref="Linearization"/>.
/// </summary>
internal sealed class KktRound(KktSystem system, PlayerPartition partition, KktTrial trial, double[] tapeValues) : IStatelessRound
{
    public double[] Play(int part, CancellationToken cancellation)
    {
        var (first, end) = partition.PlayersOf(part);
        var origin = system.ReportStartOf(first);
        var report = new double[system.ReportStartOf(end) - origin];
        for (var player = first; player < end; player++)
        {
            cancellation.ThrowIfCancellationRequested();
            var own = (system.ReportStartOf(player) - origin)..(system.ReportStartOf(player + 1) - origin);
            system.Linearize(player, trial, tapeValues, report.AsSpan(own));
        }

        return report;
    }
}
