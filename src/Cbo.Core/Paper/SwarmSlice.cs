using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using static System.Runtime.Intrinsics.Vector512;

namespace Cbo.Paper;

/// <summary>One Euler-Maruyama step: a particle's gap to the consensus point is multiplied by Keep, and noise is added.</summary>
/// <param name="Keep">1 - lambda * dt.</param>
/// <param name="Kick">sigma * sqrt(dt).</param>
internal readonly record struct StepRule(double Keep, double Kick, bool IsIsotropic);

/// <summary>
/// A run of one player's particles, and the kernels of Algorithm 1 over them. Work goes in chunks that fit the first
/// cache level, and nothing is kept for a particle but its position.
/// </summary>
internal sealed class SwarmSlice
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
    private const int ChunkVectors = 192;

    // Weights below exp(-708) would be subnormal: slow, and too small to count beside the best particle's 1.
    private const double LeastExponent = -708;

    [ThreadStatic]
    private static BlockBuffer? Scratch;

    private readonly Domain[] _domains;
    private readonly int _count;
    private readonly int _blocks;
    private readonly int _chunkBlocks;
    private readonly BlockBuffer _particles;

    public SwarmSlice(Domain[] domains, int count)
    {
        (_domains, _count, _blocks) = (domains, count, Points.BlocksFor(count));

        // Whole batches of noise for each chunk, so that a particle's noise does not depend on the chunk size.
        _chunkBlocks = Math.Max(1, ChunkVectors / Dimension / NoiseStream.GaussianBatch) * NoiseStream.GaussianBatch;
        _particles = new BlockBuffer(_blocks * Dimension);
    }

    public Span<Block> Particles => _particles.Span;

    private int Dimension => _domains.Length;

    /// <summary>Draws the first particles: Gaussian where a variable has a start or a spread, and otherwise uniform.</summary>
    [MethodImpl(Hot)]
    public void Scatter(IReadOnlyList<Variable> variables, NoiseKey key)
    {
        var stream = new NoiseStream(key);
        var particles = Particles;
        Span<Block> noise = stackalloc Block[NoiseStream.GaussianBatch];
        for (var k = 0; k < Dimension; k++)
        {
            var (domain, start, spread) = (_domains[k], variables[k].Start, variables[k].Spread);
            var isGaussian = start is not null || spread is not null;
            var origin = Create(isGaussian ? start ?? domain.Middle : domain.From);
            var scale = isGaussian ? spread ?? domain.Width / 6 : domain.Width;
            for (var block = 0; block < _blocks; block++)
            {
                if (isGaussian && block % noise.Length == 0)
                    stream.FillGaussian(noise);
                var draw = isGaussian ? noise[block % noise.Length] : stream.NextUniform();
                particles[(block * Dimension) + k] = Project(origin + (draw * scale), Create(domain.Min), Create(domain.Max));
            }
        }
    }

    /// <summary>
    /// Weighs each particle by exp(-alpha (cost - least cost)), and gives the sums that make the consensus point.
    /// </summary>
    [MethodImpl(Hot)]
    public void Weigh(PlayerProblem problem, double alpha, SliceReport report)
    {
        var scratch = Borrow(Dimension + _chunkBlocks);
        var weighted = scratch[..Dimension];
        weighted.Clear();
        var weights = Block.Zero;
        var least = double.PositiveInfinity;
        for (var first = 0; first < _blocks; first += _chunkBlocks)
        {
            var costs = scratch.Slice(Dimension, Math.Min(_chunkBlocks, _blocks - first));
            var chunk = Particles.Slice(first * Dimension, costs.Length * Dimension);
            problem.Cancellation.ThrowIfCancellationRequested();
            problem.Evaluate(chunk, costs);
            if (first + costs.Length == _blocks)
                Points.Flat(costs)[(_count - (first * Points.PerBlock))..].Fill(double.NaN);

            var chunkLeast = LeastFinite(costs);
            if (chunkLeast < least)
            {
                var exponent = alpha * (chunkLeast - least);
                var rescale = exponent >= LeastExponent ? VectorMath.Exp(exponent) : 0;
                weights *= rescale;
                foreach (ref var sum in weighted)
                    sum *= rescale;
                least = chunkLeast;
            }

            if (alpha * (least - chunkLeast) >= LeastExponent)
                weights += AddWeighted(chunk, costs, least, alpha, weighted);
        }

        report.LeastCost = least;
        report.Weight = VectorMath.SumLanes(weights);
        for (var k = 0; k < Dimension; k++)
            report.Weighted[k] = VectorMath.SumLanes(weighted[k]);
    }

    /// <summary>Moves every particle, and in the same pass sums the new gaps to the consensus point, and their squares.</summary>
    [MethodImpl(Hot)]
    public void Move(ReadOnlySpan<double> consensus, StepRule rule, NoiseKey key, SliceReport report)
    {
        // The spare lanes of the last block wait at the consensus point, where they neither move nor add to any sum.
        for (var spare = _count; spare < _blocks * Points.PerBlock; spare++)
            new Points(Particles, Dimension).Write(spare, consensus);

        var scratch = Borrow(((2 + _chunkBlocks) * Dimension) + _chunkBlocks);
        var sums = scratch[..(2 * Dimension)];
        var distances = rule.IsIsotropic ? scratch.Slice(sums.Length, _chunkBlocks) : default;
        sums.Clear();
        var stream = new NoiseStream(key);
        for (var first = 0; first < _blocks; first += _chunkBlocks)
        {
            var chunk = Particles.Slice(first * Dimension, Math.Min(_chunkBlocks, _blocks - first) * Dimension);
            var room = scratch[(sums.Length + distances.Length)..];
            var noise = stream.DrawGaussian(room, NoiseStream.InWholeBatches(chunk.Length), neededNext: chunk);
            if (rule.IsIsotropic)
                MeasureDistances(chunk, consensus, distances);
            for (var k = 0; k < Dimension; k++)
                MoveCoordinate(chunk[k..], noise[k..], distances, consensus[k], _domains[k], rule, sums.Slice(2 * k, 2));
        }

        for (var k = 0; k < Dimension; k++)
            (report.Gaps[k], report.SquaredGaps[k]) = (VectorMath.SumLanes(sums[2 * k]), VectorMath.SumLanes(sums[(2 * k) + 1]));
    }

    private static Span<Block> Borrow(int length) =>
        (Scratch?.Length >= length ? Scratch : Scratch = new BlockBuffer(Math.Max(length, 2 * ChunkVectors))).Span;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block Project(Block x, Block min, Block max) => VectorMath.AtMost(VectorMath.AtLeast(x, min), max);

    /// <summary>Also sets each cost that is not finite to NaN, which gives its particle no weight.</summary>
    [MethodImpl(Hot)]
    private static double LeastFinite(Span<Block> costs)
    {
        var least = Create(double.PositiveInfinity);
        foreach (ref var cost in costs)
        {
            // Zero times an infinity is NaN, which no comparison picks.
            cost = FusedMultiplyAdd(cost, Block.Zero, cost);
            least = VectorMath.AtMost(least, cost);
        }

        var half = Vector256.Min(least.GetLower(), least.GetUpper());
        var quarter = Vector128.Min(half.GetLower(), half.GetUpper());
        return Math.Min(quarter[0], quarter[1]);
    }

    [MethodImpl(Hot)]
    private static Block AddWeighted(
        ReadOnlySpan<Block> chunk, ReadOnlySpan<Block> costs, double least, double alpha, Span<Block> weighted)
    {
        var total = Block.Zero;
        for (var block = 0; block < costs.Length; block++)
        {
            var exponents = (Create(least) - costs[block]) * alpha;
            var counts = GreaterThanOrEqual(exponents, Create(LeastExponent));
            if (counts.AsInt64() == Vector512<long>.Zero)
                continue;

            var weights = VectorMath.Exp(exponents & counts) & counts;
            total += weights;
            for (var k = 0; k < weighted.Length; k++)
                weighted[k] = FusedMultiplyAdd(weights, chunk[(block * weighted.Length) + k], weighted[k]);
        }

        return total;
    }

    [MethodImpl(Hot)]
    private static void MeasureDistances(ReadOnlySpan<Block> chunk, ReadOnlySpan<double> consensus, Span<Block> distances)
    {
        for (int first = 0, block = 0; first < chunk.Length; first += consensus.Length)
        {
            var squares = Block.Zero;
            for (var k = 0; k < consensus.Length; k++)
            {
                var gap = chunk[first + k] - Create(consensus[k]);
                squares = FusedMultiplyAdd(gap, gap, squares);
            }

            distances[block++] = Sqrt(squares);
        }
    }

    [MethodImpl(Hot)]
    private void MoveCoordinate(
        Span<Block> positions, ReadOnlySpan<Vector256<float>> noise, ReadOnlySpan<Block> distances, double consensus,
        in Domain domain, in StepRule rule, Span<Block> sums)
    {
        var (centre, keep, kick) = (Create(consensus), Create(rule.Keep), Create(rule.Kick));
        var (isIsotropic, isBounded, stride) = (rule.IsIsotropic, domain.IsBounded, Dimension);
        var (gaps, squares) = (sums[0], sums[1]);
        for (int i = 0, block = 0; (uint)i < (uint)positions.Length; i += stride)
        {
            var gap = positions[i] - centre;
            var draw = NoiseStream.Widen(in noise[i]);
            gap = isIsotropic
                ? FusedMultiplyAdd(draw * distances[block++], kick, gap * keep)
                : gap * FusedMultiplyAdd(draw, kick, keep);
            var position = centre + gap;
            if (isBounded)
            {
                position = Project(position, Create(domain.Min), Create(domain.Max));
                gap = position - centre;
            }

            positions[i] = position;
            gaps += gap;
            squares = FusedMultiplyAdd(gap, gap, squares);
        }

        (sums[0], sums[1]) = (gaps, squares);
    }
}
