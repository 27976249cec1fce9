namespace Cbo.Formulas;

/// <summary>An operation on numbers. A test gives 1 or 0, and every operation gives NaN for a NaN that it looks at.</summary>
internal enum Op
{
    Constant,
    Variable,

    /// <summary>Constants times variables, added up. Only graphs and tapes have it, and they list its terms apart.</summary>
    WeightedSum,

    /// <summary>a, but NaN if it is near overflow or underflow. Only guarded programs have it.</summary>
    Guard,

    Copy,
    Negate,
    Abs,
    Sign,
    Floor,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Tanh,
    Expm1,
    Log2,
    Log10,
    Log1p,
    Atan,
    Erf,
    NormalCdf,
    NormalPdf,
    LogGamma,

    /// <summary>The derivatives of <see cref="LogGamma"/>. No formula has them, so they are never worked out on lanes.</summary>
    Digamma,
    Trigamma,

    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,

    /// <summary>The angle of the point (b, a).</summary>
    Atan2,

    /// <summary>The remainder of a / b, with the sign of b.</summary>
    Mod,

    /// <summary>A quicker <see cref="Min"/> and <see cref="Max"/>, for a b that is known not to be NaN.</summary>
    AtMost,
    AtLeast,

    Less,
    LessOrEqual,
    Equal,
    NotEqual,

    /// <summary>b if a is not zero, otherwise c.</summary>
    Select,

    /// <summary>a * b + c, rounded once.</summary>
    MultiplyAdd,

    /// <summary>a * b - c, rounded once.</summary>
    MultiplySubtract,

    /// <summary>c - a * b, rounded once.</summary>
    SubtractProduct,
}

internal static class OpExtensions
{
    public static int Arity(this Op op) => op switch
    {
        < Op.Guard => 0,
        < Op.Add => 1,
        < Op.Select => 2,
        _ => 3,
    };

    public static bool IsComparison(this Op op) => op is Op.Less or Op.LessOrEqual or Op.Equal or Op.NotEqual;

    public static bool IsPiecewiseConstant(this Op op) => op is Op.Sign or Op.Floor || op.IsComparison();

    /// <summary>What a sum, product, minimum or maximum of nothing is.</summary>
    public static double Identity(this Op op) => op switch
    {
        Op.Add => 0,
        Op.Multiply => 1,
        Op.Min => double.PositiveInfinity,
        Op.Max => double.NegativeInfinity,
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };
}
