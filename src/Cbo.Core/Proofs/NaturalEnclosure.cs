using System.Runtime.CompilerServices;
using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;

namespace Cbo.Proofs;

/// <summary>What is known of a formula on a box, from best to worst.</summary>
internal enum Continuity : byte
{
    /// <summary>It is defined and continuous on the whole box, so its slopes bound its changes.</summary>
    Continuous,

    /// <summary>It is defined on the whole box, but may jump.</summary>
    Defined,

    /// <summary>It may jump, or be undefined in places.</summary>
    Unknown,

    /// <summary>It is defined nowhere in the box.</summary>
    Undefined,
}

/// <summary>
/// Encloses the values that each node of an expression takes wherever in a box it is defined (Moore 1966). Unlike
/// <see cref="Interval"/>'s own operations, it gives the hull of both sides of a jump, and says that there is one.
/// </summary>
internal sealed class NaturalEnclosure
{
    private static readonly Interval Everything = new(double.NegativeInfinity, double.PositiveInfinity);

    private Interval[] _values = [];
    private Continuity[] _continuities = [];
    private Expression _expression = null!;

    public Interval this[int node] => _values[node];

    public Continuity ContinuityOf(int node) => _continuities[node];

    public void Load(Expression expression, ReadOnlySpan<Interval> inputs)
    {
        _expression = expression;
        if (_values.Length < expression.Nodes)
            (_values, _continuities) = (new Interval[expression.Nodes], new Continuity[expression.Nodes]);
        _continuities.AsSpan(0, expression.Variables).Clear();
        for (var input = 0; input < inputs.Length; input++)
            Set(expression.Variables + input, inputs[input], Continuity.Continuous);
    }

    public void Evaluate(ReadOnlySpan<Interval> box)
    {
        box.CopyTo(_values);
        var node = _expression.Leaves;
        foreach (var step in _expression.Steps)
        {
            var second = step.Y == Step.None ? step.X : step.Y;
            var (x, y, continuity) = (_values[step.X], _values[second], Worse(_continuities[step.X], _continuities[second]));
            var value = step.Op switch
            {
                Op.Add => x + y,
                Op.Subtract => x - y,
                Op.Multiply => step.IsSquare ? Interval.Square(x) : x * y,
                Op.Negate => -x,
                Op.Copy => x,
                Op.Select => Select(step, out continuity),
                Op.Divide => AsShare(step, Function(step.Op, x, y, ref continuity)),
                _ => Function(step.Op, x, y, ref continuity),
            };
            Set(node++, value, continuity);
        }
    }

    private static Continuity Worse(Continuity first, Continuity second) => first > second ? first : second;

    private static Interval Function(Op op, Interval x, Interval y, ref Continuity continuity)
    {
        // A negative number has a power only if the exponent is whole.
        var edge = op == Op.Log1p ? -1 : 0;
        var hasEdge = op is Op.Sqrt or Op.Log or Op.Log2 or Op.Log10 or Op.Log1p
            || (op == Op.Power && Math.Floor(y.High) < y.Low);
        if (hasEdge && x.Low < edge)
        {
            continuity = Worse(continuity, x.High < edge ? Continuity.Undefined : Continuity.Unknown);
            x = new Interval(edge, Math.Max(edge, x.High));
        }

        var value = op == Op.Divide ? x / y : Interval.Apply(op, x, y);
        var mayHavePole = op switch
        {
            Op.Divide => y.Contains(0),
            Op.Power => x.Contains(0) && y.Low <= 0,
            Op.Tan => double.IsInfinity(value.Magnitude),
            _ => hasEdge && op != Op.Sqrt && x.Low == edge,
        };
        if (mayHavePole || !value.IsKnown)
            continuity = Worse(continuity, op.IsPiecewiseConstant() ? Continuity.Defined : Continuity.Unknown);
        return value.IsKnown ? value : IntervalOps.AcrossJumps(op, x, y);
    }

    /// <summary>
    /// Narrows a quotient of the form k t / (t + r), as in contests and logit demand, by writing it as k / (1 + r / t). With t
    /// in it only once, it stays bounded where t does not.
    /// </summary>
    private Interval AsShare(Step division, Interval quotient)
    {
        if (StepOf(division.Y) is not { Op: Op.Add } sum)
            return quotient;
        var product = StepOf(division.X) is { Op: Op.Multiply, IsSquare: false } step ? step : new Step(Op.Copy, Step.None);
        foreach (var (own, rest) in (ReadOnlySpan<(int, int)>)[(sum.X, sum.Y), (sum.Y, sum.X)])
        {
            if (_values[own].Low < 0 || _values[own].IsZero || _values[rest].Low < 0
                || (own != division.X && own != product.X && own != product.Y))
                continue;
            var factor = own == division.X ? 1 : _values[own == product.X ? product.Y : product.X];
            var share = factor / (1 + (_values[rest] / _values[own]));
            quotient = new(double.MaxNumber(quotient.Low, share.Low), double.MinNumber(quotient.High, share.High));
        }

        return quotient;
    }

    private Step? StepOf(int node) => node < _expression.Leaves ? null : _expression.Steps[node - _expression.Leaves];

    private Interval Select(Step step, out Continuity continuity)
    {
        var test = _values[step.Test];
        var mayHold = !test.IsZero && _continuities[step.X] != Continuity.Undefined;
        var mayFail = test.Contains(0) && _continuities[step.Y] != Continuity.Undefined;
        var isDecided = test.IsZero || !test.Contains(0);
        var taken = mayHold ? step.X : step.Y;
        var ofBoth = Worse(_continuities[step.X], _continuities[step.Y]) <= Continuity.Defined
            ? Continuity.Defined
            : Continuity.Unknown;
        continuity = Worse(
            _continuities[step.Test], !mayHold && !mayFail ? Continuity.Undefined : isDecided ? _continuities[taken] : ofBoth);
        return mayHold && mayFail ? Interval.Hull(_values[step.X], _values[step.Y]) : _values[taken];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(int node, Interval value, Continuity continuity) =>
        (_values[node], _continuities[node]) =
            value.IsKnown ? (value, continuity) : (Everything, Worse(continuity, Continuity.Unknown));
}
