using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Formulas.Graphs;

/// <summary>The graph's operations on single numbers, with the same bits as on lanes.</summary>
internal static class ScalarOps
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Apply(Op op, double a, double b, double c) => op switch
    {
        Op.Negate => -a,
        Op.Abs => Math.Abs(a),
        Op.Sign => a > 0 ? 1 : a < 0 ? -1 : a,
        Op.Floor => Math.Floor(a),
        Op.Sqrt => Math.Sqrt(a),
        Op.Add => a + b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Less => Truth(a < b, a, b),
        Op.LessOrEqual => Truth(a <= b, a, b),
        Op.Equal => Truth(a == b, a, b),
        Op.NotEqual => Truth(a != b, a, b),
        Op.Select => double.IsNaN(a) ? a : a != 0 ? b : c,
        _ => Transcendental(op, a, b),
    };

    private static double Truth(bool holds, double a, double b) =>
        double.IsNaN(a) || double.IsNaN(b) ? double.NaN : holds ? 1 : 0;

    // Kept apart so that a game without these functions never waits for them to be compiled.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Transcendental(Op op, double a, double b) => op switch
    {
        Op.Exp => VectorMath.Exp(a),
        Op.Log => VectorMath.Log(a),
        Op.Sin => VectorMath.Sin(a),
        Op.Cos => VectorMath.Cos(a),
        Op.Tan => VectorMath.Tan(a),
        Op.Tanh => VectorMath.Tanh(a),
        Op.Power => VectorMath.Pow(a, b),
        Op.Expm1 => VectorMath.Expm1(Vector512.Create(a)).ToScalar(),
        Op.Log2 => VectorMath.Log2(Vector512.Create(a)).ToScalar(),
        Op.Log10 => VectorMath.Log10(Vector512.Create(a)).ToScalar(),
        Op.Log1p => VectorMath.Log1p(Vector512.Create(a)).ToScalar(),
        Op.Atan => VectorMath.Atan(Vector512.Create(a)).ToScalar(),
        Op.Erf => SpecialFunctions.Erf(Vector512.Create(a)).ToScalar(),
        Op.NormalCdf => SpecialFunctions.NormalCdf(Vector512.Create(a)).ToScalar(),
        Op.NormalPdf => SpecialFunctions.NormalPdf(Vector512.Create(a)).ToScalar(),
        Op.LogGamma => SpecialFunctions.LogGamma(Vector512.Create(a)).ToScalar(),
        Op.Digamma => SpecialFunctions.LogGammaSlopes(a).Digamma,
        Op.Trigamma => SpecialFunctions.LogGammaSlopes(a).Trigamma,
        Op.Atan2 => VectorMath.Atan2(Vector512.Create(a), Vector512.Create(b)).ToScalar(),
        Op.Mod => VectorMath.Mod(a, b),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };
}
