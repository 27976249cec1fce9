using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Numerics;

/// <summary>
/// The matrix adaptation evolution strategy (Beyer and Sendhoff 2017, "Simplify your covariance matrix adaptation evolution
/// strategy"): CMA-ES without a factorization. The caller draws a generation, evaluates it, and hands the costs back. Weights
/// come from ranks, so neither the cost's scale nor its offset matters.
/// </summary>
internal sealed class MaEs
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // A full matrix costs the dimension squared and is slow to learn, so in more dimensions it is diagonal at first, or always.
    private const int FullFromStart = 8, FullAtAll = 256, DiagonalGenerationsPerCoordinate = 25;

    // In one generation, the step size grows by at most a factor of e, and a coordinate's width at most halves.
    private const double MostLogGrowth = 1, LeastWidthFactor = 0.5;

    // Guards the division by a draw's squared length.
    private const double LeastSquaredDraw = 1e-12;

    private readonly int _dimension;
    private readonly int _blocks;
    private readonly MaEsRates _rates;
    private readonly Block[] _noise;
    private readonly Block[] _steps;
    private readonly Block[] _weights;
    private readonly Block[] _matrixWeights;
    private readonly double[] _widths;
    private readonly double[] _path;
    private readonly double[] _rankedCosts;
    private readonly int[] _order;
    private double[] _matrix = [];
    private NoiseStream _stream;
    private int _generation;

    /// <param name="widths">The first standard deviation of each coordinate.</param>
    public MaEs(double[] mean, double[] widths, int population, NoiseKey key)
    {
        (_dimension, _blocks, _widths, Mean) = (mean.Length, Points.BlocksFor(population), widths, mean);
        _rates = MaEsRates.For(_dimension, Population);
        _stream = new NoiseStream(key);
        var size = _blocks * _dimension;
        (Samples, _steps, _noise) = (new Block[size], new Block[size], new Block[NoiseStream.InWholeBatches(size)]);
        (_weights, _matrixWeights, _path) = (new Block[_blocks], new Block[_blocks], new double[_dimension]);
        (_rankedCosts, _order) = (new double[Population], new int[Population]);
    }

    public int Population => _blocks * Points.PerBlock;

    public double[] Mean { get; }

    public Block[] Samples { get; }

    /// <summary>The last generation's costs, least first.</summary>
    public ReadOnlySpan<double> RankedCosts => _rankedCosts;

    public int BestIndex => _order[0];

    /// <summary>About twice the usual 4 + 3 ln n, in whole blocks: lanes are cheap, and more samples smooth ripples.</summary>
    public static int UsualPopulation(int dimension) => dimension <= 8 ? 16 : dimension <= 40 ? 24 : 32;

    [MethodImpl(Hot)]
    public void Draw()
    {
        var isFullMatrixDue = _dimension <= FullAtAll && _generation >= DiagonalGenerationsPerCoordinate * _dimension;
        if (_matrix.Length == 0 && (_dimension <= FullFromStart || isFullMatrixDue))
            StartFullMatrix();

        _stream.FillGaussian(_noise);
        for (var first = 0; first < Samples.Length; first += _dimension)
        {
            for (var k = 0; k < _dimension; k++)
            {
                var step = _matrix.Length == 0 ? _noise[first + k] : Block.Zero;
                for (var j = 0; j < _dimension && _matrix.Length > 0; j++)
                    step = Vector512.FusedMultiplyAdd(Vector512.Create(_matrix[(k * _dimension) + j]), _noise[first + j], step);
                _steps[first + k] = step;
                Samples[first + k] = Vector512.Create(Mean[k]) + (step * _widths[k]);
            }
        }
    }

    /// <summary>Takes the costs of the last draw, moves the mean, and adapts the matrix and the step size.</summary>
    [MethodImpl(Hot)]
    public void Update(ReadOnlySpan<double> costs)
    {
        Rank(costs);
        var squaredPath = 0.0;
        for (var k = 0; k < _dimension; k++)
        {
            Mean[k] += _widths[k] * Recombine(_steps, k);
            _path[k] = ((1 - _rates.Path) * _path[k]) + (_rates.PathGain * Recombine(_noise, k));
            squaredPath += _path[k] * _path[k];
        }

        if (_matrix.Length > 0)
            UpdateMatrix();
        else
            UpdateDiagonal();
        var logGrowth = _rates.StepSize * ((Math.Sqrt(squaredPath) / _rates.ExpectedPathLength) - 1);
        Resize(VectorMath.Exp(Math.Min(MostLogGrowth, logGrowth)));
        _generation++;
    }

    public void Resize(double factor)
    {
        for (var k = 0; k < _dimension; k++)
            _widths[k] *= factor;
    }

    /// <summary>The last generation's weighted mean of one coordinate.</summary>
    [MethodImpl(Hot)]
    public double Recombine(ReadOnlySpan<Block> points, int coordinate)
    {
        var sum = Block.Zero;
        for (var block = 0; block < _blocks; block++)
            sum = Vector512.FusedMultiplyAdd(_weights[block], points[(block * _dimension) + coordinate], sum);
        return VectorMath.SumLanes(sum);
    }

    /// <summary>The standard deviation of one coordinate.</summary>
    [MethodImpl(Hot)]
    public double Spread(int coordinate)
    {
        var squares = _matrix.Length == 0 ? 1.0 : 0.0;
        for (var j = 0; j < _dimension && _matrix.Length > 0; j++)
            squares += _matrix[(coordinate * _dimension) + j] * _matrix[(coordinate * _dimension) + j];
        return _widths[coordinate] * Math.Sqrt(squares);
    }

    public void Sync(Archive archive)
    {
        foreach (var blocks in (Block[][])[Samples, _noise, _steps])
            archive.Values(blocks.AsSpan());
        foreach (var numbers in (double[][])[Mean, _widths, _path])
            archive.Values(numbers.AsSpan());
        archive.Array(ref _matrix);
        archive.Value(ref _stream);
        archive.Value(ref _generation);
    }

    private void StartFullMatrix()
    {
        _matrix = new double[_dimension * _dimension];
        for (var k = 0; k < _dimension; k++)
            _matrix[(k * _dimension) + k] = 1;
    }

    [MethodImpl(Hot)]
    private void Rank(ReadOnlySpan<double> costs)
    {
        // Insertion sort: quick at these sizes, and ties fall the same way under every runtime.
        for (var sample = 0; sample < _order.Length; sample++)
        {
            var rank = sample;
            for (; rank > 0 && _rankedCosts[rank - 1] > costs[sample]; rank--)
                (_rankedCosts[rank], _order[rank]) = (_rankedCosts[rank - 1], _order[rank - 1]);
            (_rankedCosts[rank], _order[rank]) = (costs[sample], sample);
        }

        for (var rank = 0; rank < _order.Length; rank++)
        {
            Points.Flat(_weights)[_order[rank]] = Math.Max(0, _rates.Weights[rank]);
            Points.Flat(_matrixWeights)[_order[rank]] = _rates.Weights[rank];
        }

        // The worst samples narrow the draws in their direction. Their length must not count, or one could flip the matrix.
        for (var block = 0; block < _blocks; block++)
        {
            var squares = Block.Zero;
            foreach (var draw in _noise.AsSpan(block * _dimension, _dimension))
                squares = Vector512.FusedMultiplyAdd(draw, draw, squares);
            var weights = _matrixWeights[block];
            var normalized = weights * _dimension / VectorMath.AtLeast(squares, Vector512.Create(LeastSquaredDraw));
            _matrixWeights[block] = Vector512.ConditionalSelect(Vector512.LessThan(weights, Block.Zero), normalized, weights);
        }
    }

    [MethodImpl(Hot)]
    private void UpdateMatrix()
    {
        var keep = 1 - ((_rates.RankOne + (_rates.RankMu * _rates.WeightSum)) / 2);
        Span<Block> weightedSteps = stackalloc Block[_blocks];
        for (var k = 0; k < _dimension; k++)
        {
            var row = _matrix.AsSpan(k * _dimension, _dimension);
            var alongPath = 0.0;
            for (var j = 0; j < row.Length; j++)
                alongPath += row[j] * _path[j];
            alongPath *= _rates.RankOne / 2;
            for (var block = 0; block < _blocks; block++)
                weightedSteps[block] = _matrixWeights[block] * _steps[(block * _dimension) + k] * (_rates.RankMu / 2);

            for (var j = 0; j < row.Length; j++)
            {
                var sum = Block.Zero;
                for (var block = 0; block < weightedSteps.Length; block++)
                    sum = Vector512.FusedMultiplyAdd(weightedSteps[block], _noise[(block * _dimension) + j], sum);
                row[j] = (keep * row[j]) + (alongPath * _path[j]) + VectorMath.SumLanes(sum);
            }
        }
    }

    [MethodImpl(Hot)]
    private void UpdateDiagonal()
    {
        for (var k = 0; k < _dimension; k++)
        {
            var sum = Block.Zero;
            for (var block = 0; block < _blocks; block++)
            {
                var draw = _noise[(block * _dimension) + k];
                sum = Vector512.FusedMultiplyAdd(_matrixWeights[block] * draw, draw, sum);
            }

            _widths[k] *= Math.Max(LeastWidthFactor, 1 + (_rates.Diagonal / 2 * (VectorMath.SumLanes(sum) - _rates.WeightSum)));
        }
    }
}
