using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Paper;

/// <summary>The sums that one slice of a swarm reports, laid over a report's numbers.</summary>
internal readonly struct SliceReport(double[] numbers)
{
    private const int Scalars = 3;

    public double[] Numbers => numbers;

    /// <summary>Infinite if no particle had a finite cost.</summary>
    public ref double LeastCost => ref numbers[0];

    /// <summary>The sum of the weights, relative to that of <see cref="LeastCost"/>.</summary>
    public ref double Weight => ref numbers[1];

    /// <summary>The player's share of the residual at the previous consensus points.</summary>
    public ref double Residual => ref numbers[2];

    public Span<double> Weighted => Vector(0);

    /// <summary>
    /// The sum of the moved particles' gaps to the consensus point. Small gaps sum more exactly than positions.
    /// </summary>
    public Span<double> Gaps => Vector(1);

    public Span<double> SquaredGaps => Vector(2);

    public static SliceReport Empty(int dimension) => new(new double[Scalars + (3 * dimension)]);

    /// <summary>Merges a swarm's slices, in order, into its consensus point. False if no particle had a finite cost.</summary>
    public static bool TryConsensus(
        ReadOnlySpan<double[]> slices, double alpha, ReadOnlySpan<Domain> domains, Span<double> consensus)
    {
        var least = double.PositiveInfinity;
        foreach (var slice in slices)
            least = Math.Min(least, new SliceReport(slice).LeastCost);
        if (double.IsInfinity(least))
            return false;

        var weight = 0.0;
        consensus.Clear();
        foreach (var numbers in slices)
        {
            var slice = new SliceReport(numbers);
            var share = slice.LeastCost == least ? 1 : VectorMath.Exp(alpha * (least - slice.LeastCost));
            weight += share * slice.Weight;
            for (var k = 0; k < consensus.Length; k++)
                consensus[k] += share * slice.Weighted[k];
        }

        // Rounding can put an average of points on a bound just beyond it.
        for (var k = 0; k < consensus.Length; k++)
            consensus[k] = domains[k].Clamp(consensus[k] / weight);
        return true;
    }

    private Span<double> Vector(int index)
    {
        var dimension = (numbers.Length - Scalars) / 3;
        return numbers.AsSpan(Scalars + (index * dimension), dimension);
    }
}
