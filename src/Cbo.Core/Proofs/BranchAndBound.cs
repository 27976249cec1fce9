using System.Runtime.InteropServices;
using Cbo.Formulas.Graphs;
using Cbo.Model;

namespace Cbo.Proofs;

/// <summary>A move of one player whose regret is to be bounded, against fixed rivals.</summary>
internal readonly ref struct ProofTask
{
    public required ReadOnlySpan<double> Move { get; init; }

    /// <summary>The move's cost, less the player's cost offset.</summary>
    public required double Cost { get; init; }

    public required ReadOnlySpan<Domain> Domains { get; init; }

    /// <summary>Those of the player's programs.</summary>
    public required ReadOnlySpan<Interval> Inputs { get; init; }

    /// <summary>One for each row. Any values give a sound bound, and those of the optimum give a sharp one.</summary>
    public required ReadOnlySpan<double> Multipliers { get; init; }

    public required double Tolerance { get; init; }

    /// <summary>The most boxes for a part of one variable. A larger part gets more.</summary>
    public required int Budget { get; init; }
}

/// <param name="Gain">
/// No feasible move gains more than this. Infinite if nothing was proved, and otherwise negligible unless there is a better move.
/// </param>
/// <param name="BetterMove">A feasible move that is sure to cost less, if one was met.</param>
internal readonly record struct IntervalBound(double Gain, double[]? BetterMove, long Boxes);

/// <summary>
/// Bounds a player's regret by cutting its range into boxes, lowest bound first, until none can hold a move that matters
/// (Skelboe 1974; Hansen and Walster 2004).
/// </summary>
internal sealed class BranchAndBound
{
    // The box around the move must become convex, and gets there sooner by quarters than by halves.
    private const double Shrink = 4;

    // An open end is cut at this multiple of the distance so far. A cost that is not settled by the last cut never will be.
    private const double Growth = 4, LastCut = 1e30;

    // A part's budget grows with the square of its variables up to this many, as the search that it would spare does.
    // Beyond that it shrinks with the square, since each box costs that much more and a proof grows ever less likely.
    private const int VariablesWithMostBoxes = 4;

    [ThreadStatic]
    private static BranchAndBound? OfThread;

    private readonly BoxBound _bound = new();
    private readonly List<Interval> _ranges = [];

    // Boxes are numbered as they arise, which settles ties.
    private readonly PriorityQueue<OpenBox, OpenBox> _open = new();
    private double _least;
    private long _boxes;

    public static IntervalBound Run(SeparablePart[] parts, in ProofTask task, CancellationToken cancellation)
    {
        var search = OfThread ??= new BranchAndBound();
        (Interval gain, double[]? better, search._boxes) = (0, null, 0);
        foreach (var part in parts)
        {
            if (!search._bound.TryStart(part, task))
                return new IntervalBound(double.PositiveInfinity, better, search._boxes);

            var isProved = search.TryExhaust(part, task, cancellation);
            for (var k = 0; k < part.Variables.Length && search._bound.HasBetterMove; k++)
                (better ??= task.Move.ToArray())[part.Variables[k]] = search._bound.Best[k];
            if (!isProved)
                return new IntervalBound(double.PositiveInfinity, better, search._boxes);
            gain += (search._bound.MoveCost - Math.Min(search._least, search._bound.MoveCost.High)).High;
        }

        return new IntervalBound(gain.High, better, search._boxes);
    }

    private bool TryExhaust(SeparablePart part, in ProofTask task, CancellationToken cancellation)
    {
        var count = part.Variables.Length;
        Span<Interval> box = stackalloc Interval[count], piece = stackalloc Interval[count];
        Span<double> widths = stackalloc double[count];
        for (var k = 0; k < count; k++)
        {
            var domain = task.Domains[part.Variables[k]];
            (box[k], widths[k]) = (new Interval(domain.Min, domain.Max), domain.Width);
        }

        _ranges.Clear();
        _open.Clear();
        _least = double.PositiveInfinity;
        var size = Math.Min(count, VariablesWithMostBoxes);
        var limit = _boxes + ((long)task.Budget * size * size * size * size / count / count);
        Examine(box, widths);
        while (_open.TryDequeue(out var next, out _))
        {
            if (next.Bound >= _bound.Target)
            {
                _least = Math.Min(_least, next.Bound);
                break;
            }

            cancellation.ThrowIfCancellationRequested();
            if (_boxes >= limit || next.Side < 0)
                return false;

            CollectionsMarshal.AsSpan(_ranges).Slice(next.Start, count).CopyTo(box);
            var (range, (first, second)) = (box[next.Side], Cuts(box, next.Side, widths[next.Side]));
            foreach (var cut in (ReadOnlySpan<Interval>)[new(first, second), new(range.Low, first), new(second, range.High)])
            {
                box.CopyTo(piece);
                piece[next.Side] = cut;
                if (cut.Low < cut.High)
                    Examine(piece, widths);
            }
        }

        return true;
    }

    private void Examine(Span<Interval> box, ReadOnlySpan<double> widths)
    {
        _boxes++;
        var bound = _bound.Find(box, out var isNegligible);
        if (isNegligible || bound >= _bound.Target)
        {
            _least = Math.Min(_least, bound);
            return;
        }

        var open = new OpenBox(bound, _ranges.Count, SideToCut(box, widths));
        _ranges.AddRange(box);
        _open.Enqueue(open, open);
    }

    /// <summary>
    /// The side along which the mean-value form loses most, or else the longest. Negative if the box can't be cut.
    /// </summary>
    private int SideToCut(ReadOnlySpan<Interval> box, ReadOnlySpan<double> widths)
    {
        var slopes = _bound.Slopes;
        var (longest, length, steepest, loss, hasLosses) = (-1, -1.0, -1, 0.0, !slopes.IsEmpty);
        for (var k = 0; k < box.Length; k++)
        {
            var (low, high) = box[k];
            if (double.IsFinite(box[k].Magnitude) ? Math.BitIncrement(low) >= high : low > LastCut || high < -LastCut)
                continue;
            if (Compressed(high - _bound.Move[k], widths[k]) - Compressed(low - _bound.Move[k], widths[k]) is var own
                && own > length)
                (longest, length) = (k, own);
            if (!hasLosses)
                continue;
            var lost = (slopes[k].High - slopes[k].Low) * (high - low);
            hasLosses = double.IsFinite(lost);
            if (lost > loss)
                (steepest, loss) = (k, lost);
        }

        return hasLosses && steepest >= 0 ? steepest : longest;

        // An open end has a finite length by this measure, so that it does not take all the cuts.
        static double Compressed(double distance, double width) =>
            double.IsFinite(distance) ? distance / (width + Math.Abs(distance)) : Math.Sign(distance);
    }

    /// <summary>Two cuts that keep the move well inside a piece, or the same cut twice.</summary>
    private (double First, double Second) Cuts(ReadOnlySpan<Interval> box, int side, double width)
    {
        var (range, move) = (box[side], _bound.Move[side]);
        var isOpen = double.IsInfinity(range.Magnitude);
        if (range.Contains(move) && (isOpen || (!_bound.HasBetterMove && _bound.HasMove(box))))
        {
            var radius = isOpen ? Math.Max(width, Math.Abs(move)) : (range - move).Magnitude / Shrink;
            var (first, second) = (Math.Max(range.Low, move - radius), Math.Min(range.High, move + radius));
            if (first < second && (first > range.Low || second < range.High))
                return (first, second);
        }

        var end = double.IsFinite(range.Low) ? range.Low : range.High;
        var step = Growth * Math.Max(Math.Abs(end - move), Math.Max(width, Math.Abs(end)));
        var cut = !isOpen ? range.Middle : double.IsFinite(range.Low) ? end + step : end - step;
        cut = Math.Clamp(double.IsFinite(cut) ? cut : 0, range.Low, range.High);
        return (cut, cut);
    }

    /// <param name="Start">Where its ranges are stored.</param>
    private readonly record struct OpenBox(double Bound, int Start, int Side) : IComparable<OpenBox>
    {
        public int CompareTo(OpenBox other) => Bound == other.Bound ? Start.CompareTo(other.Start) : Bound.CompareTo(other.Bound);
    }
}
