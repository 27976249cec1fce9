namespace Cbo.Numerics;

/// <summary>
/// The factorization L D Lᵀ of sparse symmetric matrices of one pattern. The pivots' order is fixed in advance, which is
/// sound for definite and quasi-definite matrices (Vanderbei 1995) and gives the same bits everywhere.
/// </summary>
/// <remarks>A matrix and its factors share one array of <see cref="Length"/> values, with the diagonal first.</remarks>
internal sealed class SparseLdl
{
    private readonly int[] _pivots;
    private readonly int[] _stepOf;

    // Step s holds the values from _starts[s] up to _starts[s + 1], whose rows are in the order of their own steps.
    private readonly int[] _starts;
    private readonly int[] _rows;

    // For each step, the places of its pivot's row in earlier columns, and those columns' steps.
    private readonly (int Place, int Step)[][] _updates;

    private SparseLdl(Elimination[] order)
    {
        (_pivots, _stepOf, _starts) = (new int[order.Length], new int[order.Length], new int[order.Length + 1]);
        _starts[0] = Size;
        for (var step = 0; step < Size; step++)
        {
            (_pivots[step], _stepOf[order[step].Pivot]) = (order[step].Pivot, step);
            _starts[step + 1] = _starts[step] + order[step].Neighbours.Length;
        }

        _rows = new int[Length];
        var updates = Array.ConvertAll(order, _ => new List<(int, int)>());
        for (var step = 0; step < Size; step++)
        {
            var place = _starts[step];
            foreach (var later in order[step].Neighbours.Select(row => _stepOf[row]).Order())
            {
                updates[later].Add((place, step));
                _rows[place++] = _pivots[later];
            }

            LargestDegree = Math.Max(LargestDegree, updates[step].Count + order[step].Neighbours.Length);
        }

        _updates = Array.ConvertAll(updates, list => list.ToArray());
    }

    public int Size => _pivots.Length;

    public int Length => _starts[^1];

    /// <summary>The most entries off the diagonal in a row of L + Lᵀ, which bounds the rounding errors.</summary>
    public int LargestDegree { get; }

    /// <inheritdoc cref="MinimumDegree.Order"/>
    public static SparseLdl? For(int size, IEnumerable<(int Row, int Column)> entries, long mostOperations) =>
        MinimumDegree.Order(size, entries, mostOperations) is { } order ? new SparseLdl(order) : null;

    /// <summary>Where an entry of the pattern is among the values.</summary>
    public int PlaceOf(int row, int column)
    {
        if (row == column)
            return row;
        var (step, later) = (Math.Min(_stepOf[row], _stepOf[column]), Math.Max(_stepOf[row], _stepOf[column]));
        var (low, high) = (_starts[step], _starts[step + 1] - 1);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _stepOf[_rows[middle]] < later ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Replaces a matrix by its factors.</summary>
    /// <param name="column">Room for <see cref="Size"/> numbers.</param>
    /// <returns>The number of positive eigenvalues, by Sylvester's law of inertia, or -1 if a pivot is zero or NaN.</returns>
    public int Factor(Span<double> values, Span<double> column)
    {
        var (rows, positives) = (_rows, 0);
        for (var step = 0; step < _pivots.Length; step++)
        {
            var (start, end, pivot) = (_starts[step], _starts[step + 1], values[_pivots[step]]);
            var own = values[start..end];
            for (var place = start; place < end; place++)
                column[rows[place]] = 0;
            foreach (var (first, earlier) in _updates[step])
            {
                var (factor, last) = (values[first] * values[_pivots[earlier]], _starts[earlier + 1]);
                pivot -= factor * values[first];

                // The rest of an earlier column is a subset of this one's rows. If it has them all, it needs no scattering.
                if (last - first - 1 == own.Length)
                {
                    Vectors.AddTo(own, -factor, values[(first + 1)..last]);
                    continue;
                }

                for (var place = first + 1; place < last; place++)
                    column[rows[place]] -= factor * values[place];
            }

            if (!(Math.Abs(pivot) > 0))
                return -1;
            positives += pivot > 0 ? 1 : 0;
            values[_pivots[step]] = pivot;
            for (var place = start; place < end; place++)
                values[place] = (values[place] + column[rows[place]]) / pivot;
        }

        return positives;
    }

    /// <summary>Replaces a vector by its product with the matrix that has these factors.</summary>
    public void Multiply(ReadOnlySpan<double> factors, Span<double> vector)
    {
        for (var step = 0; step < Size; step++)
        {
            var value = vector[_pivots[step]];
            for (var place = _starts[step]; place < _starts[step + 1]; place++)
                value += factors[place] * vector[_rows[place]];
            vector[_pivots[step]] = value * factors[_pivots[step]];
        }

        for (var step = Size - 1; step >= 0; step--)
        {
            for (var place = _starts[step]; place < _starts[step + 1]; place++)
                vector[_rows[place]] += factors[place] * vector[_pivots[step]];
        }
    }

    /// <summary>Replaces a right-hand side by the solution.</summary>
    public void Solve(ReadOnlySpan<double> factors, Span<double> vector)
    {
        var (rows, starts, pivots) = (_rows, _starts, _pivots);
        for (var step = 0; step < pivots.Length; step++)
        {
            var value = vector[pivots[step]];
            for (var place = starts[step]; place < starts[step + 1]; place++)
                vector[rows[place]] -= factors[place] * value;
        }

        for (var step = pivots.Length - 1; step >= 0; step--)
        {
            var value = vector[pivots[step]] / factors[pivots[step]];
            for (var place = starts[step]; place < starts[step + 1]; place++)
                value -= factors[place] * vector[rows[place]];
            vector[pivots[step]] = value;
        }
    }
}
