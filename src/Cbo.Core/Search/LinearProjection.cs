using System.Runtime.CompilerServices;
using Cbo.Swarms;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cbo.Search;

/// <summary>
/// The nearest point that meets linear constraints and bounds, found through the constraints' multipliers. The point
/// is kept unclamped: a coordinate that lies well beyond its bound stays on that bound, which is how swarms settle on faces.
/// </summary>
internal sealed class LinearProjection(Region[] regions, double[] scales, HardConstraint[] constraints)
{
    private const int MaxSweeps = 12;

    // The slopes are differences, no more exact than this; the caller iterates.
    private const double Accuracy = 1e-9;

    private readonly double[] _slopes = new double[constraints.Length * regions.Length];
    private readonly double[] _multipliers = new double[constraints.Length];
    private readonly double[] _origin = new double[regions.Length];
    private readonly List<int> _active = [];

    /// <summary>The point to project; afterwards, a point that clamps to the projection.</summary>
    public double[] Point { get; } = new double[regions.Length];

    /// <summary>Each constraint's excess at the clamped point.</summary>
    public double[] Excesses { get; } = new double[constraints.Length];

    public Span<double> SlopesOf(int constraint) => _slopes.AsSpan(constraint * regions.Length, regions.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve()
    {
        Array.Clear(_multipliers);
        for (var k = 0; k < regions.Length; k++)
            _origin[k] = regions[k].Clamp(Point[k]);

        var goal = Accuracy * WorstViolation();
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            for (var c = 0; c < constraints.Length; c++)
                Satisfy(c);
            if (constraints.Length == 1 || WorstViolation() <= goal)
                return;

            // One at a time, constraints that meet at a narrow angle would take thousands of sweeps.
            SatisfyActiveTogether();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Excess(int constraint)
    {
        var slopes = SlopesOf(constraint);
        var excess = Excesses[constraint];
        for (var k = 0; k < slopes.Length; k++)
            excess += slopes[k] * (regions[k].Clamp(Point[k]) - _origin[k]);
        return excess;
    }

    private double WorstViolation()
    {
        var worst = 0.0;
        for (var c = 0; c < constraints.Length; c++)
            worst = Math.Max(worst, constraints[c].IsEquality ? Math.Abs(Excess(c)) : Excess(c));
        return worst;
    }

    /// <summary>Sets one multiplier exactly, by following its excess from one coordinate's bound to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Satisfy(int constraint)
    {
        var slopes = SlopesOf(constraint);
        var excess = Excess(constraint);
        var sign = excess > 0 ? 1 : -1;
        var (remaining, room) = (Math.Abs(excess), sign > 0 || constraints[constraint].IsEquality ? double.MaxValue : _multipliers[constraint]);
        for (var piece = 0; piece <= 2 * regions.Length && remaining > 0 && room > 0; piece++)
        {
            var (rate, length, blocker, blockerBound) = (0.0, room, -1, 0.0);
            for (var k = 0; k < slopes.Length; k++)
            {
                var speed = -sign * slopes[k] * scales[k] * scales[k];
                var (entry, exit) = speed > 0 ? (regions[k].Min, regions[k].Max) : (regions[k].Max, regions[k].Min);
                if (speed == 0 || (exit - Point[k]) / speed <= 0)
                    continue;

                var isInside = (entry - Point[k]) / speed <= 0;
                rate += isInside ? Math.Abs(speed * slopes[k]) : 0;
                var bound = isInside ? exit : entry;
                if ((bound - Point[k]) / speed < length)
                    (length, blocker, blockerBound) = ((bound - Point[k]) / speed, k, bound);
            }

            if (rate * length >= remaining || (blocker < 0 && rate > 0))
                (length, blocker) = (Math.Min(length, remaining / rate), -1);
            else if (blocker < 0 && room == double.MaxValue)
                return;

            Push(constraint, sign * length);
            if (blocker < 0)
                return;
            Point[blocker] = blockerBound;
            (remaining, room) = (remaining - (rate * length), room - length);
        }
    }

    /// <summary>A Newton step on all the multipliers in use, as far as none of an inequality's turns negative.</summary>
    private void SatisfyActiveTogether()
    {
        _active.Clear();
        for (var c = 0; c < constraints.Length; c++)
        {
            if ((constraints[c].IsEquality || _multipliers[c] > 0) && Overlap(c, c) is > 1e-200 and < 1e200)
                _active.Add(c);
        }

        var count = _active.Count;
        if (count < 2)
            return;

        // The small ridge keeps the system definite where more constraints meet than there are free coordinates.
        var (overlaps, steps) = (new double[count * count], new double[count]);
        for (var a = 0; a < count; a++)
        {
            steps[a] = Excess(_active[a]);
            for (var b = 0; b <= a; b++)
                overlaps[(a * count) + b] = overlaps[(b * count) + a] = Overlap(_active[a], _active[b]) * (a == b ? 1 + 1e-10 : 1);
        }

        ManagedLinearAlgebraProvider.Instance.LUSolve(1, overlaps, count, steps);
        var share = 1.0;
        for (var a = 0; a < count; a++)
        {
            if (!constraints[_active[a]].IsEquality && steps[a] < 0)
                share = Math.Min(share, _multipliers[_active[a]] / -steps[a]);
        }

        var before = WorstViolation();
        for (var a = 0; a < count; a++)
            steps[a] *= share;
        var (point, multipliers) = (Point.ToArray(), _multipliers.ToArray());
        for (var a = 0; a < count; a++)
            Push(_active[a], steps[a]);
        if (!(WorstViolation() <= 2 * before))
        {
            point.CopyTo(Point, 0);
            multipliers.CopyTo(_multipliers, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Overlap(int first, int second)
    {
        var sum = 0.0;
        for (var k = 0; k < regions.Length; k++)
        {
            if (Point[k] > regions[k].Min && Point[k] < regions[k].Max)
                sum += SlopesOf(first)[k] * SlopesOf(second)[k] * scales[k] * scales[k];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Push(int constraint, double amount)
    {
        _multipliers[constraint] += amount;
        var slopes = SlopesOf(constraint);
        for (var k = 0; k < slopes.Length; k++)
            Point[k] -= amount * slopes[k] * scales[k] * scales[k];
    }
}
