using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Model;

namespace Cbo.Verification;

/// <param name="Growths">For each constraint, how far its excess is beyond what the player's move has, or beyond zero.</param>
/// <param name="Broken">The first constraint that is broken so, or -1.</param>
internal sealed record ImposedOutcome(double Cost, double[] Growths, int Broken);

/// <summary>
/// Works out a player's formulas near its move, with the outcomes of their tests imposed. A jump seldom lies on one of the
/// computer's numbers, so no plain evaluation can tell what happens just there.
/// </summary>
internal sealed class ImposedTests
{
    private readonly Expression _expression;
    private readonly bool[] _isEquality;
    private readonly double[] _move;

    // Each node's value at the move.
    private readonly double[] _here;

    public ImposedTests(GameModel game, in PlayerPrograms programs, double[] tapeValues, double[] move)
    {
        _expression = programs.ToExpression();
        _isEquality = [.. programs.Constraints.ToArray().Select(row => game.Constraints[row].IsEquality)];
        (_move, _here) = (move, new double[_expression.Nodes]);
        for (var input = 0; input < programs.InputCount; input++)
            _here[move.Length + input] = tapeValues[programs.InputAt(input)];
        _here = Evaluate(move, (_, _) => null);
    }

    public double Cost => _here[_expression.Cost];

    /// <summary>At another point, with every test as it is at the move.</summary>
    /// <param name="allowance">By how much a constraint may be broken.</param>
    public ImposedOutcome Frozen(double[] point, double allowance = 0) =>
        OutcomeOf(Evaluate(point, (_, node) => _here[node]), allowance);

    /// <summary>At the move, with a tie in each test that switches on the way to a point. Null if that changes none.</summary>
    public ImposedOutcome? OnJumpTowards(double[] point)
    {
        // With tests frozen, one that reads another's outcome does not switch, and so follows that one's tie.
        var there = Evaluate(point, (_, node) => _here[node]);
        var tied = Evaluate(_move, (step, _) => Tie(step, there));
        return tied.AsSpan().SequenceEqual(_here) ? null : OutcomeOf(tied, allowance: 0);
    }

    private double? Tie(Step step, double[] other)
    {
        if (step.Op == Op.Floor)
            return Math.Floor(other[step.X]) > Math.Floor(_here[step.X]) ? Math.Floor(other[step.X]) : null;
        var (here, there) = (Switch(_here), Switch(other));
        return (here < 0 && there >= 0) || (here > 0 && there <= 0) ? ScalarOps.Apply(step.Op, 0, 0, 0) : null;

        double Switch(double[] values) => values[step.X] - (step.Op.IsComparison() ? values[step.Y] : 0);
    }

    private ImposedOutcome OutcomeOf(double[] values, double allowance)
    {
        var growths = _expression.Rows
            .Select((node, row) => values[node] - (_isEquality[row] ? _here[node] : Math.Max(0, _here[node]))).ToArray();
        var broken = Enumerable.Range(0, growths.Length)
            .FirstOrDefault(row => !((_isEquality[row] ? Math.Abs(growths[row]) : growths[row]) <= allowance), -1);
        return new ImposedOutcome(values[_expression.Cost], growths, broken);
    }

    /// <param name="imposed">Given a test or a step and its node: the outcome, or null to work it out.</param>
    private double[] Evaluate(double[] point, Func<Step, int, double?> imposed)
    {
        double[] values = [.. point, .. _here[point.Length..]];
        for (var node = _expression.Leaves; node < values.Length; node++)
        {
            var step = _expression.Steps[node - _expression.Leaves];
            var (x, y) = (values[step.X], values[step.Y == Step.None ? step.X : step.Y]);
            values[node] = step.Op switch
            {
                Op.Copy => x,
                Op.Subtract => x - y,
                Op.Select => ScalarOps.Apply(Op.Select, values[step.Test], x, y),
                var op when op.IsPiecewiseConstant() && imposed(step, node) is { } outcome => outcome,
                var op => ScalarOps.Apply(op, x, y, 0),
            };
        }

        return values;
    }
}
