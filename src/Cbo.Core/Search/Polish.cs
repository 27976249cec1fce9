using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>
/// Comparing costs locates a smooth minimum to only half the digits, because its bottom is flat to rounding. A
/// parabola through points further out gives most of the rest. Kinks, jumps and bounds don't fit one, and are left alone.
/// </summary>
internal static class Polish
{
    private const double MostMisfit = 0.05, MostSkew = 0.1;
    private const double ChordLength = 1e-6;
    private const int MaxSweeps = 5;
    private const double Settled = 1e-11;

    public static Move Apply(Subproblem subproblem, Move move)
    {
        if (!move.IsAdmissible)
            return move;

        var direction = new double[subproblem.Dimension];
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            var before = move.Point;
            for (var k = 0; k < direction.Length; k++)
            {
                if (!TryAxis(subproblem, ref move, k, 1, direction) && subproblem.HasConstraints)
                    TryAxis(subproblem, ref move, k, -1, direction);
            }

            if (direction.Length == 1 || subproblem.Distance(before, move.Point) < Settled)
                break;
        }

        return move;
    }

    private static bool TryAxis(Subproblem subproblem, ref Move move, int axis, int sign, double[] direction)
    {
        var (value, domain) = (move.Point[axis], subproblem.Domains[axis]);
        if (value == domain.Min || value == domain.Max)
            return false;

        Array.Clear(direction);
        direction[axis] = sign * subproblem.DifferenceScale(axis, value);
        if (subproblem.HasConstraints)
        {
            // A short step into a binding constraint is turned along it by the repair.
            subproblem.Along(move.Point, direction, Vector512.Create(ChordLength));
            for (var k = 0; k < direction.Length; k++)
                direction[k] = (subproblem.LastLine[0, k] - move.Point[k]) / ChordLength;
        }

        return TryLine(subproblem, ref move, direction);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryLine(Subproblem subproblem, ref Move move, double[] direction)
    {
        // Short steps suffer from rounding and long ones from higher derivatives. The fourth difference shows both,
        // and the third shows a parabola that holds on one side only.
        var (leastError, shift) = (double.PositiveInfinity, 0.0);
        foreach (var shortStep in (ReadOnlySpan<double>)[1e-5, 1e-3])
        {
            var rises = subproblem.Along(move.Point, direction, Vector512.Create(-2.0, -1, 1, 2, -20, -10, 10, 20) * shortStep)
                - Vector512.Create(move.Cost);
            for (var first = 0; first < Points.PerBlock; first += 4)
            {
                var step = first == 0 ? shortStep : 10 * shortStep;
                var (inner, outer) = (rises[first + 2] - rises[first + 1], rises[first + 3] - rises[first]);
                var (bend, slope) = (rises[first + 1] + rises[first + 2], ((8 * inner) - outer) / 12);
                var misfit = Math.Abs(rises[first] + rises[first + 3] - (4 * bend)) + (2 * Move.Rounding(move.Cost));
                var fits = misfit < MostMisfit * bend && Math.Abs(outer - (2 * inner)) < MostSkew * bend
                    && Math.Abs(slope) < bend;
                if (fits && step * misfit / bend < leastError)
                    (leastError, shift) = (step * misfit / bend, -step * slope / bend);
            }
        }

        if (double.IsInfinity(leastError))
            return false;

        // The descent picked the luckiest of many roundings, so the true bottom may look a little worse, but only that.
        subproblem.Along(move.Point, direction, Vector512.Create(shift));
        var vertex = subproblem.MoveOnLastLine(0);
        var loss = vertex.Cost - move.Cost - (4 * Move.Rounding(move.Cost));
        if (loss <= 0 || IsNoise(subproblem, move.Point, direction, loss))
            move = vertex;
        return true;
    }

    // Costs that cancel are coarse, and a single ladder often sees them take the same value twice.
    private static bool IsNoise(Subproblem subproblem, double[] point, double[] direction, double loss) =>
        loss <= NoiseEstimate.Along(subproblem, point, direction, 1e-9)
        || loss <= NoiseEstimate.Along(subproblem, point, direction, -3.7e-9)
        || loss <= NoiseEstimate.Along(subproblem, point, direction, 7.3e-9);
}
