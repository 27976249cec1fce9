using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Simulations;

/// <summary>
/// The terms of a player's cost, up to second order, that depend on its own variables. Each comes from differences along those
/// variables, so a term that the rivals alone decide does no harm, however large it is.
/// </summary>
internal sealed class QuadraticModel(SimulatedGame game, int player) : ICostModel
{
    private readonly int[] _own = game.FreeOf(player);
    private readonly double[] _slopes = new double[game.Domains.Length];

    // For each own variable, how its slope changes with every variable.
    private readonly Dictionary<int, double[]> _hessian =
        game.FreeOf(player).ToDictionary(k => k, _ => new double[game.Domains.Length]);

    private double[]? _centre;

    /// <summary>The profiles that <see cref="Fit"/> reads.</summary>
    /// <param name="flanks">For each variable, two values near the centre's.</param>
    /// <param name="crosses">Whether to measure how each variable acts on the slope of another, which takes most of them.</param>
    public IEnumerable<double[]> Stencil(double[] centre, (double First, double Second)[] flanks, bool crosses)
    {
        yield return centre;
        foreach (var k in _own)
        {
            yield return centre.With(k, flanks[k].First);
            yield return centre.With(k, flanks[k].Second);
            foreach (var other in game.Free.Where(other => crosses && other != k))
            {
                yield return centre.With(other, flanks[other].First);
                yield return centre.With(other, flanks[other].First).With(k, flanks[k].First);
            }
        }
    }

    /// <summary>Fits the model, and narrows the box where the cost is undefined on one side.</summary>
    public void Fit(EvaluationLog log, double[] centre, (double First, double Second)[] flanks, bool crosses, Domain[] box)
    {
        var here = log.CostAt(player, centre);
        foreach (var k in _own)
        {
            var (first, second) = (SlopeTo(k, flanks[k].First), SlopeTo(k, flanks[k].Second));
            var (row, before) = (_hessian[k], _slopes[k]);
            var curvature = 2 * (first - second) / (flanks[k].First - flanks[k].Second);
            row[k] = double.IsFinite(curvature) ? curvature : 0;
            _slopes[k] = double.IsFinite(first) ? first - (row[k] * (flanks[k].First - centre[k]) / 2)
                : double.IsFinite(second) ? second : 0;

            // Beyond its three points, a parabola that bends down would promise gains where there may be only a fixed cost.
            if ((flanks[k].First - centre[k]) * (flanks[k].Second - centre[k]) > 0)
                row[k] = Math.Max(0, row[k]);
            foreach (var other in game.Free.Where(other => crosses && other != k))
            {
                var shifted = centre.With(other, flanks[other].First);
                var rise = log.CostAt(player, shifted.With(k, flanks[k].First)) - log.CostAt(player, shifted);
                var cross = ((rise / (flanks[k].First - centre[k])) - first) / (flanks[other].First - centre[other]);
                row[other] = double.IsFinite(cross) ? cross : 0;
            }

            if (!crosses && _centre is not null)
                UpdateCrosses(k, [.. centre.Zip(_centre, (to, from) => to - from)], _slopes[k] - before, box);
        }

        _centre = centre;

        double SlopeTo(int k, double value)
        {
            var slope = (log.CostAt(player, centre.With(k, value)) - here) / (value - centre[k]);
            if (double.IsNaN(slope))
                box[k] = value > centre[k] ? box[k] with { To = centre[k] } : box[k] with { From = centre[k] };
            return slope;
        }
    }

    public Block CostAt(ReadOnlySpan<Block> profiles)
    {
        var cost = Block.Zero;
        foreach (var k in _own)
        {
            var (slope, row) = (Vector512.Create(_slopes[k]), _hessian[k]);
            foreach (var other in game.Free)
            {
                // A product of two own variables is in the rows of both.
                var weight = other >= _own[0] && other <= _own[^1] ? row[other] / 2 : row[other];
                slope += (profiles[other] - Vector512.Create(_centre![other])) * weight;
            }

            cost += slope * (profiles[k] - Vector512.Create(_centre![k]));
        }

        return cost;
    }

    /// <summary>The least change that explains how a slope changed over the last step (Broyden 1965).</summary>
    private void UpdateCrosses(int k, double[] step, double change, Domain[] box)
    {
        var row = _hessian[k];
        var direction = step.Zip(box.Widths(), (length, width) => width > 0 ? length / width / width : 0).ToArray();
        var factor = (change - Vectors.Dot(row, step)) / Vectors.Dot(direction, step);
        foreach (var other in game.Free.Where(other => other != k && double.IsFinite(factor)))
            row[other] += factor * direction[other];
    }
}
