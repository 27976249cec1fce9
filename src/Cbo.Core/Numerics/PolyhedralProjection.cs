using System.Runtime.CompilerServices;

namespace Cbo.Numerics;

/// <summary>
/// The nearest point, in the box's units, that meets sparse linear constraints and bounds. It maximizes the dual by sweeps over
/// the multipliers (Hildreth 1957, "A quadratic programming procedure"), with a Newton step on the active ones between sweeps.
/// The point is kept unclamped: a coordinate well beyond its bound stays on that bound, so that searches settle on faces.
/// </summary>
internal sealed class PolyhedralProjection(ScaledBox box, bool[] isEquality)
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // Each sweep and its Newton step settle many constraints at once. The caller measures what is left, and may repeat.
    private const int MaxSweeps = 60;

    // This many sweeps in a row that each leave this share of the least error show that the constraints contradict each other.
    private const int Patience = 6;
    private const double Stagnation = 0.99;

    // A ridge keeps the Newton step finite where more constraints meet than there are free coordinates. As in the
    // Levenberg-Marquardt method, it shrinks with the error and after each whole step, so that the last steps are Newton's own.
    private const double LeastRidge = 1e-12, MostRidge = 0.1, DampingFactor = 5;

    // Rows whose squared length is outside this range would overflow in the Newton system.
    private const double LeastSquaredRow = 1e-200, MostSquaredRow = 1e200;

    // Each pass drops multipliers, and two or three leave none that turns negative.
    private const int MaxDroppingPasses = 8;

    // What a Newton step costs besides its multiplications, which is most of its time in a small problem.
    private const int StepOverhead = 200;

    // The line search ends when the dual's slope has fallen to this share, which usually takes one try.
    private const double LineAccuracy = 0.5;
    private const int MaxLineTrials = 12;

    private readonly Entry[][] _rows = [.. isEquality.Select(_ => Array.Empty<Entry>())];
    private readonly int[] _lengths = new int[isEquality.Length];
    private readonly double[] _excessesAtOrigin = new double[isEquality.Length];
    private readonly double[] _tolerances = new double[isEquality.Length];
    private readonly double[] _multipliers = new double[isEquality.Length];
    private readonly double[] _origin = new double[box.Dimension];

    // For the Newton step: the constraints by their last coordinate, which keeps a chain of them, as ramps are, in a band.
    private readonly EnvelopeCholesky _system = new(isEquality.Length);
    private readonly long[] _order = new long[isEquality.Length];
    private readonly int[] _active = new int[isEquality.Length];
    private readonly double[] _steps = new double[isEquality.Length];
    private readonly double[] _before = new double[isEquality.Length];
    private readonly double[] _excessesBefore = new double[isEquality.Length];
    private readonly double[] _pointBefore = new double[box.Dimension];
    private readonly double[] _scattered = new double[box.Dimension];
    private bool _isOrdered;
    private long _entriesVisited;

    /// <summary>The point to project; afterwards, a point that clamps to the projection.</summary>
    public double[] Point { get; } = new double[box.Dimension];

    /// <summary>Multiplications so far: a measure of the time spent.</summary>
    public long Operations => _entriesVisited + _system.Operations;

    /// <summary>Sets a constraint's coefficients, which stay until they are set again.</summary>
    [MethodImpl(Hot)]
    public void SetRow(int constraint, ReadOnlySpan<Coefficient> row)
    {
        if (_rows[constraint].Length < row.Length)
            _rows[constraint] = new Entry[row.Length];
        var length = 0;
        foreach (var (k, value) in row)
        {
            if (value * box.Units[k] * box.Units[k] is not 0 and var speed)
                _rows[constraint][length++] = new Entry(k, value, speed, box.Lower[k], box.Upper[k]);
        }

        (_lengths[constraint], _isOrdered) = (length, false);
        _entriesVisited += row.Length;
    }

    /// <summary>Sets a constraint's excess at the clamped <see cref="Point"/>, and how far from zero it may end.</summary>
    public void SetExcess(int constraint, double excess, double tolerance) =>
        (_excessesAtOrigin[constraint], _tolerances[constraint]) = (excess, tolerance);

    /// <param name="accuracy">The share of the first violation that may be left, beyond the tolerances.</param>
    [MethodImpl(Hot)]
    public void Solve(double accuracy)
    {
        Array.Clear(_multipliers);
        for (var k = 0; k < _origin.Length; k++)
            _origin[k] = box.Clamp(k, Point[k]);

        var (first, least, stalls, damping) = (0.0, double.PositiveInfinity, 0, MostRidge);
        for (var sweep = 0; sweep < MaxSweeps && stalls < Patience; sweep++)
        {
            var error = Sweep();
            first = sweep == 0 ? error : first;
            if (isEquality.Length == 1 || error <= accuracy * first)
                return;
            (least, stalls) = error < Stagnation * least ? (error, 0) : (least, stalls + 1);

            // One at a time, constraints that meet at a narrow angle would take thousands of sweeps.
            var isWholeStep = TakeNewtonStep(Math.Clamp(damping * error / first, LeastRidge, MostRidge));
            damping = Math.Min(MostRidge, isWholeStep ? damping / DampingFactor : damping * DampingFactor);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Excess(int constraint)
    {
        var excess = _excessesAtOrigin[constraint];
        foreach (ref readonly var entry in RowOf(constraint))
            excess += entry.Value * (entry.Clamp(Point[entry.Coordinate]) - _origin[entry.Coordinate]);
        return excess;
    }

    private bool IsActive(int constraint) => isEquality[constraint] || _multipliers[constraint] > 0;

    /// <summary>
    /// Satisfies each constraint in turn. Gives the most by which one was broken, or was slack with its multiplier in use.
    /// </summary>
    [MethodImpl(Hot)]
    private double Sweep()
    {
        var worst = 0.0;
        for (var c = 0; c < isEquality.Length; c++)
        {
            var excess = Excess(c);
            if ((IsActive(c) ? Math.Abs(excess) : excess) - _tolerances[c] is > 0 and var error)
            {
                worst = Math.Max(worst, error);
                Satisfy(c, excess);
            }
        }

        return worst;
    }

    /// <summary>Sets one multiplier exactly, by following its excess from one coordinate's bound to the next.</summary>
    [MethodImpl(Hot)]
    private void Satisfy(int constraint, double excess)
    {
        var sign = excess > 0 ? 1 : -1;
        var remaining = Math.Abs(excess);
        var room = sign > 0 || isEquality[constraint] ? double.MaxValue : _multipliers[constraint];
        for (var piece = 0; piece <= 2 * _lengths[constraint] && remaining > 0 && room > 0; piece++)
        {
            var (rate, length, blocker, blockerBound) = (0.0, room, -1, 0.0);
            foreach (var (k, value, speed, lower, upper) in RowOf(constraint))
            {
                var way = sign * speed < 0 ? 1 : -1;
                var (entry, exit) = way > 0 ? (lower, upper) : (upper, lower);
                if (way * (exit - Point[k]) <= 0)
                    continue;

                var isInside = way * (entry - Point[k]) <= 0;
                rate += isInside ? speed * value : 0;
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

    /// <summary>
    /// A Newton step on the multipliers in use, as far as the dual rises. Those that it would turn negative are dropped
    /// together and the rest solved for again, since dropping one at a time would take as many steps as there are constraints.
    /// </summary>
    [MethodImpl(Hot)]
    private bool TakeNewtonStep(double ridge)
    {
        _multipliers.CopyTo(_before, 0);
        Point.CopyTo(_pointBefore, 0);
        _entriesVisited += StepOverhead;
        for (var c = 0; c < isEquality.Length; c++)
            _excessesBefore[c] = IsActive(c) ? Excess(c) : 0;
        for (var (pass, hasDropped) = (0, true); pass < MaxDroppingPasses && hasDropped; pass++)
        {
            var count = BuildNewtonSystem(ridge);
            if (count == 0 || !_system.TrySolve(_steps))
                break;

            hasDropped = false;
            for (var a = 0; a < count; a++)
                hasDropped |= TurnsNegative(a);
            for (var a = 0; a < count; a++)
            {
                if (!hasDropped || TurnsNegative(a))
                    Push(_active[a], hasDropped ? -_multipliers[_active[a]] : _steps[a]);
            }
        }

        for (var c = 0; c < isEquality.Length; c++)
            _steps[c] = _multipliers[c] - _before[c];
        return SearchLine(firstSlope: Vectors.Dot(_steps, _excessesBefore));
    }

    private bool TurnsNegative(int active) => !isEquality[_active[active]] && _multipliers[_active[active]] + _steps[active] < 0;

    /// <summary>Goes back from the end of the step, which has been taken, to near where the dual is highest.</summary>
    /// <returns>Whether the whole step was kept.</returns>
    [MethodImpl(Hot)]
    private bool SearchLine(double firstSlope)
    {
        var (bracket, share, safe) = (new RootBracket(firstSlope), 1.0, 0.0);
        for (var trial = 0; trial < MaxLineTrials && firstSlope > 0; trial++)
        {
            var slope = 0.0;
            for (var c = 0; c < isEquality.Length; c++)
                slope += _steps[c] == 0 ? 0 : _steps[c] * Excess(c);
            if (Math.Abs(slope) <= LineAccuracy * firstSlope || (trial == 0 && slope > 0))
                return trial == 0;
            safe = slope > 0 ? share : safe;
            MoveTo(share = bracket.Next(share, slope));
        }

        MoveTo(safe);
        return false;
    }

    [MethodImpl(Hot)]
    private void MoveTo(double share)
    {
        for (var c = 0; c < isEquality.Length; c++)
        {
            if (_steps[c] != 0)
                Push(c, _before[c] + (share * _steps[c]) - _multipliers[c]);
        }
    }

    /// <summary>Lists the active constraints, with their excesses in <see cref="_steps"/>. Gives their number.</summary>
    [MethodImpl(Hot)]
    private int BuildNewtonSystem(double ridge)
    {
        for (var c = 0; c < isEquality.Length && !_isOrdered; c++)
            _order[c] = ((long)LastCoordinate(c) << 32) + c;
        if (!_isOrdered)
            Array.Sort(_order);
        _isOrdered = true;

        _system.Clear();
        var count = 0;
        foreach (var key in _order)
        {
            var constraint = (int)key;
            if (!IsActive(constraint))
                continue;

            // The model is linear: it moves those coordinates that were within their bounds when the step began.
            var row = RowOf(constraint);
            var excess = _excessesBefore[constraint];
            foreach (var (k, value, speed, lower, upper) in row)
            {
                if (_pointBefore[k] >= lower && _pointBefore[k] <= upper)
                    (_scattered[k], excess) = (speed, excess + (value * (Point[k] - _pointBefore[k])));
            }

            if (Overlap(constraint) is > LeastSquaredRow and < MostSquaredRow and var squaredLength)
            {
                var first = count;
                while (first > 0 && LastCoordinate(_active[first - 1]) >= row[0].Coordinate)
                    first--;
                var entries = _system.AddRow(first);
                for (var earlier = first; earlier < count; earlier++)
                    entries[earlier - first] = Overlap(_active[earlier]);
                entries[^1] = squaredLength * (1 + ridge);
                (_active[count], _steps[count]) = (constraint, excess);
                count++;
            }

            foreach (ref readonly var entry in row)
                _scattered[entry.Coordinate] = 0;
        }

        return count;
    }

    private int LastCoordinate(int constraint) =>
        _lengths[constraint] > 0 ? _rows[constraint][_lengths[constraint] - 1].Coordinate : 0;

    /// <summary>How fast the scattered multiplier lowers this constraint's excess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Overlap(int constraint)
    {
        var sum = 0.0;
        foreach (ref readonly var entry in RowOf(constraint))
            sum += entry.Value * _scattered[entry.Coordinate];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int constraint, double amount)
    {
        _multipliers[constraint] += amount;
        foreach (ref readonly var entry in RowOf(constraint))
            Point[entry.Coordinate] -= amount * entry.Speed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Entry> RowOf(int constraint)
    {
        _entriesVisited += 1 + _lengths[constraint];
        return _rows[constraint].AsSpan(0, _lengths[constraint]);
    }

    /// <param name="Speed">How far the coordinate falls for each unit of the constraint's multiplier.</param>
    private readonly record struct Entry(int Coordinate, double Value, double Speed, double Lower, double Upper)
    {
        public double Clamp(double value) => value < Lower ? Lower : value > Upper ? Upper : value;
    }
}
