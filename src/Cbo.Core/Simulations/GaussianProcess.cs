using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Simulations;

/// <summary>
/// A player's cost as a Gaussian process, given some observations of it (Rasmussen and Williams 2006). Only differences of a
/// cost matter in a game, so it gives the uncertainty of those. For one thread at a time.
/// </summary>
internal sealed class GaussianProcess : ICostModel
{
    private readonly int[] _variables;
    private readonly double[] _origin, _inverseLengths, _weights;
    private readonly double[][] _points, _undefined;
    private readonly double _scale, _variance;
    private readonly DenseCholesky _factor;
    private readonly Block[] _at, _covariances;

    private GaussianProcess(
        Observation[] defined, IEnumerable<Observation> undefined, double[] widths, Fit fit, CancellationToken cancellation)
    {
        _variables = [.. Enumerable.Range(0, widths.Length).Where(k => widths[k] > 0)];
        _origin = defined[0].Profile;
        var (costs, slopes) = fit == Fit.Local
            ? ([.. defined.Select(each => each.Cost)], [.. defined.Select(_ => 1.0)])
            : Compress([.. defined.Select(each => each.Cost)]);
        var level = costs.Average();
        var scale = _scale = costs.Max() - costs.Min() is > 0 and var spread ? spread / 4 : double.Epsilon;
        var values = Array.ConvertAll(costs, cost => (cost - level) / scale);
        var noise = defined.Any(each => each.IsNoisy)
            ? defined.Select((first, i) => defined.Select((second, j) =>
                Math.Clamp(first.CovarianceWith(second) * slopes[i] * slopes[j] / scale / scale, -1e12, 1e12)).ToArray()).ToArray()
            : null;

        _inverseLengths = Array.ConvertAll(_variables, k => 1 / widths[k]);
        var kernel = new KernelFit(Array.ConvertAll(defined, Place), values, noise, fit == Fit.Trend ? 0.1 : 1e-7, cancellation);
        _inverseLengths = [.. _inverseLengths.Zip(kernel.InverseLengths, (first, second) => first * second)];
        (_points, _undefined) = (Array.ConvertAll(defined, Place), [.. undefined.Select(Place)]);
        (_variance, _factor, _weights) = (kernel.Variance, kernel.Factor, kernel.Factor.Solve(values));
        (_at, _covariances) = (new Block[_variables.Length], new Block[defined.Length]);
    }

    /// <summary>What a model is for.</summary>
    public enum Fit
    {
        /// <summary>The broad shape of a cost. Ripples are smoothed over, and the worst costs are compressed.</summary>
        Trend,

        /// <summary>Every dip of a cost. The worst costs are compressed.</summary>
        Detail,

        /// <summary>A cost near one profile, in its own units throughout.</summary>
        Local,
    }

    /// <summary>Null if the cost was defined in none of the observations.</summary>
    /// <param name="widths">The size of the region in each variable. The model ignores those of no width.</param>
    public static GaussianProcess? Of(IReadOnlyList<Observation> seen, double[] widths, Fit fit, CancellationToken cancellation) =>
        seen.Where(each => each.IsDefined).ToArray() is [_, ..] defined
            ? new GaussianProcess(defined, seen.Where(each => !each.IsDefined), widths, fit, cancellation)
            : null;

    /// <summary>The mean, less a constant. It is NaN where the nearest observation was undefined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Block CostAt(ReadOnlySpan<Block> profiles)
    {
        MoveTo(profiles);
        var (sum, nearest) = (Block.Zero, Vector512.Create(double.PositiveInfinity));
        for (var i = 0; i < _points.Length; i++)
        {
            var distance = SquaredDistanceTo(_points[i]);
            (sum, nearest) = (sum + (KernelFit.Correlation(distance) * _weights[i]), VectorMath.AtMost(nearest, distance));
        }

        foreach (var point in _undefined)
            sum = Vector512.ConditionalSelect(Vector512.LessThan(SquaredDistanceTo(point), nearest), Vector512.Create(double.NaN), sum);
        return sum * (_variance * _scale);
    }

    /// <summary>The cost less this many standard deviations of its difference from the cost at a baseline.</summary>
    public ICostModel LowerBound(double[] baseline, double deviations) => new Bound(this, baseline, deviations);

    /// <summary>The covariance of two differences of the cost, each between a pair of profiles.</summary>
    public double Covariance((double[] To, double[] From) first, (double[] To, double[] From) second)
    {
        var profiles = new Block[_origin.Length];
        double[][] all = [first.To, first.From, second.To, second.From];
        for (var lane = 0; lane < all.Length; lane++)
            new Points(profiles, profiles.Length).Write(lane, all[lane]);
        MoveTo(profiles);
        var prior = KernelFit.Correlation(SquaredDistanceTo(Place(first.To))) - KernelFit.Correlation(SquaredDistanceTo(Place(first.From)));
        var covariance = _variance * (prior[2] - prior[3]);
        foreach (var row in WhitenedCovariances())
            covariance -= (row[0] - row[1]) * (row[2] - row[3]);
        return covariance * _scale * _scale;
    }

    /// <summary>
    /// Near a pole, a few huge costs would drown the shape of all others. Taking logarithms of those changes no best move.
    /// </summary>
    private static (double[] Costs, double[] Slopes) Compress(double[] costs)
    {
        const int HeavyTail = 10;
        var sorted = costs.Order().ToArray();
        var knee = sorted[(sorted.Length - 1) * 3 / 4];
        var unit = knee - sorted[0];
        var excesses = Array.ConvertAll(costs, cost => unit > 0 && sorted[^1] - knee > HeavyTail * unit ? (cost - knee) / unit : 0);
        return ([.. costs.Select((cost, i) => excesses[i] > 0 ? knee + (unit * VectorMath.Log(1 + excesses[i])) : cost)],
            [.. excesses.Select(excess => 1 / (1 + Math.Max(0, excess)))]);
    }

    private double[] Place(Observation observation) => Place(observation.Profile);

    private double[] Place(double[] profile) => [.. _variables.Select((k, index) => (profile[k] - _origin[k]) * _inverseLengths[index])];

    private void MoveTo(ReadOnlySpan<Block> profiles)
    {
        for (var index = 0; index < _at.Length; index++)
            _at[index] = (profiles[_variables[index]] - Vector512.Create(_origin[_variables[index]])) * _inverseLengths[index];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block SquaredDistanceTo(double[] point)
    {
        var sum = Block.Zero;
        for (var index = 0; index < point.Length; index++)
        {
            var gap = _at[index] - Vector512.Create(point[index]);
            sum += gap * gap;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Block[] WhitenedCovariances()
    {
        for (var i = 0; i < _points.Length; i++)
            _covariances[i] = KernelFit.Correlation(SquaredDistanceTo(_points[i])) * _variance;
        _factor.Whiten(_covariances);
        return _covariances;
    }

    private sealed class Bound : ICostModel
    {
        private readonly GaussianProcess _process;
        private readonly double[] _baseline;
        private readonly Block[] _whitened;
        private readonly double _deviations;

        public Bound(GaussianProcess process, double[] baseline, double deviations)
        {
            process.MoveTo(Points.Repeat(baseline));
            (_process, _baseline, _deviations) = (process, process.Place(baseline), deviations);
            _whitened = [.. process.WhitenedCovariances()];
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Block CostAt(ReadOnlySpan<Block> profiles)
        {
            var mean = _process.CostAt(profiles);
            var variance = (Block.One - KernelFit.Correlation(_process.SquaredDistanceTo(_baseline))) * (2 * _process._variance);
            var whitened = _process.WhitenedCovariances();
            for (var i = 0; i < whitened.Length; i++)
                variance -= (whitened[i] - _whitened[i]) * (whitened[i] - _whitened[i]);
            return mean - (Vector512.Sqrt(VectorMath.AtLeast(variance, Block.Zero)) * (_deviations * _process._scale));
        }
    }
}
