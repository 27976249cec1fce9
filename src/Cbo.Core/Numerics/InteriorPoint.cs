using System.Runtime.CompilerServices;

namespace Cbo.Numerics;

/// <summary>How far an iterate is from a solution, as root mean squares in the problem's own sizes.</summary>
/// <param name="Residual">Of the conditions, less the bounds' multipliers.</param>
/// <param name="Gap">The mean product of a distance to a bound and that bound's multiplier.</param>
/// <param name="Worst">The largest of all those residuals and products.</param>
internal readonly record struct ComplementarityError(double Residual, double Gap, double Worst)
{
    public static ComplementarityError Unknown => new(double.PositiveInfinity, 0, double.PositiveInfinity);

    public double Merit => Residual + Gap;
}

/// <summary>
/// The iterates of a primal-dual interior-point method for a mixed complementarity problem: find x within bounds at which
/// each F(x) is zero, or presses x against a bound (Wright 1997, chapter 8). The caller evaluates F, and solves
/// (∇F + the trial's diagonal) step = <see cref="Change"/>. A trial lies a share of that step beyond the accepted iterate.
/// </summary>
internal sealed class InteriorPoint(double[] lower, double[] upper)
{
    // The share of a unit by which the first point keeps away from its bounds.
    private const double FirstDistance = 0.01;

    // The share of its distance to a bound that an unknown keeps in a step, or less once the gap is small. Each is held back
    // by itself: among thousands, the one nearest its bound would otherwise shorten every step.
    private const double BoundaryMargin = 0.1;

    // A move of this share of a unit is a jump if this share of the push that caused it then drives it back.
    private const double LeastJump = 0.01, JumpShare = 0.5;

    // A trust radius regrows more slowly than a jump shrinks it. On a flat slope, a step is at most a few units long.
    private const double RadiusGrowth = 1.5, LongestStep = 20;

    // At the end, what is within this share of a unit of a bound that presses on it is put on that bound.
    private const double SnapDistance = 1e-9;

    // As a share of the stake. A flatter slope predicts nothing about where its unknown would go.
    private const double LeastCurvature = 0.01;

    private const double LastBit = 1e-16;

    private double[] _point = [], _lowerDuals = [], _upperDuals = [];
    private double[] _change = [], _step = [], _radii = [], _slopes = [];
    private double _target, _margin;

    /// <summary>
    /// Whether an unknown with a positive slope of its own is put on or off its bound as that slope predicts. That suits
    /// unknowns that only their bounds hold back.
    /// </summary>
    public bool GuessesActiveSet { get; init; }

    /// <summary>A typical step of each unknown.</summary>
    public double[] Units { get; } = new double[lower.Length];

    /// <summary>Each unknown's unit times a typical size of its condition.</summary>
    public double[] Stakes { get; } = new double[lower.Length];

    /// <summary>The accepted iterate.</summary>
    public double[] Point => _point;

    public bool IsPinned(int k) => lower[k] == upper[k];

    /// <summary>Moves a point strictly inside its bounds, and accepts it with multipliers that centre it at this gap.</summary>
    public void Start(double[] point, double gap)
    {
        (_point, _lowerDuals, _upperDuals) = (new double[point.Length], new double[point.Length], new double[point.Length]);
        (_change, _step) = (new double[point.Length], new double[point.Length]);
        (_radii, _slopes) = (new double[point.Length], new double[point.Length]);
        Array.Fill(_radii, double.PositiveInfinity);
        for (var k = 0; k < point.Length; k++)
        {
            var distance = Math.Min(FirstDistance * Units[k], (upper[k] - lower[k]) / 4);
            _point[k] = Math.Min(Math.Max(point[k], lower[k] + distance), upper[k] - distance);
            if (!IsPinned(k))
                (_lowerDuals[k], _upperDuals[k]) = (gap * Stakes[k] / Above(k, _point[k]), gap * Stakes[k] / Below(k, _point[k]));
        }
    }

    /// <summary>The trial point, and what its barriers and trust radii add to the Jacobian's diagonal.</summary>
    /// <param name="regularization">The weight of a proximal term, in the problem's own sizes.</param>
    /// <param name="pinned">The entry for an unknown whose bounds are equal.</param>
    public (double[] Point, double[] Diagonal) Trial(double share, double regularization, double pinned)
    {
        var (point, diagonal) = (new double[_point.Length], new double[_point.Length]);
        for (var k = 0; k < point.Length; k++)
        {
            var (x, low, high) = At(k, share);
            point[k] = x;
            diagonal[k] = IsPinned(k)
                ? pinned
                : (low / Above(k, x)) + (high / Below(k, x)) + (regularization * Stakes[k] / Units[k] / Units[k])
                    + (Math.Abs(_change[k]) / _radii[k]);
        }

        return (point, diagonal);
    }

    /// <param name="conditions">F at the trial.</param>
    public ComplementarityError ErrorAt(double share, double[] conditions)
    {
        double squares = 0, gaps = 0, worst = 0, bounds = 0;
        for (var k = 0; k < conditions.Length; k++)
        {
            if (IsPinned(k) && !double.IsNaN(conditions[k]))
                continue;
            var (x, low, high) = At(k, share);
            var residual = (conditions[k] - low + high) * Units[k] / Stakes[k];
            var gap = ((low > 0 ? low * (x - lower[k]) : 0) + (high > 0 ? high * (upper[k] - x) : 0)) / Stakes[k];
            (squares, gaps) = (squares + (residual * residual), gaps + gap);
            bounds += (low > 0 ? 1 : 0) + (high > 0 ? 1 : 0);

            // On a bound that its condition presses against, an unknown is right, however noisy that bound's multiplier is.
            var distance = (conditions[k] > 0 ? x - lower[k] : upper[k] - x) / Units[k];
            worst = Math.Max(worst, Math.Max(Math.Min(Math.Abs(residual), distance), gap));
        }

        return new ComplementarityError(Math.Sqrt(squares / conditions.Length), gaps / Math.Max(1, bounds), worst);
    }

    /// <summary>Whether the conditions at the trial, barriers included, still push on in the direction that led there.</summary>
    public bool IsPushedOn(double share, double[] conditions)
    {
        var push = 0.0;
        for (var k = 0; k < conditions.Length; k++)
        {
            if (IsPinned(k) && !double.IsNaN(conditions[k]))
                continue;
            var x = At(k, share).Point;
            push += Push(k, x, conditions[k]) / Stakes[k] * (x - _point[k]);
        }

        return push > 0;
    }

    /// <summary>
    /// Shortens the step of each unknown that has overshot to a residual beyond the limit. False if there is none.
    /// </summary>
    public bool ShortenOvershoots(double share, double[] conditions, double limit, double factor)
    {
        var any = false;
        for (var k = 0; k < conditions.Length; k++)
        {
            var (x, low, high) = At(k, share);
            if (IsPinned(k) || !(Math.CopySign(Units[k], _step[k]) * (conditions[k] - low + high) > limit * Stakes[k]))
                continue;
            (_step[k], any) = (factor * (x - _point[k]) / share, true);
        }

        return any;
    }

    /// <summary>
    /// Also sets each unknown's trust radius. Where a slope is flat on both sides of its zero, Newton's method jumps from one
    /// side to the other for ever, and halving the radius turns that into bisection.
    /// </summary>
    /// <param name="conditions">F at the trial.</param>
    /// <param name="slopes">The diagonal of ∇F there. Where it hardly changes, a reversal is the other unknowns' doing.</param>
    public void Accept(double share, double[] conditions, double[] slopes)
    {
        for (var k = 0; k < _point.Length && share > 0; k++)
        {
            var from = _point[k];
            (_point[k], _lowerDuals[k], _upperDuals[k]) = At(k, share);
            var (move, push) = (_point[k] - from, IsPinned(k) ? 0 : Push(k, _point[k], conditions[k]));
            var hasJumped = Math.Abs(move) > LeastJump * Units[k] && _change[k] * move > 0 && push / _change[k] < -JumpShare;
            var isCurved = Math.Abs(slopes[k] - _slopes[k]) > Math.Max(Math.Abs(slopes[k]), Math.Abs(_slopes[k])) / 2;
            _radii[k] = hasJumped && isCurved ? Math.Abs(move) / 2 : RadiusGrowth * _radii[k];
        }

        _slopes = slopes;
    }

    /// <summary>The change in the conditions that leads to the point of the central path with this gap.</summary>
    /// <param name="conditions">F at the accepted iterate.</param>
    public double[] Change(double[] conditions, double gap)
    {
        (_change, _target, _margin) = (new double[conditions.Length], gap, Math.Min(BoundaryMargin, Math.Sqrt(gap)));
        for (var k = 0; k < _change.Length; k++)
            _change[k] = IsPinned(k) ? 0 : Push(k, _point[k], conditions[k]);
        return _change;
    }

    /// <summary>Takes the solution for <see cref="Change"/> as the step, within the trust radii.</summary>
    public void Aim(double[] step)
    {
        _step = step;
        for (var k = 0; k < step.Length; k++)
        {
            var radius = Math.Min(_radii[k], LongestStep * Math.Max(Units[k], Math.Abs(_point[k])));
            step[k] = Math.Min(Math.Max(step[k], -radius), radius);
        }
    }

    /// <summary>A typical size of each condition.</summary>
    public double[] ConditionScales()
    {
        var scales = new double[Units.Length];
        for (var k = 0; k < scales.Length; k++)
            scales[k] = Stakes[k] / Units[k];
        return scales;
    }

    /// <summary>The accepted iterate, with each unknown that its bound holds put on that bound.</summary>
    public double[] Snapped()
    {
        var point = _point.ToArray();
        for (var k = 0; k < point.Length; k++)
        {
            var (above, below) = ((point[k] - lower[k]) / Units[k], (upper[k] - point[k]) / Units[k]);
            var force = Units[k] / Stakes[k];
            point[k] = above < Math.Min(SnapDistance, _lowerDuals[k] * force) ? lower[k]
                : below < Math.Min(SnapDistance, _upperDuals[k] * force) ? upper[k]
                : point[k];
        }

        return point;
    }

    public void Sync(Archive archive)
    {
        archive.Array(ref _point);
        archive.Array(ref _lowerDuals);
        archive.Array(ref _upperDuals);
        archive.Array(ref _change);
        archive.Array(ref _step);
        archive.Array(ref _radii);
        archive.Array(ref _slopes);
        archive.Value(ref _target);
        archive.Value(ref _margin);
        archive.Values(Units.AsSpan());
        archive.Values(Stakes.AsSpan());
    }

    /// <summary>How hard an unknown's condition and its barriers together drive it upwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Push(int k, double x, double condition) =>
        (_target * Stakes[k] * ((1 / Above(k, x)) - (1 / Below(k, x)))) - condition;

    /// <summary>Rounding can put a point on a bound that is not zero, so a distance is at least the bound's last bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Above(int k, double x) => Math.Max(x - lower[k], Math.Abs(x) * LastBit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Below(int k, double x) => Math.Max(upper[k] - x, Math.Abs(x) * LastBit);

    /// <summary>The multipliers follow from their linearized products with the distances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Point, double Lower, double Upper) At(int k, double share)
    {
        var (x, low, high) = (_point[k], _lowerDuals[k], _upperDuals[k]);
        if (share == 0 || IsPinned(k))
            return (x, low, high);
        var (step, product) = (_step[k], _target * Stakes[k]);
        var lowChange = share * (((product - (low * step)) / Above(k, x)) - low);
        var highChange = share * (((product + (high * step)) / Below(k, x)) - high);
        if (GuessesActiveSet && _slopes[k] * Units[k] * Units[k] > LeastCurvature * Stakes[k])
            return Centred(k, x + (share * step) - ((low + lowChange - high - highChange) / _slopes[k]), product);
        return (
            x + Math.Min(Math.Max(share * step, (1 - _margin) * (lower[k] - x)), (1 - _margin) * (upper[k] - x)),
            Math.Max(low + lowChange, _margin * low),
            Math.Max(high + highChange, _margin * high));
    }

    /// <summary>
    /// The point of the central path for an unknown that would go to <paramref name="free"/> if it had no bounds: a smoothed
    /// projection (Chen and Harker 1993). With a tiny gap, the steps are then those of the primal-dual active-set method
    /// (Hintermüller, Ito and Kunisch 2002), which needs no extra steps where a bound only just binds.
    /// </summary>
    private (double Point, double Lower, double Upper) Centred(int k, double free, double product)
    {
        var (isLow, softness) = (free - lower[k] <= upper[k] - free, product / _slopes[k]);
        var inside = isLow ? free - lower[k] : upper[k] - free;
        if (inside > 0 && softness < LastBit * inside * inside)
            return (free, product / Above(k, free), product / Below(k, free));

        var root = Math.Sqrt((inside * inside) + (4 * softness));
        var distance = Math.Min(inside > 0 ? (inside + root) / 2 : 2 * softness / (root - inside), (upper[k] - lower[k]) / 2);
        var (x, force) = (isLow ? lower[k] + distance : upper[k] - distance, product / distance);
        return isLow ? (x, force, product / Below(k, x)) : (x, product / Above(k, x), force);
    }
}
