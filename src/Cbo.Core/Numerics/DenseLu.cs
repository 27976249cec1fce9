using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cbo.Numerics;

/// <summary>
/// Solves a dense square system by Gaussian elimination with threshold pivoting. Unlike a library's, its bits depend neither on
/// the vector width nor on a provider, since each entry gets the same fused operations in the same order.
/// </summary>
internal sealed class DenseLu
{
    // Columns that are eliminated together, so that the rest of the matrix passes through the cache that much less often.
    private const int Panel = 8;

    // The diagonal stays the pivot while it has this share of its column's largest entry. That keeps zeros, whose work is
    // skipped.
    private const double Threshold = 1e-3;

    private double[] _entries = [];
    private int[] _pivots = [];
    private int _size;

    /// <summary>Starts a matrix of zeros, in the memory of the last one.</summary>
    public void Reset(int size)
    {
        if (_pivots.Length < size)
            (_entries, _pivots) = (new double[size * size], new int[size]);
        _size = size;
        Array.Clear(_entries, 0, size * size);
    }

    public Span<double> Row(int row) => _entries.AsSpan(row * _size, _size);

    /// <summary>Replaces the matrix by its factors. False if it is singular.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(CancellationToken cancellation)
    {
        for (var first = 0; first < _size; first += Panel)
        {
            cancellation.ThrowIfCancellationRequested();
            var end = Math.Min(_size, first + Panel);
            for (var column = first; column < end; column++)
            {
                if (!TryEliminate(column, end))
                    return false;
            }

            for (var row = first + 1; row < end; row++)
            {
                for (var above = first; above < row; above++)
                    Vectors.AddTo(Row(row)[end..], -Row(row)[above], Row(above)[end..]);
            }

            for (var row = end; row < _size; row++)
                SubtractPanel(Row(row), first);
        }

        return true;
    }

    /// <summary>Replaces a right-hand side by the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> vector)
    {
        for (var row = 0; row < _size; row++)
        {
            (vector[row], vector[_pivots[row]]) = (vector[_pivots[row]], vector[row]);
            vector[row] -= Dot(Row(row)[..row], vector);
        }

        for (var row = _size - 1; row >= 0; row--)
            vector[row] = (vector[row] - Dot(Row(row)[(row + 1)..], vector[(row + 1)..])) / Row(row)[row];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var sum = 0.0;
        for (var k = 0; k < left.Length; k++)
            sum += left[k] * right[k];
        return sum;
    }

    /// <summary>Clears a column below its pivot, and updates only the columns before <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminate(int column, int end)
    {
        var (pivot, largest) = (column, 0.0);
        for (var row = column; row < _size; row++)
        {
            if (Math.Abs(_entries[(row * _size) + column]) is var size && size > largest)
                (pivot, largest) = (row, size);
        }

        if (!double.IsNormal(largest))
            return false;

        _pivots[column] = pivot = Math.Abs(Row(column)[column]) >= Threshold * largest ? column : pivot;
        Span<double> top = Row(column), other = Row(pivot);
        for (var k = 0; k < top.Length && pivot != column; k++)
            (top[k], other[k]) = (other[k], top[k]);
        for (var row = column + 1; row < _size; row++)
        {
            var below = Row(row);
            var factor = below[column] /= top[column];
            for (var k = column + 1; k < end; k++)
                below[k] -= factor * top[k];
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractPanel(Span<double> row, int first)
    {
        var factors = row.Slice(first, Panel);
        if (!factors.ContainsAnyExcept(0))
            return;

        Vector<double> f0 = new(-factors[0]), f1 = new(-factors[1]), f2 = new(-factors[2]), f3 = new(-factors[3]);
        Vector<double> f4 = new(-factors[4]), f5 = new(-factors[5]), f6 = new(-factors[6]), f7 = new(-factors[7]);
        ref var panel = ref _entries[first * _size];
        var (k, stride) = (first + Panel, (nuint)_size);
        for (; k + Vector<double>.Count <= row.Length; k += Vector<double>.Count)
        {
            ref var above = ref Unsafe.Add(ref panel, k);
            var sum = Vector.FusedMultiplyAdd(f0, Vector.LoadUnsafe(ref above), Vector.LoadUnsafe(ref row[k]));
            sum = Vector.FusedMultiplyAdd(f1, Vector.LoadUnsafe(ref above, stride), sum);
            sum = Vector.FusedMultiplyAdd(f2, Vector.LoadUnsafe(ref above, 2 * stride), sum);
            sum = Vector.FusedMultiplyAdd(f3, Vector.LoadUnsafe(ref above, 3 * stride), sum);
            sum = Vector.FusedMultiplyAdd(f4, Vector.LoadUnsafe(ref above, 4 * stride), sum);
            sum = Vector.FusedMultiplyAdd(f5, Vector.LoadUnsafe(ref above, 5 * stride), sum);
            sum = Vector.FusedMultiplyAdd(f6, Vector.LoadUnsafe(ref above, 6 * stride), sum);
            Vector.FusedMultiplyAdd(f7, Vector.LoadUnsafe(ref above, 7 * stride), sum).StoreUnsafe(ref row[k]);
        }

        for (; k < row.Length; k++)
        {
            for (var above = 0; above < Panel; above++)
                row[k] = Math.FusedMultiplyAdd(-factors[above], _entries[((first + above) * _size) + k], row[k]);
        }
    }
}
