using Cbo.BestReplies;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Stages;

/// <summary>
/// Finds the one among a later mover's best replies that is best for the early movers, by adding a trace of their cost to its
/// own. That decides between equal moves, and barely shifts a strict optimum.
/// </summary>
internal sealed class TieBreak(StageLayout layout, double[] profile, int player, CancellationToken cancellation) : IPenaltyTerm
{
    // The early movers' share of the cost, when both are measured by how much they vary. Its square is near rounding.
    private const double Trace = 1e-7;

    // In units of the scales: a step that no error of a solve explains.
    private const double Apart = 1e-3;

    private readonly int _offset = layout.Game.Players[player].Offset, _dimension = layout.Game.Players[player].Dimension;
    private double _earlyCost, _ownCost, _weight;

    public bool IsSmooth() => false;

    /// <summary>The player's present cost is taken away first, or it would round the trace off.</summary>
    public void AddTo(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        var changes = EarlyChanges(points);
        for (var i = 0; i < changes.Length; i++)
            Points.Flat(costs)[i] = Points.Flat(costs)[i] - _ownCost + (_weight * changes[i]);
    }

    private static double Variation(ReadOnlySpan<double> changes) =>
        changes.ToArray().Select(Math.Abs).Where(double.IsNormal).DefaultIfEmpty(0).Average();

    /// <summary>Whether a short step along some variable, which the constraints may turn, leaves the cost as it is.</summary>
    private static bool IsFlat(Subproblem subproblem, double[] strategy)
    {
        var (here, axis) = (subproblem.Try(strategy).Cost, new double[strategy.Length]);
        for (var k = 0; k < axis.Length; k++)
        {
            Array.Clear(axis);
            axis[k] = subproblem.Scales[k];
            var costs = subproblem.Along(strategy, axis, Vector512.Create(1, -1, 0.1, -0.1, 0.03, -0.03, 0.01, -0.01));
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                if (subproblem.Distance(strategy, subproblem.MoveOnLastLine(lane).Point) > Apart
                    && costs[lane] - here <= Trace * Apart * Math.Abs(here))
                    return true;
            }
        }

        return false;
    }

    /// <returns>The profile with that reply, or null if the player's own move is it. The tie remains to be confirmed.</returns>
    public double[]? Find(BestReplyDynamics dynamics, NoiseKey key)
    {
        var (evaluated, strategy) = (layout.Game.At(profile), profile[_offset..(_offset + _dimension)]);
        var subproblem = dynamics.SubproblemOf(evaluated, profile, player, this);
        if (!layout.IsSmall && !subproblem.HasDiscrete && !IsFlat(dynamics.SubproblemOf(evaluated, profile, player), strategy))
            return null;

        var (probes, random) = (Points.Repeat(strategy), new RandomSequence(key));
        for (var k = 0; k < _dimension; k++)
        {
            for (var lane = 1; lane < Points.PerBlock; lane++)
            {
                var (domain, step) = (subproblem.Domains[k], random.Signed() * subproblem.Domains[k].Width);
                new Points(probes, _dimension)[lane, k] = domain.Clamp(domain.Reflect(strategy[k], step));
            }
        }

        Span<Block> costs = [Block.Zero];
        subproblem.Problem.Evaluate(probes, costs);
        (_ownCost, _earlyCost) = (costs[0][0], layout.EarlyCostOf(profile, cancellation));
        costs[0] -= Vector512.Create(_ownCost);
        var (own, early) = (Variation(Points.Flat(costs)), Variation(EarlyChanges(probes)));
        if (early == 0)
            return null;

        // The trace must stand out from the rounding of a large cost, and any weight will do beside a cost that is always zero.
        _weight = Trace * (own + Math.Abs(_ownCost)) is > 0 and var trace ? trace / early : 1;
        var reply = dynamics.ReplyOf(subproblem, subproblem.Try(strategy), profile, key.With(-1));
        double[] favoured = [.. profile[.._offset], .. reply.Point, .. profile[(_offset + _dimension)..]];
        return reply.IsAdmissible && !Equilibria.AreSame(layout.Domains, profile, favoured) ? favoured : null;
    }

    private double[] EarlyChanges(ReadOnlySpan<Block> points)
    {
        var (blocks, moved) = (points.ToArray(), profile.ToArray());
        var changes = new double[points.Length / _dimension * Points.PerBlock];
        for (var i = 0; i < changes.Length; i++)
        {
            new Points(blocks, _dimension).Read(i, moved.AsSpan(_offset, _dimension));
            changes[i] = layout.EarlyCostOf(moved, cancellation) - _earlyCost;
        }

        return changes;
    }
}
