using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Model;

namespace Cbo.Proofs;

/// <summary>
/// Bounds a part's cost from below on the feasible moves in a box: by the natural enclosure, by the Lagrangian's mean-value
/// form, and by its tangent where it is convex (Hansen and Walster 2004, chapters 12 and 14). The points that it evaluates on
/// the way are candidates for a better move.
/// </summary>
internal sealed class BoxBound
{
    // A bound is no sharper than a few enclosures of one cost, or than what the last digits of a move change.
    private const double Enclosures = 4, LastDigits = 1e-14;

    // Once a better move is known, the best one need only be placed well enough for a descent to find it.
    private const double GapShare = 1e-4;

    private readonly NaturalEnclosure _natural = new();
    private SeparablePart _part = null!;
    private Interval[] _inputs = [], _point = [], _slopes = [], _moveSlopes = [];
    private double[] _multipliers = [], _active = [], _curvatures = [], _reaches = [];
    private Interval _moveLagrangian;
    private double _tolerance, _rounding, _wholeCost;

    /// <summary>The move whose regret is bounded.</summary>
    public double[] Move { get; private set; } = [];

    public Interval MoveCost { get; private set; }

    /// <summary>The best move that is known to be feasible.</summary>
    public double[] Best { get; private set; } = [];

    /// <summary>A box whose bound is at least this holds no move that matters.</summary>
    public double Target { get; private set; }

    public bool HasBetterMove => BestCost < MoveCost.Low;

    /// <summary>The Lagrangian's slopes on the last box. Empty where they do not tell which side to cut.</summary>
    public ReadOnlySpan<Interval> Slopes => _slopes.AsSpan(0, HasSlopes ? _slopes.Length : 0);

    private bool HasSlopes { get; set; }

    private double BestCost { get; set; }

    private Expression Expression => _part.Plan.Expression;

    /// <returns>False if the move's own cost can't be enclosed.</returns>
    public bool TryStart(SeparablePart part, in ProofTask task)
    {
        (_part, _tolerance, _wholeCost) = (part, task.Tolerance, Math.Abs(task.Cost));
        Resize(part.Variables.Length, part.Rows.Length, Expression.Inputs.Length);
        task.Inputs.CopyTo(_inputs);
        _inputs[^1] = 0;
        for (var k = 0; k < Move.Length; k++)
        {
            _point[k] = Best[k] = Move[k] = task.Move[part.Variables[k]];
            _reaches[k] = task.Domains[part.Variables[k]].Reach(Move[k]);
        }

        for (var row = 0; row < _multipliers.Length; row++)
        {
            var given = task.Multipliers[part.Rows[row]];
            _active[row] = _multipliers[row] = double.IsFinite(given) && (given > 0 || part.IsEquality[row]) ? given : 0;
        }

        _natural.Load(Expression, _inputs);
        _natural.Evaluate(_point);
        (MoveCost, _moveLagrangian) = (_natural[Expression.Cost], Lagrangian());
        if (_natural.ContinuityOf(Expression.Cost) == Continuity.Undefined || !double.IsFinite(MoveCost.Magnitude))
            return false;

        _inputs.CopyTo(new Differentiator<Interval>(part.Plan).Inputs);
        var formulas = Differentiate(_point);
        formulas.Gradient.CopyTo(_moveSlopes);
        if (!IsKnown(formulas))
            _moveSlopes.AsSpan().Fill(Interval.Unknown);
        _rounding = Rounding(formulas, task.Domains);
        (BestCost, Target) = (MoveCost.Low, MoveCost.High - _rounding);
        return true;
    }

    /// <param name="box">Shrinks to a face wherever the cost is least on that face.</param>
    /// <param name="isNegligible">Whether the box surrounds the move, and has no gain beyond the tolerance.</param>
    /// <returns>Infinite if the box has no feasible move at which the cost is defined.</returns>
    public double Find(Span<Interval> box, out bool isNegligible)
    {
        (isNegligible, HasSlopes) = (false, false);
        _natural.Evaluate(box);
        if (!MayBeFeasible(out var isFeasible))
            return double.PositiveInfinity;
        var isContinuous = ChooseMultipliers();
        var bound = Math.Max(_natural[Expression.Cost].Low, Lagrangian().Low);
        if (bound >= Target)
            return bound;

        var formulas = isContinuous ? Differentiate(box) : default;
        if (!isContinuous || !IsKnown(formulas))
        {
            _slopes.AsSpan().Fill(Interval.Unknown);
            Try(box, aroundMove: false);
            return bound;
        }

        formulas.Gradient.CopyTo(_slopes);
        HasSlopes = isFeasible;
        var isConvex = CurvatureBound.TryFind(Expression, _part.Hessian, _part.Pattern, formulas, _curvatures);
        if (isConvex && HasMove(box) && _active.AsSpan().SequenceEqual(_multipliers))
        {
            bound = double.MaxNumber(bound, Tangent(box, Move, _moveLagrangian, _moveSlopes));
            if (bound >= Target || (isNegligible = IsNegligible(box, bound)))
                return bound;
        }

        var centre = Try(box, aroundMove: !isConvex && !HasBetterMove && HasMove(box));
        var meanValue = centre;
        for (var k = 0; k < box.Length; k++)
            meanValue += box[k].Low == box[k].High ? 0 : _slopes[k] * (box[k] - _point[k]);
        bound = double.MaxNumber(bound, meanValue.Low);
        if (isConvex && bound < Target)
        {
            Span<double> at = stackalloc double[box.Length];
            for (var k = 0; k < box.Length; k++)
                at[k] = _point[k].Low;
            bound = double.MaxNumber(bound, Tangent(box, at, centre, Differentiate(_point).Gradient));
        }

        // Under a constraint that may bind, the face might hold no feasible move.
        for (var k = 0; k < box.Length && isFeasible; k++)
            box[k] = LowestEnd(box[k], _slopes[k]) ?? box[k];
        return bound;
    }

    public bool HasMove(ReadOnlySpan<Interval> box)
    {
        for (var k = 0; k < box.Length; k++)
        {
            if (!box[k].Contains(Move[k]))
                return false;
        }

        return true;
    }

    /// <summary>The end of a range towards which the slope leads down all the way, if there is one.</summary>
    private static double? LowestEnd(Interval range, Interval slope) =>
        !slope.IsKnown ? null
        : slope.Low >= 0 && double.IsFinite(range.Low) ? range.Low
        : slope.High <= 0 && double.IsFinite(range.High) ? range.High
        : null;

    private static double Descent(Interval steps, Interval slope, double curvature) =>
        Math.Max(DualBound.Gain(slope.Low, curvature, steps.High), DualBound.Gain(-slope.High, curvature, -steps.Low));

    private static double FiniteOrZero(double value) => double.IsFinite(value) ? value : 0;

    private void Resize(int variables, int rows, int inputs)
    {
        if (Move.Length != variables)
        {
            (_point, _slopes, _moveSlopes) = (new Interval[variables], new Interval[variables], new Interval[variables]);
            (Move, Best) = (new double[variables], new double[variables]);
            (_curvatures, _reaches) = (new double[variables], new double[variables]);
        }

        Array.Resize(ref _multipliers, rows);
        Array.Resize(ref _active, rows);
        Array.Resize(ref _inputs, inputs);
    }

    private Differentiator<Interval> Differentiate(ReadOnlySpan<Interval> box)
    {
        var formulas = new Differentiator<Interval>(_part.Plan);
        box.CopyTo(formulas.Variables);
        formulas.Evaluate(setsEpigraphs: false);
        formulas.Backpropagate(_active);
        return formulas;
    }

    /// <summary>
    /// The gain that is excused anywhere in the box. It is mere rounding, on the scale of the weakest variable, and never
    /// beyond the tolerance, even where the cost's enclosure is wide.
    /// </summary>
    private double Rounding(Differentiator<Interval> formulas, ReadOnlySpan<Domain> domains)
    {
        formulas.FindHessian();
        _curvatures.AsSpan().Clear();
        foreach (var (entry, _) in _part.Hessian)
            _curvatures[entry.Row] += entry.Row == entry.Column ? FiniteOrZero(Interval.Abs(formulas[entry]).Low) : 0;

        double stake = double.PositiveInfinity, lastDigits = double.PositiveInfinity;
        for (var k = 0; k < Move.Length; k++)
        {
            // Derivatives alone can overstate a stake without limit, as they do at the foot of a square root.
            var change = ChangeOverReach(k, domains[_part.Variables[k]]);
            var rise = Math.Min(change, FiniteOrZero(Interval.Abs(_moveSlopes[k]).Low * _reaches[k]));
            var bend = Math.Min(change, FiniteOrZero(_curvatures[k] * _reaches[k] * _reaches[k]));
            (stake, lastDigits) = (Math.Min(stake, rise + bend), Math.Min(lastDigits, LastDigits * (rise + (LastDigits * bend))));
        }

        var enclosures = Enclosures * (MoveCost.High - Math.BitDecrement(MoveCost.Low));
        return Math.Min(enclosures + lastDigits, Ceiling(stake));
    }

    /// <summary>What a step of one reach is sure to change the cost by, on the flatter side that is open.</summary>
    private double ChangeOverReach(int k, Domain domain)
    {
        var change = double.PositiveInfinity;
        foreach (var end in (ReadOnlySpan<double>)[Move[k] - _reaches[k], Move[k] + _reaches[k]])
        {
            _point[k] = domain.Clamp(end);
            if (Math.Abs(_point[k].Low - Move[k]) < _reaches[k] / 2)
                continue;
            _natural.Evaluate(_point);
            if (_natural.ContinuityOf(Expression.Cost) != Continuity.Undefined)
                change = Math.Min(change, Interval.Abs(_natural[Expression.Cost] - MoveCost).Low);
        }

        _point[k] = Move[k];
        return FiniteOrZero(change);
    }

    /// <summary>As in a search: far from zero a reach is long, and its stake can dwarf the objective itself.</summary>
    private double Ceiling(double stake) =>
        Math.Max(_tolerance * Math.Min(_wholeCost, MoveCost.Magnitude), 100 * _tolerance * (100 * _tolerance) * stake);

    private bool MayBeFeasible(out bool isFeasible)
    {
        isFeasible = true;
        for (var row = 0; row < _active.Length; row++)
        {
            var (node, isEquality) = (Expression.Rows[row], _part.IsEquality[row]);
            if (_natural.ContinuityOf(node) == Continuity.Undefined || _natural[node].Low > 0
                || (isEquality && _natural[node].High < 0))
                return isFeasible = false;
            isFeasible &= Holds(row);
        }

        return _natural.ContinuityOf(Expression.Cost) != Continuity.Undefined;
    }

    private bool Holds(int row) => Expression.Rows[row] is var node && _natural.ContinuityOf(node) == Continuity.Continuous
        && (_part.IsEquality[row] ? _natural[node].IsZero : _natural[node].High <= 0);

    /// <summary>A row that holds throughout would only lower the bound. Tells whether the Lagrangian is continuous.</summary>
    private bool ChooseMultipliers()
    {
        for (var row = 0; row < _active.Length; row++)
        {
            var isUseful = !Holds(row) && _natural.ContinuityOf(Expression.Rows[row]) == Continuity.Continuous;
            _active[row] = isUseful ? _multipliers[row] : 0;
        }

        return _natural.ContinuityOf(Expression.Cost) == Continuity.Continuous;
    }

    private bool IsKnown(Differentiator<Interval> formulas)
    {
        var isKnown = formulas.Cost.IsKnown;
        for (var row = 0; row < _active.Length; row++)
            isKnown &= _active[row] == 0 || formulas.Excess(row).IsKnown;
        return isKnown;
    }

    private Interval Lagrangian()
    {
        var sum = _natural[Expression.Cost];
        for (var row = 0; row < _active.Length; row++)
            sum += _active[row] * _natural[Expression.Rows[row]];
        return sum;
    }

    /// <summary>Evaluates the point of the box that suits the mean-value form, and gives the Lagrangian there.</summary>
    private Interval Try(ReadOnlySpan<Interval> box, bool aroundMove)
    {
        for (var k = 0; k < box.Length; k++)
        {
            _point[k] = LowestEnd(box[k], _slopes[k])
                ?? Math.Clamp(aroundMove || !double.IsFinite(box[k].Middle) ? Move[k] : box[k].Middle, box[k].Low, box[k].High);
        }

        _natural.Evaluate(_point);
        var cost = _natural[Expression.Cost].High;
        if (cost < BestCost && cost < MoveCost.Low - _rounding && MayBeFeasible(out var isFeasible) && isFeasible
            && _natural.ContinuityOf(Expression.Cost) == Continuity.Continuous)
        {
            (BestCost, Target) = (cost, cost - Math.Max(_rounding, GapShare * (MoveCost.Low - cost)));
            for (var k = 0; k < box.Length; k++)
                Best[k] = _point[k].Low;
        }

        return Lagrangian();
    }

    /// <summary>The least of the parabolas that lie below a convex Lagrangian, as in <see cref="DualBound"/>.</summary>
    private double Tangent(ReadOnlySpan<Interval> box, ReadOnlySpan<double> at, Interval value, ReadOnlySpan<Interval> slopes)
    {
        for (var k = 0; k < box.Length; k++)
            value -= DualBound.RoundUp * Descent(box[k] - at[k], slopes[k], _curvatures[k]);
        return value.Low;
    }

    /// <summary>Each variable's gain must be negligible by what that variable is sure to have at stake within the box.</summary>
    private bool IsNegligible(ReadOnlySpan<Interval> box, double bound)
    {
        var (stakes, weakest) = (0.0, double.PositiveInfinity);
        for (var k = 0; k < box.Length; k++)
        {
            var steps = box[k] - Move[k];
            var reach = Math.Min(_reaches[k], steps.Magnitude);
            var stake = FiniteOrZero((Interval.Abs(_moveSlopes[k]).Low + (Math.Max(0, _curvatures[k]) * reach / 2)) * reach);
            if (!(Descent(steps, _moveSlopes[k], _curvatures[k]) <= _tolerance * stake))
                return false;
            (stakes, weakest) = (stakes + stake, reach > 0 ? Math.Min(weakest, stake) : weakest);
        }

        var slack = MoveCost.High - _moveLagrangian.Low;
        return slack <= _rounding + (_tolerance * FiniteOrZero(weakest)) && MoveCost.High - bound <= Ceiling(stakes);
    }
}
