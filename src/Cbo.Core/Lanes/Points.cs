using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cbo.Lanes;

/// <summary>Reaches single points among blocks, where coordinate k of block b is <c>blocks[b * dimension + k]</c>.</summary>
internal readonly ref struct Points(Span<Block> blocks, int dimension)
{
    public const int PerBlock = 8;

    private readonly Span<double> _numbers = MemoryMarshal.Cast<Block, double>(blocks);

    public ref double this[int point, int coordinate]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _numbers[((((point >> 3) * dimension) + coordinate) << 3) + (point & 7)];
    }

    public static int BlocksFor(int points) => (points + PerBlock - 1) / PerBlock;

    /// <summary>Blocks of one number for each point, such as costs, as a flat list.</summary>
    public static Span<double> Flat(Span<Block> values) => MemoryMarshal.Cast<Block, double>(values);

    /// <summary>One block with the same point in every lane.</summary>
    public static Block[] Repeat(ReadOnlySpan<double> point)
    {
        var block = new Block[point.Length];
        for (var k = 0; k < point.Length; k++)
            block[k] = Vector512.Create(point[k]);
        return block;
    }

    /// <summary>Blocks with these points, of which there is at least one. The last point fills the last block.</summary>
    public static Block[] Of(IReadOnlyList<double[]> points)
    {
        var (count, dimension) = (BlocksFor(points.Count), points[0].Length);
        var blocks = new Block[count * dimension];
        for (var i = 0; i < count * PerBlock; i++)
            new Points(blocks, dimension).Write(i, points[Math.Min(i, points.Count - 1)]);
        return blocks;
    }

    /// <summary>Whether a block has the same point in every lane.</summary>
    public static bool IsOnePoint(ReadOnlySpan<Block> block)
    {
        foreach (var values in block)
        {
            if (values != Vector512.Create(values[0]))
                return false;
        }

        return true;
    }

    public void Read(int point, Span<double> coordinates)
    {
        for (var k = 0; k < dimension; k++)
            coordinates[k] = this[point, k];
    }

    public void Write(int point, ReadOnlySpan<double> coordinates)
    {
        for (var k = 0; k < dimension; k++)
            this[point, k] = coordinates[k];
    }
}
