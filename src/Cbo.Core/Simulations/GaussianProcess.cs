using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Simulations;

/// <summary>What a <see cref="GaussianProcess"/> is for.</summary>
internal enum ModelPurpose
{
    /// <summary>The broad shape of a cost. Ripples are smoothed over, and the worst costs are compressed.</summary>
    Shape,

    /// <summary>Every dip of a cost. The worst costs are compressed.</summary>
    Detail,

    /// <summary>A cost near one profile, in its own units throughout.</summary>
    Local,
}

/// <summary>
/// A player's cost as a Gaussian process, given some observations of it (Rasmussen and Williams 2006). Only differences of a
/// cost matter in a game, so it gives the uncertainty of those. For one thread at a time.
/// </summary>
internal sealed class GaussianProcess : ICostModel
{
    // The prior variance of a quadratic trend, beside costs of variance 1. It leaves the terms to the data. Without a trend,
    // noisy data could never show that a cost is plain enough for wide differences.
    private const double TrendVariance = 30;

    private const double MostNoise = 1e12;

    private readonly int[] _variables;
    private readonly double[] _origin, _widths, _inverseLengths, _weights;
    private readonly double[][] _points, _undefined;
    private readonly double _scale, _variance, _trend;
    private readonly DenseCholesky _factor;
    private readonly Block[] _at, _covariances;

    private GaussianProcess(
        Observation[] defined, IEnumerable<Observation> undefined, double[] widths, ModelPurpose purpose,
        CancellationToken cancellation)
    {
        (_widths, _variables) = (widths, [.. Enumerable.Range(0, widths.Length).Where(k => widths[k] > 0)]);
        _origin = [.. widths.Select((_, k) => defined.Average(each => each.Profile[k]))];
        _points = [.. defined.Select(each => Place(each.Profile))];
        _undefined = [.. undefined.Select(each => Place(each.Profile))];
        (_at, _covariances) = (new Block[_variables.Length], new Block[defined.Length]);

        var costs = Array.ConvertAll(defined, each => each.Cost);
        var slopes = purpose == ModelPurpose.Local ? Array.ConvertAll(costs, _ => 1.0) : Compress(costs);
        var level = costs.Average();
        _scale = Math.Max((costs.Max() - costs.Min()) / 4, PlayerProblem.Tiny);
        var values = Array.ConvertAll(costs, cost => (cost - level) / _scale);

        _trend = defined.Any(each => each.IsNoisy) ? TrendVariance : 0;
        var known = _trend > 0 ? _points.Select((_, i) => _points.Select((_, j) => Known(i, j)).ToArray()).ToArray() : null;
        var kernel = new KernelFit(_points, values, known, PriorOf(purpose, isNoisy: _trend > 0), cancellation);
        (_inverseLengths, _variance, _factor) = (kernel.InverseLengths, kernel.Variance, kernel.Factor);
        _weights = _factor.Solve(values);

        double Known(int i, int j)
        {
            var noise = defined[i].CovarianceWith(defined[j]) * slopes[i] * slopes[j] / _scale / _scale;
            return Math.Clamp(noise, -MostNoise, MostNoise) + Trend(Vector512.Create(Vectors.Dot(_points[i], _points[j])))[0];
        }
    }

    /// <summary>Null if the cost was defined in none of the observations.</summary>
    /// <param name="widths">The size of the region in each variable. The model ignores those of no width.</param>
    public static GaussianProcess? Of(
        Observation[] seen, double[] widths, ModelPurpose purpose, CancellationToken cancellation) =>
        Array.FindAll(seen, each => each.IsDefined) is [_, ..] defined
            ? new GaussianProcess(defined, seen.Where(each => !each.IsDefined), widths, purpose, cancellation)
            : null;

    /// <summary>The mean, less a constant. It is NaN where the nearest observation was undefined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Block CostAt(ReadOnlySpan<Block> profiles)
    {
        MoveTo(profiles);
        var (sum, nearest) = (Block.Zero, Vector512.Create(double.PositiveInfinity));
        for (var i = 0; i < _points.Length; i++)
        {
            sum += Kernel(_points[i], out var distance) * _weights[i];
            nearest = VectorMath.AtMost(nearest, distance);
        }

        foreach (var point in _undefined)
        {
            Kernel(point, out var distance);
            sum = Vector512.ConditionalSelect(Vector512.LessThan(distance, nearest), Vector512.Create(double.NaN), sum);
        }

        return sum * _scale;
    }

    /// <summary>The cost less this many standard deviations of its difference from the cost at a baseline.</summary>
    public ICostModel LowerBound(double[] baseline, double deviations) => new Bound(this, baseline, deviations);

    /// <summary>The covariance of two differences of the cost, each between a pair of profiles.</summary>
    public double Covariance((double[] To, double[] From) first, (double[] To, double[] From) second)
    {
        var profiles = new Block[_origin.Length];
        foreach (var (lane, profile) in new[] { first.To, first.From, second.To, second.From }.Index())
            new Points(profiles, profiles.Length).Write(lane, profile);
        MoveTo(profiles);
        var prior = Kernel(Place(first.To), out _) - Kernel(Place(first.From), out _);
        var covariance = prior[2] - prior[3];
        foreach (var row in WhitenedCovariances())
            covariance -= (row[0] - row[1]) * (row[2] - row[3]);
        return covariance * _scale * _scale;
    }

    /// <summary>Noise passes for fine detail, so it calls for more evidence of that. A stencil shows none at all.</summary>
    private static KernelPrior PriorOf(ModelPurpose purpose, bool isNoisy) => new(
        LeastLength: purpose == ModelPurpose.Local ? 0.4 : 4e-3,
        LengthWeight: isNoisy ? 1.2 : 0.3,
        MostNugget: purpose == ModelPurpose.Shape ? 0.1 : 1e-7);

    /// <summary>
    /// Near a pole, a few huge costs would drown the shape of all others. Taking logarithms of those changes no best move.
    /// Gives the slope of that change at each cost.
    /// </summary>
    private static double[] Compress(double[] costs)
    {
        const int HeavyTail = 10;
        var sorted = costs.Order().ToArray();
        var knee = sorted[(sorted.Length - 1) * 3 / 4];
        var (unit, slopes) = (knee - sorted[0], Array.ConvertAll(costs, _ => 1.0));
        for (var i = 0; i < costs.Length && unit > 0 && sorted[^1] - knee > HeavyTail * unit; i++)
        {
            if (Math.Min(1 + ((costs[i] - knee) / unit), double.MaxValue) is > 1 and var ratio)
                (costs[i], slopes[i]) = (knee + (unit * VectorMath.Log(ratio)), 1 / ratio);
        }

        return slopes;
    }

    private double[] Place(double[] profile) => Array.ConvertAll(_variables, k => (profile[k] - _origin[k]) / _widths[k]);

    private void MoveTo(ReadOnlySpan<Block> profiles)
    {
        var index = 0;
        foreach (var k in _variables)
            _at[index++] = (profiles[k] - Vector512.Create(_origin[k])) / _widths[k];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block Trend(Block product)
    {
        var linear = Block.One + (product * 2);
        return linear * linear * _trend;
    }

    /// <summary>
    /// The prior covariance of the cost at a point with that at the eight points of the last <see cref="MoveTo"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block Kernel(double[] point, out Block squaredDistance)
    {
        (squaredDistance, var product) = (Block.Zero, Block.Zero);
        for (var index = 0; index < point.Length; index++)
        {
            var gap = (_at[index] - Vector512.Create(point[index])) * _inverseLengths[index];
            (squaredDistance, product) = (squaredDistance + (gap * gap), product + (_at[index] * point[index]));
        }

        return (KernelFit.Correlation(squaredDistance) * _variance) + Trend(product);
    }

    private Block PriorVariance() =>
        Vector512.Create(_variance) + Trend(_at.Aggregate(Block.Zero, (sum, coordinate) => sum + (coordinate * coordinate)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Block[] WhitenedCovariances()
    {
        for (var i = 0; i < _points.Length; i++)
            _covariances[i] = Kernel(_points[i], out _);
        _factor.Whiten(_covariances);
        return _covariances;
    }

    private sealed class Bound : ICostModel
    {
        private readonly GaussianProcess _process;
        private readonly double[] _baseline;
        private readonly Block[] _whitened;
        private readonly Block _variance;
        private readonly double _deviations;

        public Bound(GaussianProcess process, double[] baseline, double deviations)
        {
            process.MoveTo(Points.Repeat(baseline));
            (_process, _baseline, _deviations) = (process, process.Place(baseline), deviations);
            (_variance, _whitened) = (process.PriorVariance(), [.. process.WhitenedCovariances()]);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Block CostAt(ReadOnlySpan<Block> profiles)
        {
            var mean = _process.CostAt(profiles);
            var variance = _variance + _process.PriorVariance() - (_process.Kernel(_baseline, out _) * 2);
            var whitened = _process.WhitenedCovariances();
            for (var i = 0; i < whitened.Length; i++)
                variance -= (whitened[i] - _whitened[i]) * (whitened[i] - _whitened[i]);
            return mean - (Vector512.Sqrt(VectorMath.AtLeast(variance, Block.Zero)) * (_deviations * _process._scale));
        }
    }
}
