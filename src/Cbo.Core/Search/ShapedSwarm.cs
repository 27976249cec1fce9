using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>
/// A swarm drawn afresh around its consensus point at every step. Weights come from ranks, so neither the cost's scale
/// nor its offset matters. The noise takes the shape of the steps that succeeded, and shrinks only once the consensus
/// point stops travelling. This is matrix adaptation (Beyer and Sendhoff, 2017), which needs no factorisation.
/// </summary>
internal sealed class ShapedSwarm
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // A full shape costs the dimension squared and is slow to learn, so larger swarms learn only the axes at first, or at all.
    private const int FullFromStart = 8, FullAtAll = 256, AxisStepsPerCoordinate = 25;

    private readonly int _dimension;
    private readonly int _blocks;
    private readonly SwarmRates _rates;
    private readonly Block[] _noise;
    private readonly Block[] _steps;
    private readonly Block[] _weights;
    private readonly Block[] _shapeWeights;
    private readonly double[] _widths;
    private readonly double[] _path;
    private readonly double[] _rankedCosts;
    private readonly int[] _order;
    private double[] _shape = [];
    private NoiseStream _stream;
    private int _age;

    /// <param name="widths">The first standard deviation of each coordinate.</param>
    public ShapedSwarm(double[] centre, double[] widths, int particles, NoiseKey key)
    {
        (_dimension, _blocks, _widths, Centre) = (centre.Length, Points.BlocksFor(particles), widths, centre);
        _rates = SwarmRates.For(_dimension, Count);
        _stream = new NoiseStream(key);
        var size = _blocks * _dimension;
        (Particles, _steps, _noise) = (new Block[size], new Block[size], new Block[NoiseStream.InWholeBatches(size)]);
        (_weights, _shapeWeights, _path) = (new Block[_blocks], new Block[_blocks], new double[_dimension]);
        (_rankedCosts, _order) = (new double[Count], new int[Count]);
    }

    public int Count => _blocks * Points.PerBlock;

    public double[] Centre { get; }

    public Block[] Particles { get; }

    /// <summary>The last step's costs, least first.</summary>
    public ReadOnlySpan<double> RankedCosts => _rankedCosts;

    public int BestParticle => _order[0];

    [MethodImpl(Hot)]
    public void Draw()
    {
        if (_shape.Length == 0
            && (_dimension <= FullFromStart || (_dimension <= FullAtAll && _age >= AxisStepsPerCoordinate * _dimension)))
            StartFullShape();

        _stream.FillGaussian(_noise);
        for (var first = 0; first < Particles.Length; first += _dimension)
        {
            for (var k = 0; k < _dimension; k++)
            {
                var step = _shape.Length == 0 ? _noise[first + k] : Block.Zero;
                for (var j = 0; j < _dimension && _shape.Length > 0; j++)
                    step = Vector512.FusedMultiplyAdd(Vector512.Create(_shape[(k * _dimension) + j]), _noise[first + j], step);
                _steps[first + k] = step;
                Particles[first + k] = Vector512.Create(Centre[k]) + (step * _widths[k]);
            }
        }
    }

    /// <summary>Moves the centre to the consensus of the last draw, and adapts the noise.</summary>
    [MethodImpl(Hot)]
    public void Learn(ReadOnlySpan<double> costs)
    {
        Rank(costs);
        var travel = 0.0;
        for (var k = 0; k < _dimension; k++)
        {
            Centre[k] += _widths[k] * Consensus(_steps, k);
            _path[k] = ((1 - _rates.Path) * _path[k]) + (_rates.PathGain * Consensus(_noise, k));
            travel += _path[k] * _path[k];
        }

        if (_shape.Length > 0)
            LearnShape();
        else
            LearnAxes();
        Resize(VectorMath.Exp(Math.Min(1, _rates.Size * ((Math.Sqrt(travel) / _rates.RandomTravel) - 1))));
        _age++;
    }

    public void Resize(double factor)
    {
        for (var k = 0; k < _dimension; k++)
            _widths[k] *= factor;
    }

    /// <summary>The last step's weighted mean of one coordinate.</summary>
    [MethodImpl(Hot)]
    public double Consensus(ReadOnlySpan<Block> points, int coordinate)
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
        var squares = _shape.Length == 0 ? 1.0 : 0.0;
        for (var j = 0; j < _dimension && _shape.Length > 0; j++)
            squares += _shape[(coordinate * _dimension) + j] * _shape[(coordinate * _dimension) + j];
        return _widths[coordinate] * Math.Sqrt(squares);
    }

    public void Sync(Archive archive)
    {
        foreach (var blocks in (Block[][])[Particles, _noise, _steps])
            archive.Values(blocks.AsSpan());
        foreach (var numbers in (double[][])[Centre, _widths, _path])
            archive.Values(numbers.AsSpan());
        archive.Array(ref _shape);
        archive.Value(ref _stream);
        archive.Value(ref _age);
    }

    private void StartFullShape()
    {
        _shape = new double[_dimension * _dimension];
        for (var k = 0; k < _dimension; k++)
            _shape[(k * _dimension) + k] = 1;
    }

    [MethodImpl(Hot)]
    private void Rank(ReadOnlySpan<double> costs)
    {
        // Insertion sort: quick at these sizes, and ties fall the same way under every runtime.
        for (var particle = 0; particle < _order.Length; particle++)
        {
            var rank = particle;
            for (; rank > 0 && _rankedCosts[rank - 1] > costs[particle]; rank--)
                (_rankedCosts[rank], _order[rank]) = (_rankedCosts[rank - 1], _order[rank - 1]);
            (_rankedCosts[rank], _order[rank]) = (costs[particle], particle);
        }

        for (var rank = 0; rank < _order.Length; rank++)
        {
            Points.Flat(_weights)[_order[rank]] = Math.Max(0, _rates.Weights[rank]);
            Points.Flat(_shapeWeights)[_order[rank]] = _rates.Weights[rank];
        }

        // The worst particles narrow the noise in their direction. Their length must not count, or one could flip the shape.
        for (var block = 0; block < _blocks; block++)
        {
            var squares = Block.Zero;
            foreach (var draw in _noise.AsSpan(block * _dimension, _dimension))
                squares = Vector512.FusedMultiplyAdd(draw, draw, squares);
            var weights = _shapeWeights[block];
            var normalized = weights * _dimension / VectorMath.AtLeast(squares, Vector512.Create(1e-12));
            _shapeWeights[block] = Vector512.ConditionalSelect(Vector512.LessThan(weights, Block.Zero), normalized, weights);
        }
    }

    [MethodImpl(Hot)]
    private void LearnShape()
    {
        var keep = 1 - ((_rates.ShapeFromPath + (_rates.ShapeFromRanks * _rates.WeightSum)) / 2);
        Span<Block> weightedSteps = stackalloc Block[_blocks];
        for (var k = 0; k < _dimension; k++)
        {
            var row = _shape.AsSpan(k * _dimension, _dimension);
            var alongPath = 0.0;
            for (var j = 0; j < row.Length; j++)
                alongPath += row[j] * _path[j];
            alongPath *= _rates.ShapeFromPath / 2;
            for (var block = 0; block < _blocks; block++)
                weightedSteps[block] = _shapeWeights[block] * _steps[(block * _dimension) + k] * (_rates.ShapeFromRanks / 2);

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
    private void LearnAxes()
    {
        for (var k = 0; k < _dimension; k++)
        {
            var sum = Block.Zero;
            for (var block = 0; block < _blocks; block++)
            {
                var draw = _noise[(block * _dimension) + k];
                sum = Vector512.FusedMultiplyAdd(_shapeWeights[block] * draw, draw, sum);
            }

            _widths[k] *= Math.Max(0.5, 1 + (_rates.Axes / 2 * (VectorMath.SumLanes(sum) - _rates.WeightSum)));
        }
    }
}
