using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Adaptive;

/// <summary>Measure the <see cref="Scaling"/> at this profile.</summary>
internal sealed record ScalingRequest(double[] Profile) : RoundRequest(RoundKind.Scaling)
{
    public static ScalingRequest From(List<double[]> vectors) => new(vectors[0]);

    public override IStatelessRound Open(AdaptiveMethod method, NoiseKey key) => new ScalingRound(method, Profile, key);

    protected override double[][] ToVectors() => [Profile];
}

/// <summary>
/// The round in which players measure the <see cref="Scaling"/>. Each reports its stake, the part of that due to curvature,
/// how many shared constraints it is in, and for each of those its index and what a step of one unit changes it by.
/// </summary>
internal sealed class ScalingRound : IStatelessRound
{
    public const int EvaluationsPerPlayer = 4 * Points.PerBlock;

    // Curvature below this share of the stake is rounding, and the stake stands in for it.
    private const double LeastCurvature = 1e-9;

    private readonly AdaptiveMethod _method;
    private readonly double[] _profile;
    private readonly double[] _units;
    private readonly NoiseKey _key;
    private readonly EvaluatedProfile[] _evaluated;

    public ScalingRound(AdaptiveMethod method, double[] profile, NoiseKey key)
    {
        (_method, _profile, _key, _units) = (method, profile, key, Domain.Scales(method.Domains, profile));

        // With the rivals shifted as well, because a player may be indifferent to its own move at the profile itself.
        _evaluated = [method.Game.At(profile), method.Game.At(Shift(.., new RandomSequence(key.With(-1))))];
    }

    public static Scaling Read(AdaptiveMethod method, double[] profile, IReadOnlyList<double[]> reports)
    {
        var (stakes, player) = (new double[method.Partition.PlayerCount], 0);
        var sums = new (double Response, double Sensitivity, int Players)[method.SharedCount];
        foreach (var report in reports)
        {
            for (var at = 0; at < report.Length; player++)
            {
                (stakes[player], var curvature, var count) = (report[at], report[at + 1], (int)report[at + 2]);
                for (at += 3; count > 0; count--, at += 2)
                {
                    // A price of 1 changes the player's share of the excess by about sensitivity^2 / curvature.
                    ref var sum = ref sums[(int)report[at]];
                    var sensitivity = report[at + 1];
                    sum.Response += sensitivity * sensitivity / curvature;
                    sum.Sensitivity += sensitivity;
                    sum.Players++;
                }
            }
        }

        // The penalty undoes the players' average response.
        var priceUnits = sums.Select(sum => double.IsNormal(sum.Response) ? sum.Sensitivity / sum.Response : 1);
        var penalties = sums.Select(sum => double.IsNormal(sum.Response) ? sum.Players / sum.Response : 1);
        return new Scaling([.. Domain.Scales(method.Domains, profile), .. priceUnits], stakes, [.. penalties]);
    }

    public double[] Play(int part, CancellationToken cancellation)
    {
        var report = new List<double>();
        for (var (player, end) = _method.Partition.PlayersOf(part); player < end; player++)
            Measure(player, report, cancellation);
        return [.. report];
    }

    private void Measure(int player, List<double> report, CancellationToken cancellation)
    {
        var (own, random) = (_method.Partition.VariablesOf(player), new RandomSequence(_key.With(player)));
        var block = Points.Repeat(_profile.AsSpan(own));
        for (var lane = 1; lane < Points.PerBlock; lane++)
            new Points(block, block.Length).Write(lane, Shift(own, random));

        // Each point's half-way point too, for the curvature.
        Block[] points = [.. block, .. block.Select(values => (values + Vector512.Create(values[0])) / 2)];
        var costs = new Block[EvaluationsPerPlayer / Points.PerBlock];
        var problem = _evaluated[0].ProblemOf(player, cancellation);
        problem.Evaluate(points, costs.AsSpan(0, 2));
        _evaluated[1].ProblemOf(player, cancellation).Evaluate(points, costs.AsSpan(2, 2));
        var stake = TypicalChange([costs[0], costs[2]]) is > 0 and var change ? change : 1;
        var curvature = TypicalChange([(costs[0] - (2 * costs[1])) * 4, (costs[2] - (2 * costs[3])) * 4]);
        report.AddRange(stake, curvature > LeastCurvature * stake ? curvature : stake, 0);
        if (problem.Constraints.IsEmpty || problem.Constraints[0] >= _method.SharedCount)
            return;

        var (countAt, excesses) = (report.Count - 1, new Block[problem.Constraints.Length]);
        problem.EvaluateConstraints(block, excesses);
        for (var slot = 0; slot < excesses.Length && problem.Constraints[slot] < _method.SharedCount; slot++)
        {
            if (TypicalChange([excesses[slot]]) is > 0 and var sensitivity)
            {
                report.AddRange(problem.Constraints[slot], sensitivity);
                report[countAt]++;
            }
        }
    }

    /// <summary>The median difference between a block's first defined lane and its others, or zero if there is none.</summary>
    private static double TypicalChange(ReadOnlySpan<Block> blocks)
    {
        var changes = new List<double>();
        foreach (var values in blocks)
        {
            var first = double.NaN;
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                if (!double.IsFinite(first))
                    first = values[lane];
                else if (Math.Abs(values[lane] - first) is > 0 and < double.PositiveInfinity and var change)
                    changes.Add(change);
            }
        }

        changes.Sort();
        return changes.Count == 0 ? 0 : changes[changes.Count / 2];
    }

    private double[] Shift(Range variables, RandomSequence random)
    {
        var shifted = _profile[variables];
        var domains = _method.Domains.AsSpan(variables);
        for (var k = 0; k < shifted.Length; k++)
            shifted[k] = domains[k].Clamp(domains[k].Reflect(shifted[k], random.Signed() * _units.AsSpan(variables)[k]));
        return shifted;
    }
}
