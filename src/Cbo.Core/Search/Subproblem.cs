using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Search;

/// <summary>Something added to a player's own cost to steer its reply.</summary>
internal interface IPenaltyTerm
{
    /// <summary>Whether the term is known to have a continuous gradient.</summary>
    bool IsSmooth();

    void AddTo(ReadOnlySpan<Block> points, Span<Block> costs);
}

/// <summary>Takes Newton steps from a point to a local minimum, which is null if they did not converge.</summary>
internal delegate (double[]? Minimum, long Work) NewtonDescent(double[] start);

/// <summary>
/// One player's cost over its feasible moves, as searches see it. Every point is made feasible before it is
/// evaluated, so any gain that a search finds is one the player could really have.
/// </summary>
internal sealed class Subproblem
{
    private readonly PlayerProblem _problem;
    private readonly ConstraintRepair? _repair;
    private readonly Block[] _single;
    private readonly HardConstraint[] _constraints;
    private readonly double _horizon;
    private long _otherWork;
    private ScaledBox? _box;
    private bool? _isSmooth;

    /// <param name="current">The player's current move, which sets the scales.</param>
    /// <param name="horizon">See <see cref="Domain.Within"/>.</param>
    public Subproblem(
        PlayerProblem problem, ReadOnlySpan<Domain> domains, ReadOnlySpan<double> current, double horizon,
        HardConstraint[] constraints)
        : this(problem, domains, current, horizon, constraints, problem.MagnifyIfUnderflowing(current))
    {
    }

    private Subproblem(
        PlayerProblem problem, ReadOnlySpan<Domain> domains, ReadOnlySpan<double> current, double horizon,
        HardConstraint[] constraints, bool isMagnified)
    {
        (_problem, _constraints, _horizon, IsMagnified) = (problem, constraints, horizon, isMagnified);
        Domains = new Domain[domains.Length];
        for (var k = 0; k < domains.Length; k++)
            (Domains[k], HasDiscrete) = (domains[k].Within(horizon), HasDiscrete || domains[k].IsDiscrete);
        Scales = Domain.Scales(domains, current);
        _repair = constraints.Length > 0 && !HasDiscrete ? new ConstraintRepair(problem, Domains, Box, constraints) : null;
        _single = new Block[Dimension + 1];
    }

    public Domain[] Domains { get; }

    public double[] Scales { get; }

    public PlayerProblem Problem => _problem;

    /// <summary>Whether some variable is discrete. It is then only ever evaluated at members of its set.</summary>
    public bool HasDiscrete { get; }

    /// <summary>Whether there is a continuous variable to choose, beside any discrete ones.</summary>
    public bool HasContinuous => !HasDiscrete || Continuous.Length > 0;

    /// <inheritdoc cref="PlayerProblem.MagnifyIfUnderflowing"/>
    public bool IsMagnified { get; }

    public ScaledBox Box =>
        _box ??= new([.. Domains.Select(domain => domain.Min)], [.. Domains.Select(domain => domain.Max)], Scales);

    /// <summary>Set where the player's formulas are smooth, and can be differentiated exactly.</summary>
    public NewtonDescent? Newton { get; init; }

    public IPenaltyTerm[] PenaltyTerms { get; init; } = [];

    public CancellationToken Cancellation => _problem.Cancellation;

    public int Dimension => Domains.Length;

    public bool HasCurvedConstraints => _repair is { IsLinear: false };

    public bool HasConstraints => _constraints.Length > 0;

    /// <summary>Whether the cost is known to be smooth, and the constraints to be linear.</summary>
    public bool IsSmooth => _isSmooth ??=
        !HasDiscrete && !HasCurvedConstraints && _problem.HasSmoothCost() && PenaltyTerms.All(term => term.IsSmooth());

    /// <summary>Points at which the objective was evaluated.</summary>
    public long Evaluations { get; private set; }

    /// <summary>The evaluations, and as many more as would take the time that meeting the constraints took.</summary>
    public long Work => Evaluations + _otherWork + (_repair?.Work ?? 0);

    /// <summary>The coordinates of the continuous variables that have room to move.</summary>
    private int[] Continuous =>
        field ??= [.. Enumerable.Range(0, Dimension).Where(k => !Domains[k].IsDiscrete && Domains[k].Count > 1)];

    /// <summary>Moves each point to a feasible one nearby, and gives its cost there. An undefined cost is infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Span<Block> points, Span<Block> costs)
    {
        var violations = _repair is null ? [] : _repair.Apply(points);
        for (var k = 0; k < Domains.Length; k++)
        {
            for (var i = k; i < points.Length; i += Domains.Length)
                points[i] = Domains[k].Clamp(points[i]);
        }

        if (HasDiscrete && HasConstraints)
            violations = HasContinuous ? RepairEach(points) : ViolationsOf(points);
        EvaluateInPlace(points, costs);
        var infinity = Vector512.Create(double.PositiveInfinity);
        foreach (ref var cost in costs)
            cost = Vector512.ConditionalSelect(Vector512.LessThan(Vector512.Abs(cost), infinity), cost, infinity);
        for (var point = 0; point < violations.Length; point++)
        {
            if (violations[point] > 0)
                Points.Flat(costs)[point] = Move.InfeasibleCost(violations[point]);
        }
    }

    /// <summary>For differences: the costs of one block of points within the bounds, which may break constraints.</summary>
    public Block CostsWithoutRepair(ReadOnlySpan<Block> block)
    {
        if (HasDiscrete)
            block = block.ToArray().Select((values, k) => Domains[k].Clamp(values)).ToArray();
        EvaluateInPlace(block, _single.AsSpan(Dimension));
        return _single[Dimension];
    }

    /// <summary>The length beside which a difference's step is small. Near zero, a reach alone would be too short.</summary>
    public double DifferenceScale(int coordinate, double value) =>
        Math.Max(Domains[coordinate].Reach(value), Scales[coordinate] / 8);

    /// <summary>The feasible move where <see cref="Newton"/> ends, if it converges.</summary>
    public Move? TryNewton(double[] start)
    {
        var (minimum, work) = Newton!(start);
        _otherWork += work;
        return minimum is not null && Try(minimum) is { IsAdmissible: true } move ? move : null;
    }

    /// <summary>Runs a search in which some coordinates keep the point's values exactly, and counts its work.</summary>
    public Move Holding(double[] point, int[] held, Func<Subproblem, Move> search)
    {
        var domains = Domains.ToArray();
        foreach (var k in held)
        {
            var value = Domains[k].Clamp(point[k]);
            domains[k] = new Domain(value, value, value, value);
        }

        var part = new Subproblem(_problem, domains, point, _horizon, _constraints, IsMagnified) { PenaltyTerms = PenaltyTerms };
        var move = search(part);
        (Evaluations, _otherWork) = (Evaluations + part.Evaluations, _otherWork + part.Work - part.Evaluations);
        return move;
    }

    /// <summary>Runs a search of the continuous variables alone, from a point whose discrete ones stay as they are.</summary>
    public Move InContinuous(double[] point, Func<Subproblem, Move, Move> search)
    {
        var (problem, part) = ContinuousPart(point);
        var move = search(part, part.Try(problem.PartOf(point)));
        (Evaluations, _otherWork) = (Evaluations + part.Evaluations, _otherWork + part.Work - part.Evaluations);
        return move with { Point = problem.WholeOf(move.Point) };
    }

    /// <summary>Whether the point breaks a constraint that is known to have none of the continuous variables.</summary>
    public bool RulesOutAssignment(double[] point)
    {
        var (rows, excesses) = (ContinuousPart(point).Problem.LinearConstraints(), new Block[_problem.Constraints.Length]);
        _problem.EvaluateConstraints(Points.Repeat(point), excesses);
        return _constraints.Any(each => rows[each.Slot] is [] && each.ViolationAt(excesses[each.Slot][0]) > 0);
    }

    public Move Try(ReadOnlySpan<double> point)
    {
        for (var k = 0; k < point.Length; k++)
            _single[k] = Vector512.Create(point[k]);
        Evaluate(_single.AsSpan(0, Dimension), _single.AsSpan(Dimension));
        return MoveAt(_single, 0, _single[Dimension][0]);
    }

    /// <summary>
    /// The costs at <c>from + steps[lane] * direction</c>. The points stay in <see cref="LastLine"/> until the next
    /// call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Block Along(ReadOnlySpan<double> from, ReadOnlySpan<double> direction, Block steps)
    {
        for (var k = 0; k < from.Length; k++)
            _single[k] = Vector512.Create(from[k]) + (steps * direction[k]);
        Evaluate(_single.AsSpan(0, Dimension), _single.AsSpan(Dimension));
        return _single[Dimension];
    }

    public Points LastLine => new(_single, Dimension);

    public Move MoveOnLastLine(int lane) => MoveAt(_single, lane, _single[Dimension][lane]);

    public Move MoveAt(Span<Block> points, int index, double cost)
    {
        var point = new double[Dimension];
        new Points(points, Dimension).Read(index, point);
        return new Move(point, cost);
    }

    /// <summary>The largest difference in any coordinate, in units of <see cref="Scales"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Distance(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        var distance = 0.0;
        for (var k = 0; k < from.Length; k++)
            distance = Scales[k] > 0 ? Math.Max(distance, Math.Abs(to[k] - from[k]) / Scales[k]) : distance;
        return distance;
    }

    private (PartialProblem Problem, Subproblem Part) ContinuousPart(double[] point)
    {
        var problem = new PartialProblem(_problem, point, Continuous) { Cancellation = Cancellation };
        var domains = Array.ConvertAll(Continuous, k => Domains[k]);
        return (problem, new Subproblem(problem, domains, problem.PartOf(point), _horizon, _constraints, IsMagnified)
        {
            PenaltyTerms = Array.ConvertAll(PenaltyTerms, problem.PartOf),
        });
    }

    /// <summary>Only the continuous variables can give way, and each point has other discrete ones.</summary>
    private double[] RepairEach(Span<Block> blocks)
    {
        var (point, violations) = (new double[Dimension], new double[blocks.Length / Dimension * Points.PerBlock]);
        var points = new Points(blocks, Dimension);
        var distinct = blocks.Length == Dimension && Points.IsOnePoint(blocks) ? 1 : violations.Length;
        for (var i = 0; i < distinct; i++)
        {
            points.Read(i, point);
            var (problem, part) = ContinuousPart(point);
            var block = Points.Repeat(problem.PartOf(point));
            violations[i] = part._repair!.Apply(block)[0];
            _otherWork += part.Work;
            for (var k = 0; k < block.Length; k++)
                point[Continuous[k]] = part.Domains[k].Clamp(block[k])[0];
            points.Write(i, point);
        }

        for (var i = distinct; i < violations.Length; i++)
        {
            points.Write(i, point);
            violations[i] = violations[0];
        }

        return violations;
    }

    /// <summary>Discrete moves can't be repaired: each meets the constraints or does not.</summary>
    private double[] ViolationsOf(ReadOnlySpan<Block> points)
    {
        var (blocks, slots) = (points.Length / Dimension, _problem.Constraints.Length);
        var (excesses, violations) = (new Block[blocks * slots], new double[blocks * Points.PerBlock]);
        _problem.EvaluateConstraints(points, excesses);
        _otherWork += blocks;
        for (var point = 0; point < violations.Length; point++)
        {
            foreach (var constraint in _constraints)
                violations[point] += constraint.ViolationAt(new Points(excesses, slots)[point, constraint.Slot]);
        }

        return violations;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EvaluateInPlace(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        _problem.Cancellation.ThrowIfCancellationRequested();
        _problem.Evaluate(points, costs);
        Evaluations += costs.Length * Points.PerBlock;
        foreach (var term in PenaltyTerms)
            term.AddTo(points, costs);
    }
}
