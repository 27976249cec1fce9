using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Numerics;

/// <summary>What is believed of a function before any data.</summary>
/// <param name="LengthWeight">The precision of a log-normal prior on each length scale, whose median is 1.</param>
/// <param name="MostNugget">The largest share of the variance that may be put down to detail too fine for the data.</param>
internal readonly record struct KernelPrior(double LeastLength, double LengthWeight, double MostNugget);

/// <summary>
/// Chooses a Gaussian process's variance, length scales and nugget by their marginal likelihood (Rasmussen and Williams 2006,
/// section 5.4). The kernel is rational quadratic, which is as smooth as a Gaussian one, and less sure of a single scale.
/// </summary>
internal sealed class KernelFit
{
    // The least nugget keeps the covariance matrix definite in doubles.
    private const double LeastNugget = 1e-11, FirstNugget = 1e-8;

    private const double MostLength = 20, LeastVariance = 1e-6, MostVariance = 1e9;

    private const int Steps = 12, VarianceSteps = 3;

    private static readonly double[] FirstLengths = [0.03, 0.12, 0.5, 2];

    private readonly double[][] _points;
    private readonly double[] _values;
    private readonly double[][]? _known;
    private readonly int _dimension;
    private double _nugget = FirstNugget;

    /// <param name="points">In a box whose sides are about 1.</param>
    /// <param name="values">With a mean of 0 and a variance of about 1.</param>
    /// <param name="known">The part of the values' covariance that is not fitted, such as that of noise. It may be null.</param>
    public KernelFit(double[][] points, double[] values, double[][]? known, KernelPrior prior, CancellationToken cancellation)
    {
        (_points, _values, _known, _dimension) = (points, values, known, points[0].Length);
        InverseLengths = new double[_dimension];
        var (length, variance, _) = FirstLengths.Where(first => first >= prior.LeastLength).Select(first => Try(first, prior))
            .MinBy(trial => trial.Score);
        Variance = variance;

        // Resilient propagation (Riedmiller and Braun 1993) on the logarithms, which needs only the slopes' signs.
        double[] logs = [.. Enumerable.Repeat(VectorMath.Log(length), _dimension), VectorMath.Log(FirstNugget)];
        double[] steps = [.. Enumerable.Repeat(0.4, _dimension), 2];
        var before = new double[logs.Length];
        for (var step = 0; step <= Steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var k = 0; k < _dimension; k++)
                InverseLengths[k] = 1 / VectorMath.Exp(logs[k]);
            _nugget = VectorMath.Exp(logs[^1]);
            var slopes = RefitVariance();
            for (var k = 0; k < logs.Length && step < Steps; k++)
            {
                var (least, most) = k < _dimension ? (prior.LeastLength, MostLength) : (LeastNugget, prior.MostNugget);
                var slope = slopes[k] + (k < _dimension ? prior.LengthWeight * logs[k] : 0);
                steps[k] *= slope * before[k] < 0 ? 0.5 : slope * before[k] > 0 ? 1.2 : 1;
                logs[k] = Math.Clamp(logs[k] - (slope > 0 ? steps[k] : -steps[k]), VectorMath.Log(least), VectorMath.Log(most));
                before[k] = slope;
            }
        }

        Factor = Condition();
    }

    public double[] InverseLengths { get; }

    public double Variance { get; private set; } = 1;

    /// <summary>Of the values' covariance matrix.</summary>
    public DenseCholesky Factor { get; }

    /// <summary>The kernel, of a squared distance in lengths. It takes no exponential.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block Correlation(Block squaredDistance)
    {
        var root = Block.One + (squaredDistance * 0.25);
        return Block.One / (root * root);
    }

    private (double Length, double Variance, double Score) Try(double length, KernelPrior prior)
    {
        Array.Fill(InverseLengths, 1 / length);
        (Variance, _nugget) = (1, FirstNugget);
        for (var step = 0; step < (_known is null ? 1 : VarianceSteps); step++)
            RefitVariance();
        var factor = Condition();
        var (misfit, log) = (Vectors.Dot(_values, factor.Solve(_values)), VectorMath.Log(length));
        return (length, Variance, misfit + factor.LogDeterminant + (prior.LengthWeight * _dimension * log * log));
    }

    /// <summary>The square root of the correlation of two points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Root(double[] first, double[] second)
    {
        var sum = 0.0;
        for (var k = 0; k < first.Length; k++)
        {
            var gap = (first[k] - second[k]) * InverseLengths[k];
            sum += gap * gap;
        }

        return 1 / (1 + (sum * 0.25));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private DenseCholesky Condition()
    {
        for (; ; _nugget *= 10)
        {
            var matrix = new double[_points.Length][];
            for (var i = 0; i < matrix.Length; i++)
            {
                matrix[i] = new double[matrix.Length];
                for (var j = i; j < matrix.Length; j++)
                {
                    var root = Root(_points[i], _points[j]);
                    matrix[i][j] = (Variance * ((root * root) + (i == j ? _nugget : 0))) + (_known?[i][j] ?? 0);
                }
            }

            if (DenseCholesky.Of(matrix) is { } factor)
                return factor;
            if (double.IsInfinity(_nugget))
                throw new ArithmeticException("A Gaussian process was given data that is not finite.");
        }
    }

    /// <summary>
    /// Takes a fixed-point step in the variance (MacKay 1992), which is exact if no part is known. Gives the slopes of
    /// the negative log likelihood there, in the logarithms of the lengths and of the nugget.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] RefitVariance()
    {
        var factor = Condition();
        var (weights, inverse) = (factor.Solve(_values), factor.Inverse());

        // For each parameter, with D the covariance's derivative: the trace of the inverse times D, and w'Dw.
        var (expected, seen) = (new double[_dimension + 2], new double[_dimension + 2]);
        for (var i = 0; i < weights.Length; i++)
        {
            (expected[^2], seen[^2]) = (expected[^2] + inverse[i][i], seen[^2] + (weights[i] * weights[i]));
            for (var j = 0; j < i; j++)
            {
                var root = Root(_points[i], _points[j]);
                var (entry, product) = (2 * root * root * inverse[i][j], 2 * root * root * weights[i] * weights[j]);
                (expected[^1], seen[^1]) = (expected[^1] + entry, seen[^1] + product);
                for (var k = 0; k < _dimension; k++)
                {
                    var gap = (_points[i][k] - _points[j][k]) * InverseLengths[k];
                    (expected[k], seen[k]) = (expected[k] + (entry * root * gap * gap), seen[k] + (product * root * gap * gap));
                }
            }
        }

        var ratio = (seen[^1] + ((1 + _nugget) * seen[^2])) / (expected[^1] + ((1 + _nugget) * expected[^2]));
        var variance = Math.Clamp(ratio > 0 ? Variance * ratio : Variance, LeastVariance, MostVariance);
        var slopes = new double[_dimension + 1];
        for (var k = 0; k < slopes.Length; k++)
            slopes[k] = Variance * (expected[k] - (seen[k] * Variance / variance)) / 2;
        Variance = variance;
        return slopes;
    }
}
