using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Search;

/// <summary>A constraint that every evaluated point must meet.</summary>
/// <param name="Slot">Its place in <see cref="PlayerProblem.Constraints"/>.</param>
/// <param name="Target">The excess that it may have at most, or must have if it is an equality.</param>
/// <param name="Right">Its right-hand side, which tells how large its rounding errors are.</param>
internal readonly record struct HardConstraint(int Slot, bool IsEquality, double Target, double Right)
{
    // What rounding may leave of an excess that is zero in exact numbers: a share of the right-hand side, and a floor.
    private const double RoundingShare = 1e-10, LeastRounding = 1e-12;

    /// <summary>One of a problem's constraints, to be met without any margin.</summary>
    public static HardConstraint Exactly(GameModel game, EvaluatedProfile evaluated, PlayerProblem problem, int slot)
    {
        var index = problem.Constraints[slot];
        return new(slot, game.Constraints[index].IsEquality, Target: 0, evaluated.ValueOf(index, problem.Cancellation).Right);
    }

    /// <summary>By how much a move that can't be adjusted breaks the constraint. Infinite where that is undefined.</summary>
    public double ViolationAt(double excess)
    {
        var over = IsEquality ? Math.Abs(excess) - Math.Abs(Target) : excess - Math.Max(0, Target);
        var rounding = Right != 0 && double.IsFinite(Right) ? RoundingShare * Math.Abs(Right) : LeastRounding;
        return double.IsNaN(over) ? double.PositiveInfinity : over <= rounding ? 0 : over;
    }
}

/// <summary>
/// Projects points onto a player's constraints by Newton's method. Linear ones bring their coefficients, and the others' slopes
/// are differences. It sees only the constraints, so it does not depend on the objective's scale, and needs no penalty weights.
/// </summary>
internal sealed class ConstraintRepair
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // Newton's method needs a few iterations, and one more for each halving of a distant point's way to a curved constraint.
    private const int MaxIterations = 24;

    // After the first few iterations, a point whose violation stays above this share of the last is given up.
    private const int IterationsOfGrace = 3;
    private const double Stagnation = 0.9;

    // Near the square root of the rounding unit. Slopes from such steps are not worth solving for beyond this accuracy.
    private const double DifferenceStep = 1e-7, DifferenceAccuracy = 1e-9;

    // Slopes are kept while each iteration cuts the violation by this much, as it does where a constraint is nearly flat.
    private const double FastProgress = 1e-4;

    private readonly PlayerProblem _problem;
    private readonly Domain[] _domains;
    private readonly double[] _scales;
    private readonly HardConstraint[] _constraints;
    private readonly PolyhedralProjection _projection;
    private readonly Block[] _clamped;
    private readonly Block[] _excesses;

    // For each constraint: its coefficients if it is linear, and otherwise its slopes in each lane.
    private readonly Coefficient[]?[] _rows;
    private readonly Block[]?[] _slopes;

    // For each constraint and lane, the excess that rounding can explain.
    private readonly Block[] _roundings;
    private readonly Block[] _probeExcesses;
    private readonly Coefficient[] _row;
    private double[] _violations = [];
    private long _blocksMeasured;

    public ConstraintRepair(PlayerProblem problem, Domain[] domains, ScaledBox box, HardConstraint[] constraints)
    {
        (_problem, _domains, _scales, _constraints) = (problem, domains, box.Units, constraints);
        _projection = new PolyhedralProjection(box, [.. constraints.Select(constraint => constraint.IsEquality)]);
        var linear = problem.LinearConstraints();
        _rows = [.. constraints.Select(constraint => linear[constraint.Slot])];
        _slopes = [.. _rows.Select(row => row is null ? new Block[domains.Length] : null)];
        for (var c = 0; c < constraints.Length; c++)
            _projection.SetRow(c, _rows[c]);

        IsLinear = !_rows.Contains(null);
        (_clamped, _row) = (new Block[domains.Length], new Coefficient[domains.Length]);
        _roundings = new Block[constraints.Length];
        (_excesses, _probeExcesses) = (new Block[linear.Length], new Block[IsLinear ? 0 : linear.Length]);
    }

    /// <summary>Whether all constraints are linear, so that the feasible set is convex and the projection exact.</summary>
    public bool IsLinear { get; }

    /// <summary>The time spent, in evaluations of a simple objective.</summary>
    public long Work => _blocksMeasured + (_projection.Operations / Points.PerBlock);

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
            Repair(points.Slice(block * _domains.Length, _domains.Length)).CopyTo(_violations, block * Points.PerBlock);
        return _violations.AsSpan(0, blocks * Points.PerBlock);
    }

    [MethodImpl(Hot)]
    private Block Repair(Span<Block> block)
    {
        var (isOnePoint, abandoned, before) = (Points.IsOnePoint(block), 0, Block.Zero);
        for (var iteration = 0; ; iteration++)
        {
            for (var k = 0; k < block.Length; k++)
                _clamped[k] = _domains[k].Clamp(block[k]);
            Measure(_excesses);

            var (violations, pending, needsSlopes) = (Violations(hasSlopes: iteration > 0), 0, false);
            for (var lane = 0; lane < (isOnePoint ? 1 : Points.PerBlock); lane++)
            {
                var violation = violations[lane];
                if (double.IsInfinity(violation) || (iteration > IterationsOfGrace && violation > Stagnation * before[lane]))
                    abandoned |= 1 << lane;
                if (violation > 0 && (abandoned & (1 << lane)) == 0)
                    (pending, needsSlopes) = (pending | (1 << lane), needsSlopes || violation > FastProgress * before[lane]);
            }

            before = violations;
            if (pending == 0 || iteration == MaxIterations)
                return violations;
            if (needsSlopes && !IsLinear)
                MeasureSlopes();
            for (var lane = 0; lane < Points.PerBlock; lane++)
            {
                if ((pending & (1 << lane)) != 0)
                    Project(new Points(block, block.Length), lane);
            }

            for (var k = 0; k < block.Length && isOnePoint; k++)
                block[k] = Vector512.Create(block[k][0]);
        }
    }

    /// <summary>Each lane's summed excesses that are beyond rounding. Infinite where a constraint is undefined.</summary>
    [MethodImpl(Hot)]
    private Block Violations(bool hasSlopes)
    {
        var total = Block.Zero;
        for (var c = 0; c < _constraints.Length; c++)
        {
            var (slot, isEquality, target, right) = _constraints[c];
            var terms = Vector512.Create(double.IsFinite(right) ? Math.Abs(right) : 0);
            foreach (var (k, value) in _rows[c].AsSpan())
                terms += Math.Abs(value) * SizeOf(k);
            for (var k = 0; hasSlopes && _slopes[c] is { } slopes && k < slopes.Length; k++)
                terms += Vector512.Abs(slopes[k]) * SizeOf(k);
            _roundings[c] = terms * Move.Rounding(1);

            var excess = _excesses[slot] - Vector512.Create(target);
            excess = isEquality ? Vector512.Abs(excess) : excess;
            total += Vector512.AndNot(excess, Vector512.LessThanOrEqual(excess, _roundings[c]));
        }

        return Vector512.ConditionalSelect(Vector512.IsNaN(total), Vector512.Create(double.PositiveInfinity), total);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block SizeOf(int k) => VectorMath.AtLeast(Vector512.Abs(_clamped[k]), Vector512.Create(_scales[k]));

    [MethodImpl(Hot)]
    private void MeasureSlopes()
    {
        for (var k = 0; k < _domains.Length; k++)
        {
            var (here, domain) = (_clamped[k], _domains[k]);
            var step = VectorMath.AtMost(SizeOf(k) * DifferenceStep, Vector512.Create((domain.Max - domain.Min) / 4));
            var there = Vector512.ConditionalSelect(
                Vector512.GreaterThan(here + step, Vector512.Create(domain.Max)), here - step, here + step);

            _clamped[k] = there;
            Measure(_probeExcesses);
            _clamped[k] = here;
            for (var c = 0; c < _constraints.Length; c++)
            {
                if (_slopes[c] is not { } slopes)
                    continue;
                var slope = (_probeExcesses[_constraints[c].Slot] - _excesses[_constraints[c].Slot]) / (there - here);
                slopes[k] = slope & Vector512.LessThan(Vector512.Abs(slope), Vector512.Create(double.PositiveInfinity));
            }
        }
    }

    [MethodImpl(Hot)]
    private void Project(Points lanes, int lane)
    {
        Points excesses = new(_excesses, _excesses.Length), roundings = new(_roundings, _roundings.Length);
        for (var c = 0; c < _constraints.Length; c++)
        {
            // Half of the rounding, since the formula that measures the excess again rounds in its own way.
            _projection.SetExcess(c, excesses[lane, _constraints[c].Slot] - _constraints[c].Target, roundings[lane, c] / 2);
            if (_slopes[c] is not { } slopes)
                continue;
            for (var k = 0; k < _row.Length; k++)
                _row[k] = new Coefficient(k, new Points(slopes, slopes.Length)[lane, k]);
            _projection.SetRow(c, _row);
        }

        lanes.Read(lane, _projection.Point);
        _projection.Solve(IsLinear ? Move.Rounding(1) : DifferenceAccuracy);
        lanes.Write(lane, _projection.Point);
    }

    private void Measure(Span<Block> excesses)
    {
        _problem.Cancellation.ThrowIfCancellationRequested();
        _problem.EvaluateConstraints(_clamped, excesses);
        _blocksMeasured++;
    }
}
