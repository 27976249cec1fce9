using System.Runtime.CompilerServices;
using Cbo.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using HalfBlock = System.Runtime.Intrinsics.Vector256<double>;

namespace Cbo.Formulas.Programs;

/// <summary>
/// The plain arithmetic of <see cref="LaneOps"/> on four lanes, with the same bits. Without AVX-512 the runtime keeps a long
/// kernel's whole blocks on the stack, so kernels that need nothing else are made of these.
/// </summary>
internal static class HalfBlockOps
{
    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Copy(HalfBlock a) => a;

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Negate(HalfBlock a) => -a;

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Abs(HalfBlock a) => Vector256.Abs(a);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Sqrt(HalfBlock a) => Vector256.Sqrt(a);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Add(HalfBlock a, HalfBlock b) => a + b;

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Subtract(HalfBlock a, HalfBlock b) => a - b;

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Multiply(HalfBlock a, HalfBlock b) => a * b;

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Divide(HalfBlock a, HalfBlock b) => a / b;

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Min(HalfBlock a, HalfBlock b) => Vector256.Min(a, b);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock Max(HalfBlock a, HalfBlock b) => Vector256.Max(a, b);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock AtMost(HalfBlock a, HalfBlock b) => VectorMath.AtMost(a, b);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock AtLeast(HalfBlock a, HalfBlock b) => VectorMath.AtLeast(a, b);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock MultiplyAdd(HalfBlock a, HalfBlock b, HalfBlock c) => Vector256.FusedMultiplyAdd(a, b, c);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock MultiplySubtract(HalfBlock a, HalfBlock b, HalfBlock c) => Vector256.FusedMultiplyAdd(a, b, -c);

    [MethodImpl(AggressiveInlining)]
    public static HalfBlock SubtractProduct(HalfBlock a, HalfBlock b, HalfBlock c) => Vector256.FusedMultiplyAdd(-a, b, c);
}
