namespace Cbo.Numerics;

/// <summary>One step of a symmetric elimination: the pivot, and the unknowns that are still linked to it.</summary>
internal readonly record struct Elimination(int Pivot, int[] Neighbours);

/// <summary>
/// Orders a sparse symmetric matrix so that its factor stays sparse, by always eliminating the unknown with the fewest
/// neighbours (Tinney and Walker 1967, scheme 2). Ties go by index, so the order depends on the pattern alone.
/// </summary>
internal static class MinimumDegree
{
    /// <param name="entries">The places of the entries off the diagonal, in either triangle.</param>
    /// <returns>Null if a factorization would take more than <paramref name="mostOperations"/> multiplications.</returns>
    public static Elimination[]? Order(int size, IEnumerable<(int Row, int Column)> entries, long mostOperations)
    {
        var neighbours = NeighboursOf(size, entries);
        var queue = new PriorityQueue<int, long>();
        for (var unknown = 0; unknown < size; unknown++)
            queue.Enqueue(unknown, Priority(unknown));

        var (order, isEliminated, operations) = (new List<Elimination>(size), new bool[size], 0L);
        var merged = new int[size];
        while (queue.TryDequeue(out var pivot, out var priority))
        {
            if (isEliminated[pivot] || priority != Priority(pivot))
                continue;
            var clique = neighbours[pivot];
            order.Add(new Elimination(pivot, clique));
            isEliminated[pivot] = true;

            // Once all that is left is dense, the order no longer matters.
            if (clique.Length == size - order.Count)
            {
                if (operations + ((double)clique.Length * clique.Length * clique.Length / 6) > mostOperations)
                    return null;
                order.AddRange(clique.Select((next, place) => new Elimination(next, clique[(place + 1)..])));
                break;
            }

            if ((operations += (long)clique.Length * clique.Length / 2) > mostOperations)
                return null;
            foreach (var neighbour in clique)
            {
                neighbours[neighbour] = merged[..Merge(neighbours[neighbour], clique, neighbour, pivot, merged)];
                queue.Enqueue(neighbour, Priority(neighbour));
            }
        }

        return [.. order];

        long Priority(int unknown) => ((long)neighbours[unknown].Length * size) + unknown;
    }

    private static int[][] NeighboursOf(int size, IEnumerable<(int Row, int Column)> entries)
    {
        var lists = new List<int>[size];
        for (var unknown = 0; unknown < size; unknown++)
            lists[unknown] = [];
        foreach (var (row, column) in entries)
        {
            if (row == column)
                continue;
            lists[row].Add(column);
            lists[column].Add(row);
        }

        return Array.ConvertAll(lists, list => list.Distinct().Order().ToArray());
    }

    /// <summary>Writes the union of two ascending lists, less two unknowns, and gives its length.</summary>
    private static int Merge(int[] first, int[] second, int self, int pivot, int[] union)
    {
        var count = 0;
        for (int a = 0, b = 0; a < first.Length || b < second.Length;)
        {
            var (left, right) = (a < first.Length ? first[a] : int.MaxValue, b < second.Length ? second[b] : int.MaxValue);
            var next = Math.Min(left, right);
            (a, b) = (left == next ? a + 1 : a, right == next ? b + 1 : b);
            if (next != self && next != pivot)
                union[count++] = next;
        }

        return count;
    }
}
