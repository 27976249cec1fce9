using System.Runtime.CompilerServices;
using Cbo.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Cbo.Formulas.Programs;

internal interface ILaneOp
{
    static abstract Block Apply(Block a, Block b, Block c);
}

/// <summary>Each <see cref="Op"/> on lanes, under the same name. The interpreter and the kernels both inline these.</summary>
internal static class LaneOps
{
    [MethodImpl(AggressiveInlining)]
    private static Block Truth(Block holds, Block a, Block b) => Vector512.ConditionalSelect(
        Vector512.Equals(a, a) & Vector512.Equals(b, b), holds & Block.One, Vector512.Create(double.NaN));

    public readonly struct Guard : ILaneOp
    {
        // Far enough inside the range that a term which underflowed is nothing beside a number that passes.
        private const double Least = 1e-250, Most = 1e300;

        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => a
            | Vector512.LessThan(Vector512.Abs(a), Vector512.Create(Least))
            | Vector512.GreaterThan(Vector512.Abs(a), Vector512.Create(Most));
    }

    public readonly struct Copy : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => a;
    }

    public readonly struct Negate : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => -a;
    }

    public readonly struct Abs : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.Abs(a);
    }

    public readonly struct Sign : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) =>
            Vector512.ConditionalSelect(Vector512.GreaterThan(Vector512.Abs(a), Block.Zero), Vector512.CopySign(Block.One, a), a);
    }

    public readonly struct Floor : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.Floor(a);
    }

    public readonly struct Sqrt : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.Sqrt(a);
    }

    public readonly struct Exp : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Exp(a);
    }

    public readonly struct Log : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Log(a);
    }

    public readonly struct Sin : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Sin(a);
    }

    public readonly struct Cos : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Cos(a);
    }

    public readonly struct Tan : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Tan(a);
    }

    public readonly struct Tanh : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Tanh(a);
    }

    public readonly struct Expm1 : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Expm1(a);
    }

    public readonly struct Log2 : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Log2(a);
    }

    public readonly struct Log10 : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Log10(a);
    }

    public readonly struct Log1p : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Log1p(a);
    }

    public readonly struct Atan : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Atan(a);
    }

    public readonly struct Erf : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => SpecialFunctions.Erf(a);
    }

    public readonly struct NormalCdf : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => SpecialFunctions.NormalCdf(a);
    }

    public readonly struct NormalPdf : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => SpecialFunctions.NormalPdf(a);
    }

    public readonly struct LogGamma : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => SpecialFunctions.LogGamma(a);
    }

    public readonly struct Add : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => a + b;
    }

    public readonly struct Subtract : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => a - b;
    }

    public readonly struct Multiply : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => a * b;
    }

    public readonly struct Divide : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => a / b;
    }

    public readonly struct Power : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Pow(a, b);
    }

    public readonly struct Min : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.Min(a, b);
    }

    public readonly struct Max : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.Max(a, b);
    }

    public readonly struct Atan2 : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Atan2(a, b);
    }

    public readonly struct Mod : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.Mod(a, b);
    }

    public readonly struct AtMost : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.AtMost(a, b);
    }

    public readonly struct AtLeast : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => VectorMath.AtLeast(a, b);
    }

    public readonly struct Less : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Truth(Vector512.LessThan(a, b), a, b);
    }

    public readonly struct LessOrEqual : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Truth(Vector512.LessThanOrEqual(a, b), a, b);
    }

    public readonly struct Equal : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Truth(Vector512.Equals(a, b), a, b);
    }

    public readonly struct NotEqual : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Truth(~Vector512.Equals(a, b), a, b);
    }

    public readonly struct Select : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.ConditionalSelect(
            Vector512.Equals(a, a), Vector512.ConditionalSelect(Vector512.Equals(a, Block.Zero), c, b), a);
    }

    public readonly struct MultiplyAdd : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.FusedMultiplyAdd(a, b, c);
    }

    public readonly struct MultiplySubtract : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.FusedMultiplyAdd(a, b, -c);
    }

    public readonly struct SubtractProduct : ILaneOp
    {
        [MethodImpl(AggressiveInlining)]
        public static Block Apply(Block a, Block b, Block c) => Vector512.FusedMultiplyAdd(-a, b, c);
    }
}
