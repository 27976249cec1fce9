using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Search;

/// <summary>A constraint that every evaluated point must meet.</summary>
/// <param name="Slot">Its place in <see cref="PlayerProblem.Constraints"/>.</param>
/// <param name="Target">The excess that it may have at most, or must have if it is an equality.</param>
/// <param name="Right">Its right-hand side, which tells how large its rounding errors are.</param>
internal readonly record struct HardConstraint(int Slot, bool IsEquality, double Target, double Right);

/// <summary>
/// Projects points onto a player's constraints, by Newton's method with differences for slopes. It sees only the
/// constraints, so it does not depend on the objective's scale, and needs no penalty weights.
/// </summary>
internal sealed class ConstraintRepair
{
    private const int MaxIterations = 24;
    private const double DifferenceStep = 1e-7;

    // Slopes are kept while each iteration cuts the violation by this much, as it does for linear constraints.
    private const double FastProgress = 1e-4;

    private readonly PlayerProblem _problem;
    private readonly Domain[] _domains;
    private readonly double[] _scales;
    private readonly HardConstraint[] _constraints;
    private readonly PolyhedralProjection _projection;
    private readonly int _slots;
    private readonly Block[] _clamped;
    private readonly Block[] _excesses;
    private readonly Block[] _probes;
    private readonly Block[] _slopes;
    private readonly double[] _row;
    private double[] _violations = [];
    private long _blocksMeasured;

    public ConstraintRepair(PlayerProblem problem, Domain[] domains, double[] scales, HardConstraint[] constraints)
    {
        (_problem, _domains, _scales, _constraints, _slots) = (problem, domains, scales, constraints, problem.Constraints.Length);
        var box = new ScaledBox([.. domains.Select(domain => domain.Min)], [.. domains.Select(domain => domain.Max)], scales);
        _projection = new PolyhedralProjection(box, [.. constraints.Select(constraint => constraint.IsEquality)]);
        (_clamped, _probes, _row) = (new Block[domains.Length], new Block[domains.Length], new double[domains.Length]);
        (_excesses, _slopes) = (new Block[_slots], new Block[domains.Length * _slots]);
    }

    /// <summary>The time spent, in evaluations of a simple objective.</summary>
    public long Work => _blocksMeasured + (_projection.Operations / 8);

    /// <summary>
    /// Moves the points so that clamping them to their bounds makes them feasible. Gives each one's violation, if any
    /// is left.
    /// </summary>
    public ReadOnlySpan<double> Apply(Span<Block> points)
    {
        var blocks = points.Length / _domains.Length;
        if (_violations.Length < blocks * Points.PerBlock)
            _violations = new double[blocks * Points.PerBlock];
        for (var block = 0; block < blocks; block++)
        {
            var violations = _violations.AsSpan(block * Points.PerBlock, Points.PerBlock);
            Repair(points.Slice(block * _domains.Length, _domains.Length), violations);
        }

        return _violations.AsSpan(0, blocks * Points.PerBlock);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Repair(Span<Block> block, Span<double> violations)
    {
        var lanes = new Points(block, _domains.Length);
        var abandoned = 0;
        violations.Clear();
        for (var iteration = 0; ; iteration++)
        {
            for (var k = 0; k < block.Length; k++)
                _clamped[k] = _domains[k].Clamp(block[k]);
            Measure(_clamped, _excesses);

            var (pending, needsSlopes) = (0, false);
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                var violation = Violation(lane, hasSlopes: iteration > 0);
                if (double.IsInfinity(violation) || (iteration > 3 && violation > 0.9 * violations[lane]))
                    abandoned |= 1 << lane;
                if (violation > 0 && (abandoned & (1 << lane)) == 0)
                    (pending, needsSlopes) = (pending | (1 << lane), needsSlopes || violation > FastProgress * violations[lane]);
                violations[lane] = violation;
            }

            if (pending == 0 || iteration == MaxIterations)
                return;
            if (needsSlopes)
                MeasureSlopes();
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                if ((pending & (1 << lane)) != 0)
                    Project(lanes, lane);
            }
        }
    }

    /// <summary>The summed excesses that are beyond rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Violation(int lane, bool hasSlopes)
    {
        Points excesses = new(_excesses, _slots), slopes = new(_slopes, _slopes.Length), point = new(_clamped, _clamped.Length);
        var total = 0.0;
        foreach (var (slot, isEquality, target, right) in _constraints)
        {
            var excess = excesses[lane, slot] - target;
            if (double.IsNaN(excess))
                return double.PositiveInfinity;
            excess = isEquality ? Math.Abs(excess) : excess;

            var terms = double.IsFinite(right) ? Math.Abs(right) : 0;
            for (var k = 0; k < _domains.Length && hasSlopes && excess > 0; k++)
                terms += Math.Abs(slopes[lane, (k * _slots) + slot]) * Math.Max(Math.Abs(point[lane, k]), _scales[k]);
            total += excess > Move.Rounding(terms) ? excess : 0;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureSlopes()
    {
        _clamped.CopyTo(_probes, 0);
        for (var k = 0; k < _domains.Length; k++)
        {
            var (here, domain) = (_clamped[k], _domains[k]);
            var step = VectorMath.AtLeast(Vector512.Abs(here), Vector512.Create(_scales[k])) * DifferenceStep;
            step = VectorMath.AtMost(step, Vector512.Create((domain.Max - domain.Min) / 4));
            _probes[k] = Vector512.ConditionalSelect(
                Vector512.GreaterThan(here + step, Vector512.Create(domain.Max)), here - step, here + step);

            var slopes = _slopes.AsSpan(k * _slots, _slots);
            Measure(_probes, slopes);
            for (var slot = 0; slot < _slots; slot++)
            {
                var slope = (slopes[slot] - _excesses[slot]) / (_probes[k] - here);
                slopes[slot] = slope & Vector512.LessThan(Vector512.Abs(slope), Vector512.Create(double.PositiveInfinity));
            }

            _probes[k] = here;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Project(Points lanes, int lane)
    {
        Points excesses = new(_excesses, _slots), slopes = new(_slopes, _slopes.Length);
        for (var c = 0; c < _constraints.Length; c++)
        {
            var slot = _constraints[c].Slot;
            for (var k = 0; k < _row.Length; k++)
                _row[k] = slopes[lane, (k * _slots) + slot];
            _projection.Set(c, excesses[lane, slot] - _constraints[c].Target, _row);
        }

        lanes.Read(lane, _projection.Point);
        _projection.Solve();
        lanes.Write(lane, _projection.Point);
    }

    private void Measure(ReadOnlySpan<Block> block, Span<Block> excesses)
    {
        _problem.Cancellation.ThrowIfCancellationRequested();
        _problem.EvaluateConstraints(block, excesses);
        _blocksMeasured++;
    }
}
