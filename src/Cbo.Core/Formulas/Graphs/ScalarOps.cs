using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Formulas.Graphs;

/// <summary>The graph's operations on single numbers, with the same bits as on lanes.</summary>
internal static class ScalarOps
{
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
        Op.Exp => OnOneLane(VectorMath.Exp, a),
        Op.Log => OnOneLane(VectorMath.Log, a),
        Op.Sin => OnOneLane(VectorMath.Sin, a),
        Op.Cos => OnOneLane(VectorMath.Cos, a),
        Op.Tan => OnOneLane(VectorMath.Tan, a),
        Op.Tanh => OnOneLane(VectorMath.Tanh, a),
        Op.Power => OnOneLane(VectorMath.Pow, a, b),
        Op.Expm1 => OnOneLane(VectorMath.Expm1, a),
        Op.Log2 => OnOneLane(VectorMath.Log2, a),
        Op.Log10 => OnOneLane(VectorMath.Log10, a),
        Op.Log1p => OnOneLane(VectorMath.Log1p, a),
        Op.Atan => OnOneLane(VectorMath.Atan, a),
        Op.Erf => OnOneLane(SpecialFunctions.Erf, a),
        Op.NormalCdf => OnOneLane(SpecialFunctions.NormalCdf, a),
        Op.NormalPdf => OnOneLane(SpecialFunctions.NormalPdf, a),
        Op.LogGamma => OnOneLane(SpecialFunctions.LogGamma, a),
        Op.Digamma => SpecialFunctions.LogGammaSlopes(a).Digamma,
        Op.Trigamma => SpecialFunctions.LogGammaSlopes(a).Trigamma,
        Op.Atan2 => OnOneLane(VectorMath.Atan2, a, b),
        Op.Mod => VectorMath.Mod(a, b),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    // Inlined, every function's vectors would lie in one stack frame, which takes longer to clear than any of them to run.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double OnOneLane(Func<Block, Block> function, double a) => function(Vector512.Create(a)).ToScalar();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double OnOneLane(Func<Block, Block, Block> function, double a, double b) =>
        function(Vector512.Create(a), Vector512.Create(b)).ToScalar();
}
