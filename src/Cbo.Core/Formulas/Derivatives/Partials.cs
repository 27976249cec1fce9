using System.Runtime.CompilerServices;
using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Derivatives;

/// <summary>An operation's value, and its first and second derivatives by its operands x and y.</summary>
internal readonly record struct Partials<T>(T Value, T X, T Y = default, T XX = default, T XY = default, T YY = default)
    where T : struct, IScalar<T>
{
    /// <summary>A test or a jump has no slope: it is constant wherever it is differentiable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Partials<T> Of(Op op, T x, T y) => op switch
    {
        Op.Add => new(x + y, 1, 1),
        Op.Subtract => new(x - y, 1, -1),
        Op.Multiply => new(x * y, y, x, XY: 1),
        Op.Negate => new(-x, -1),
        Op.Copy => new(x, 1),
        _ => OfFunction(op, x, y),
    };

    public static Partials<T> OfSquare(T x) => new(T.Square(x), x + x, XX: 2);

    /// <summary>x if the test is not zero, otherwise y. The branch not taken may be undefined.</summary>
    public static Partials<T> OfSelect(T test, T x, T y)
    {
        var holds = T.Apply(Op.NotEqual, test);
        return holds.IsZero ? new(y, 0, 1) : (holds - 1).IsZero ? new(x, 1) : new(holds, holds, holds);
    }

    private static Partials<T> OfFunction(Op op, T x, T y)
    {
        var value = op == Op.Divide ? x / y : T.Apply(op, x, y);
        switch (op)
        {
            case Op.Divide:
                var inverse = 1 / y;
                return new(value, inverse, -value * inverse, XY: -T.Square(inverse), YY: 2 * value * T.Square(inverse));
            case Op.Power:
                var (lower, log) = (T.Apply(op, x, y - 1), T.Apply(Op.Log, x));
                var curvature = (y - 1).IsZero ? 0 : y * (y - 1) * T.Apply(op, x, y - 2);
                return new(value, y * lower, value * log, curvature, lower * (1 + (y * log)), value * T.Square(log));
            case Op.Min or Op.Max:
                var lead = op == Op.Max ? x - y : y - x;
                var (share, bend) = (T.KinkSlope(lead), op == Op.Max ? T.KinkCurvature(lead) : -T.KinkCurvature(lead));
                return new(value, share, 1 - share, bend, -bend, bend);
            case Op.Atan2:
                var radius = T.Square(x) + T.Square(y);
                var (byX, byY) = (y / radius, -x / radius);
                return new(value, byX, byY, 2 * byX * byY, T.Square(byY) - T.Square(byX), -2 * byX * byY);
            case Op.Mod:
                return new(value, 1, (value - x) / y);
            default:
                var (first, second) = Slopes(op, x, value);
                return new(value, first, XX: second);
        }
    }

    private static (T First, T Second) Slopes(Op op, T x, T value) => op switch
    {
        Op.Abs => ((2 * T.KinkSlope(x)) - 1, T.KinkCurvature(x)),
        Op.Sqrt => (0.5 / value, -0.25 / (value * x)),
        Op.Exp => (value, value),
        Op.Log => (1 / x, -1 / T.Square(x)),
        Op.Sin => (T.Apply(Op.Cos, x), -value),
        Op.Cos => (-T.Apply(Op.Sin, x), -value),
        Op.Tan => (1 + T.Square(value), 2 * value * (1 + T.Square(value))),
        Op.Tanh => (1 - T.Square(value), -2 * value * (1 - T.Square(value))),
        Op.Expm1 => (T.Apply(Op.Exp, x), T.Apply(Op.Exp, x)),
        Op.Log2 or Op.Log10 when 1 / T.Apply(Op.Log, op == Op.Log2 ? 2 : 10) is var factor => (factor / x, -factor / T.Square(x)),
        Op.Log1p => (1 / (1 + x), -1 / T.Square(1 + x)),
        Op.Atan when 1 / (1 + T.Square(x)) is var slope => (slope, -2 * x * T.Square(slope)),
        Op.Erf when T.Apply(Op.Exp, -T.Square(x)) / T.Apply(Op.Sqrt, Math.PI / 4) is var slope => (slope, -2 * x * slope),
        Op.NormalCdf when T.Apply(Op.NormalPdf, x) is var slope => (slope, -x * slope),
        Op.NormalPdf => (-x * value, (T.Square(x) - 1) * value),
        Op.LogGamma => (T.Apply(Op.Digamma, x), T.Apply(Op.Trigamma, x)),
        _ when op.IsPiecewiseConstant() => (0, 0),
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "The operation has no derivative rule."),
    };
}

internal static class Smoothness
{
    public static bool IsKink(this Op op) => op is Op.Abs or Op.Min or Op.Max or Op.AtMost or Op.AtLeast;

    /// <summary>Which second derivatives are not zero throughout.</summary>
    public static (bool XX, bool XY, bool YY) Curvatures(this Op op) => op switch
    {
        Op.Copy or Op.Negate or Op.Add or Op.Subtract or Op.Select or Op.Mod => (false, false, false),
        Op.Multiply => (false, true, false),
        Op.Divide => (false, true, true),
        _ => (true, op.Arity() > 1, op.Arity() > 1),
    };
}
