using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;

namespace Cbo.Proofs;

/// <summary>A change in one or two of a player's variables, by these amounts times a small positive number.</summary>
internal readonly record struct Direction(int First, double FirstStep, int Second, double SecondStep);

/// <summary>What intervals show of one player's cost and constraints on a box of profiles. For one thread at a time.</summary>
internal sealed class PlayerOnBox(JointPlayer player)
{
    private readonly NaturalEnclosure _natural = new();
    private readonly Interval[] _slopes = new Interval[player.Plan.Expression.Variables];
    private readonly Interval[,] _rowSlopes = new Interval[player.IsEquality.Length, player.Plan.Expression.Variables];
    private Interval[] _box = [], _inputs = [];
    private bool _isDifferentiated;

    public JointPlayer Player => player;

    public int Rows => player.IsEquality.Length;

    /// <summary>Holds the cost wherever it is defined.</summary>
    public Interval Cost => _natural[Expression.Cost];

    public Continuity Continuity => _natural.ContinuityOf(Expression.Cost);

    /// <summary>Whether the cost is undefined or a constraint is broken at every profile of the box.</summary>
    public bool IsNeverFeasible
    {
        get
        {
            var isBroken = Continuity == Continuity.Undefined;
            for (var row = 0; row < Rows; row++)
            {
                isBroken |= ContinuityOf(row) == Continuity.Undefined || Excess(row).Low > 0
                    || (player.IsEquality[row] && Excess(row).High < 0);
            }

            return isBroken;
        }
    }

    /// <summary>Whether the cost is defined and all constraints hold at every profile of the box.</summary>
    public bool IsAlwaysFeasible
    {
        get
        {
            var holds = Continuity <= Continuity.Defined;
            for (var row = 0; row < Rows; row++)
            {
                holds &= ContinuityOf(row) <= Continuity.Defined
                    && (player.IsEquality[row] ? Excess(row).IsZero : Excess(row).High <= 0);
            }

            return holds;
        }
    }

    private Expression Expression => player.Plan.Expression;

    /// <summary>Both arrays must stay as they are until the next call.</summary>
    public void Evaluate(Interval[] box, Interval[] inputs)
    {
        (_box, _inputs, _isDifferentiated) = (box, inputs, false);
        _natural.Load(Expression, inputs);
        _natural.Evaluate(box);
    }

    /// <summary>The cost's slope by a variable, or <see cref="Interval.Unknown"/> if the cost may not be continuous.</summary>
    public Interval Slope(int k)
    {
        Differentiate();
        return _slopes[k];
    }

    /// <summary>The same for a constraint's excess.</summary>
    public Interval Slope(int row, int k)
    {
        Differentiate();
        return _rowSlopes[row, k];
    }

    /// <summary>The second derivatives of a cost that is continuous. They are infinite across a kink.</summary>
    public Interval[][] Hessian()
    {
        var formulas = Backpropagate();
        var hessian = Array.ConvertAll(_box, _ => new Interval[_box.Length]);
        formulas.FindHessian();
        foreach (var entry in player.Plan.Hessian)
            hessian[entry.Row][entry.Column] = hessian[entry.Column][entry.Row] = formulas[entry];
        return hessian;
    }

    /// <summary>Whether a constraint has room to spare at every profile of the box.</summary>
    public bool IsSlack(int row) => !player.IsEquality[row] && ContinuityOf(row) <= Continuity.Defined && Excess(row).High < 0;

    /// <summary>A switch that may take several signs in the box, and its range. Null if there is none.</summary>
    public (int Input, Interval Range)? OpenSwitch()
    {
        foreach (var (input, value, divisor) in player.Switches)
        {
            if (_inputs[input].IsZero && _natural[value] is { IsZero: false } range && range.Contains(0)
                && _natural.ContinuityOf(value) == Continuity.Continuous
                && (divisor == Step.None || _natural[divisor].Contains(0)))
                return (input, range);
        }

        return null;
    }

    /// <summary>
    /// Directions in which the cost falls at every profile of the box, and no constraint that may bind gets worse. They change
    /// one variable, or trade one against another along a constraint. The variables' bounds are the caller's concern.
    /// </summary>
    /// <param name="mayBind">Whether a constraint, counted among the player's, must be minded.</param>
    public IEnumerable<Direction> Descents(Predicate<int> mayBind)
    {
        for (var j = player.First; j < player.End && Continuity == Continuity.Continuous; j++)
        {
            if (Descent(new Direction(j, 1, j, 0), mayBind) is { } alone)
                yield return alone;
            for (var row = 0; row < Rows; row++)
            {
                for (var k = player.First; k < j && mayBind(row); k++)
                {
                    if ((Slope(row, j), Slope(row, k)) is ({ IsPoint: true, IsZero: false } a, { IsPoint: true, IsZero: false } b)
                        && Descent(new Direction(j, b.Low, k, -a.Low), mayBind) is { } trade)
                        yield return trade;
                }
            }
        }
    }

    private Interval Excess(int row) => _natural[Expression.Rows[row]];

    private Continuity ContinuityOf(int row) => _natural.ContinuityOf(Expression.Rows[row]);

    /// <summary>The direction or its opposite, if either is a descent.</summary>
    private Direction? Descent(Direction line, Predicate<int> mayBind)
    {
        var (j, a, k, b) = line;
        var change = (a * Slope(j)) + (b * Slope(k));
        if (!change.IsKnown || change.Contains(0))
            return null;
        (a, b) = change.Low > 0 ? (-a, -b) : (a, b);
        for (var row = 0; row < Rows; row++)
        {
            if (mayBind(row) && (a * Slope(row, j)) + (b * Slope(row, k)) is var growth
                && !(player.IsEquality[row] ? growth.IsZero : growth.High <= 0))
                return null;
        }

        return new Direction(j, a, k, b);
    }

    private Differentiator<Interval> Backpropagate()
    {
        var formulas = new Differentiator<Interval>(player.Plan);
        _box.CopyTo(formulas.Variables);
        _inputs.CopyTo(formulas.Inputs);
        formulas.Evaluate(setsEpigraphs: false);
        formulas.Backpropagate([]);
        return formulas;
    }

    private void Differentiate()
    {
        if (_isDifferentiated)
            return;
        _isDifferentiated = true;
        var formulas = Backpropagate();
        formulas.Gradient.CopyTo(_slopes);
        if (Continuity != Continuity.Continuous || !formulas.Cost.IsKnown)
            Array.Fill(_slopes, Interval.Unknown);

        formulas.FindJacobian();
        Array.Clear(_rowSlopes);
        foreach (var entry in player.Plan.Jacobian)
        {
            if (entry.Column < _box.Length)
                _rowSlopes[entry.Row, entry.Column] = formulas[entry];
        }

        for (var row = 0; row < Rows; row++)
        {
            for (var k = 0; k < _box.Length && (ContinuityOf(row) != Continuity.Continuous || !formulas.Excess(row).IsKnown); k++)
                _rowSlopes[row, k] = Interval.Unknown;
        }
    }
}
