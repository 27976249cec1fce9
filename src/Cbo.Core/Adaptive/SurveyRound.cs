using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Adaptive;

/// <summary>The round in which players measure their part of the <see cref="Gauge"/>.</summary>
internal sealed class SurveyRound : IRound
{
    /// <summary>
    /// A player reports these, and then how far it can sway each shared constraint. The stake is what a step of one unit
    /// changes its cost by; the bend is the part of that due to curvature, or the stake again if there is none.
    /// </summary>
    public const int Stake = 0, Bend = 1, Evaluations = 2, Scalars = 3;

    private readonly AdaptiveMethod _method;
    private readonly double[] _profile;
    private readonly double[] _units;
    private readonly NoiseKey _key;
    private readonly EvaluatedProfile[] _evaluated;

    public SurveyRound(AdaptiveMethod method, double[] profile, NoiseKey key)
    {
        (_method, _profile, _key, _units) = (method, profile, key, Domain.Scales(method.Domains, profile));

        // With the rivals shifted as well, because a player may be indifferent to its own move at the profile itself.
        _evaluated = [method.Game.At(profile), method.Game.At(Shift(.., new RandomSequence(key.With(-1))))];
    }

    public double[] Play(int index)
    {
        var player = _method.Game.Players[index];
        var (own, random) = (player.Offset..(player.Offset + player.Dimension), new RandomSequence(_key.With(index)));
        var block = Points.Repeat(_profile.AsSpan(own));
        for (var lane = 1; lane < Points.PerBlock; lane++)
            new Points(block, player.Dimension).Write(lane, Shift(own, random));

        // Each point's half-way point too, for the curvature.
        Block[] points = [.. block, .. block.Select(values => (values + Vector512.Create(values[0])) / 2)];
        var costs = new Block[4];
        _evaluated[0].ProblemOf(index).Evaluate(points, costs.AsSpan(0, 2));
        _evaluated[1].ProblemOf(index).Evaluate(points, costs.AsSpan(2, 2));
        var report = new double[Scalars + _method.SharedCount];
        report[Stake] = TypicalChange([costs[0], costs[2]]) is > 0 and var stake ? stake : 1;
        report[Bend] = TypicalChange([(costs[0] - (2 * costs[1])) * 4, (costs[2] - (2 * costs[3])) * 4]) is var bend
            && bend > 1e-9 * report[Stake] ? bend : report[Stake];
        report[Evaluations] = costs.Length * Points.PerBlock;
        if (_method.SharedCount == 0)
            return report;

        var problem = _evaluated[0].ProblemOf(index);
        var excesses = new Block[problem.Constraints.Length];
        problem.EvaluateConstraints(block, excesses);
        for (var slot = 0; slot < excesses.Length && problem.Constraints[slot] < _method.SharedCount; slot++)
            report[Scalars + problem.Constraints[slot]] = TypicalChange([excesses[slot]]);
        return report;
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
