using System.Runtime.CompilerServices;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cbo.Numerics;

/// <summary>
/// The nearest point, in the box's units, that meets linear constraints and bounds. It sweeps over the constraints'
/// multipliers (Hildreth 1957, "A quadratic programming procedure"), with a Newton step on the active ones between sweeps. The
/// point is kept unclamped: a coordinate that lies well beyond its bound stays on that bound, so that searches settle on faces.
/// </summary>
internal sealed class PolyhedralProjection(ScaledBox box, bool[] isEquality)
{
    // The caller measures the constraints again and repeats, so a solve need not be finished.
    private const int MaxSweeps = 12;

    // What setting up a dense solve costs, in slopes visited.
    private const int SolveOverhead = 100;

    // A sweep that leaves this share of the violation shows that the constraints contradict each other.
    private const double Stagnation = 0.99;

    // Keeps the Newton system definite where more constraints meet than there are free coordinates.
    private const double Ridge = 1e-10;

    // Rows whose squared length is outside this range would overflow in the Newton system.
    private const double LeastSquaredRow = 1e-200, MostSquaredRow = 1e200;

    // A Newton step that crosses bounds may raise the violation for a while. By more than this factor, it is undone.
    private const double MostGrowth = 2;

    // The slopes are differences, no more exact than this; the caller iterates.
    private const double Accuracy = 1e-9;

    // Most constraints involve few coordinates, so each keeps only its slopes that are not zero.
    private readonly Slope[] _slopes = new Slope[isEquality.Length * box.Dimension];
    private readonly int[] _slopeCounts = new int[isEquality.Length];
    private readonly double[] _scattered = new double[box.Dimension];
    private readonly double[] _excesses = new double[isEquality.Length];
    private readonly double[] _multipliers = new double[isEquality.Length];
    private readonly double[] _origin = new double[box.Dimension];
    private readonly List<int> _active = [];

    /// <summary>The point to project; afterwards, a point that clamps to the projection.</summary>
    public double[] Point { get; } = new double[box.Dimension];

    /// <summary>Slopes visited so far: a measure of the time spent.</summary>
    public long Operations { get; private set; }

    /// <summary>Describes one constraint at the clamped point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int constraint, double excess, ReadOnlySpan<double> slopes)
    {
        var count = 0;
        for (var k = 0; k < slopes.Length; k++)
        {
            if (slopes[k] * box.Units[k] * box.Units[k] is not 0 and var speed)
                _slopes[(constraint * box.Dimension) + count++] = new Slope(k, slopes[k], speed);
        }

        (_excesses[constraint], _slopeCounts[constraint]) = (excess, count);
        Operations += slopes.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve()
    {
        Array.Clear(_multipliers);
        for (var k = 0; k < box.Dimension; k++)
            _origin[k] = box.Clamp(k, Point[k]);

        var (goal, last) = (Accuracy * WorstViolation(), double.PositiveInfinity);
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            for (var c = 0; c < isEquality.Length; c++)
                Satisfy(c);

            var violation = isEquality.Length == 1 ? 0 : WorstViolation();
            if (violation <= goal || violation > Stagnation * last)
                return;
            last = violation;

            // One at a time, constraints that meet at a narrow angle would take thousands of sweeps.
            SatisfyActiveTogether();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Excess(int constraint)
    {
        var excess = _excesses[constraint];
        foreach (var (k, slope, _) in SlopesOf(constraint))
            excess += slope * (box.Clamp(k, Point[k]) - _origin[k]);
        return excess;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double WorstViolation()
    {
        var worst = 0.0;
        for (var c = 0; c < isEquality.Length; c++)
            worst = Math.Max(worst, isEquality[c] ? Math.Abs(Excess(c)) : Excess(c));
        return worst;
    }

    /// <summary>Sets one multiplier exactly, by following its excess from one coordinate's bound to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Satisfy(int constraint)
    {
        var excess = Excess(constraint);
        var sign = excess > 0 ? 1 : -1;
        var remaining = Math.Abs(excess);
        var room = sign > 0 || isEquality[constraint] ? double.MaxValue : _multipliers[constraint];
        for (var piece = 0; piece <= 2 * box.Dimension && remaining > 0 && room > 0; piece++)
        {
            var (rate, length, blocker, blockerBound) = (0.0, room, -1, 0.0);
            foreach (var (k, slope, speed) in SlopesOf(constraint))
            {
                var way = sign * speed < 0 ? 1 : -1;
                var (entry, exit) = way > 0 ? (box.Lower[k], box.Upper[k]) : (box.Upper[k], box.Lower[k]);
                if (way * (exit - Point[k]) <= 0)
                    continue;

                var isInside = way * (entry - Point[k]) <= 0;
                rate += isInside ? speed * slope : 0;
                var bound = isInside ? exit : entry;
                if (way * (bound - Point[k]) < length * Math.Abs(speed))
                    (length, blocker, blockerBound) = (way * (bound - Point[k]) / Math.Abs(speed), k, bound);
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SatisfyActiveTogether()
    {
        _active.Clear();
        for (var c = 0; c < isEquality.Length; c++)
        {
            if (!isEquality[c] && _multipliers[c] <= 0)
                continue;
            ScatterFree(c);
            if (Overlap(c) is > LeastSquaredRow and < MostSquaredRow)
                _active.Add(c);
        }

        var count = _active.Count;
        if (count < 2)
            return;

        var (overlaps, steps) = (new double[count * count], new double[count]);
        for (var a = 0; a < count; a++)
        {
            steps[a] = Excess(_active[a]);
            ScatterFree(_active[a]);
            for (var b = 0; b <= a; b++)
                overlaps[(a * count) + b] = overlaps[(b * count) + a] = Overlap(_active[b]) * (a == b ? 1 + Ridge : 1);
        }

        ManagedLinearAlgebraProvider.Instance.LUSolve(1, overlaps, count, steps);
        Operations += SolveOverhead + (count * count * count / 3);
        var share = 1.0;
        for (var a = 0; a < count; a++)
        {
            if (!isEquality[_active[a]] && steps[a] < 0)
                share = Math.Min(share, _multipliers[_active[a]] / -steps[a]);
        }

        var before = WorstViolation();
        for (var a = 0; a < count; a++)
            steps[a] *= share;
        var (point, multipliers) = (Point.ToArray(), _multipliers.ToArray());
        for (var a = 0; a < count; a++)
            Push(_active[a], steps[a]);
        if (!(WorstViolation() <= MostGrowth * before))
        {
            point.CopyTo(Point, 0);
            multipliers.CopyTo(_multipliers, 0);
        }
    }

    /// <summary>Lays out how a constraint's multiplier moves the coordinates that are within their bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScatterFree(int constraint)
    {
        Array.Clear(_scattered);
        foreach (var (k, _, speed) in SlopesOf(constraint))
            _scattered[k] = Point[k] > box.Lower[k] && Point[k] < box.Upper[k] ? speed : 0;
    }

    /// <summary>How fast the scattered multiplier lowers this constraint's excess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Overlap(int constraint)
    {
        var sum = 0.0;
        foreach (var (k, slope, _) in SlopesOf(constraint))
            sum += slope * _scattered[k];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int constraint, double amount)
    {
        _multipliers[constraint] += amount;
        foreach (var (k, _, speed) in SlopesOf(constraint))
            Point[k] -= amount * speed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Slope> SlopesOf(int constraint)
    {
        Operations += 1 + _slopeCounts[constraint];
        return _slopes.AsSpan(constraint * box.Dimension, _slopeCounts[constraint]);
    }

    /// <param name="Speed">How far the coordinate falls for each unit of the constraint's multiplier.</param>
    private readonly record struct Slope(int Coordinate, double Value, double Speed);
}
