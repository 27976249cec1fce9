using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.Intrinsics.Vector512;
using Floats = System.Runtime.Intrinsics.Vector512<float>;
using Words = System.Runtime.Intrinsics.Vector512<ulong>;

namespace Cbo.Lanes;

/// <summary>Eight xoshiro256++ generators, one in each lane.</summary>
internal struct NoiseStream
{
    /// <summary>Gaussian noise is made this many blocks at a time.</summary>
    public const int GaussianBatch = 4;

    private Words _a, _b, _c, _d;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NoiseStream(NoiseKey key)
    {
        Span<ulong> state = stackalloc ulong[4 * Words.Count];
        for (var i = 0; i < state.Length; i++)
            state[i] = key.With(i).Bits;
        (_a, _b, _c, _d) =
            (Create<ulong>(state), Create<ulong>(state[8..]), Create<ulong>(state[16..]), Create<ulong>(state[24..]));
    }

    public static int InWholeBatches(int blocks) => blocks + (-blocks & (GaussianBatch - 1));

    /// <summary>Numbers in [0, 1).</summary>
    public Block NextUniform() => ((Next(ref _a, ref _b, ref _c, ref _d) >>> 12).AsDouble() | Block.One) - Block.One;

    /// <summary>
    /// Standard normal numbers, by the Box-Muller transform in single precision: each is within about 1e-6 of the
    /// exact transform, and none lies beyond 6.55, where a true one would once in 17 billion.
    /// </summary>
    /// <param name="noise">Its length is a multiple of <see cref="GaussianBatch"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillGaussian(Span<Block> noise)
    {
        // From the end, so that no block overwrites a draw that is still to be widened.
        var draws = DrawGaussian(noise, noise.Length);
        for (var i = noise.Length - 1; i >= 0; i--)
            noise[i] = Widen(draws[i]);
    }

    /// <summary>The same numbers in single precision, for a caller that will <see cref="Widen"/> each as it uses it.</summary>
    /// <param name="room">Holds the draws, two in each block.</param>
    /// <param name="neededNext">Memory to bring into the cache meanwhile, which the arithmetic leaves idle.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Vector256<float>> DrawGaussian(Span<Block> room, int blocks, Span<Block> neededNext = default)
    {
        // In one loop, the generators' state and the polynomials would not fit the registers without AVX-512.
        var draws = MemoryMarshal.Cast<Block, Floats>(room[..(blocks / 2)]);
        var (a, b, c, d) = (_a, _b, _c, _d);
        foreach (ref var bits in draws)
            bits = Next(ref a, ref b, ref c, ref d).AsSingle();
        (_a, _b, _c, _d) = (a, b, c, d);

        for (var i = 0; i < draws.Length; i += 2)
        {
            if ((2 * i) + GaussianBatch <= neededNext.Length)
                Prefetch(neededNext.Slice(2 * i, GaussianBatch));
            var radius = SignedRadius(draws[i].AsInt32());

            // The angle is t * pi / 2 with t in [-1, 1]; the radius's sign covers the other half of the circle.
            var t = ConvertToSingle(draws[i + 1].AsInt32()) * (1f / (1L << 31));
            var square = t * t;
            var sine = Horner(Create(0.000151671704f), square, -0.00467414384f, 0.0796899183f, -0.64596376f, 1.57079632f);
            var cosine = Horner(Create(0.000858134467f), square, -0.0208105152f, 0.253650674f, -1.2336982f, 0.999999953f);
            draws[i] = sine * (t * radius);
            draws[i + 1] = cosine * radius;
        }

        return MemoryMarshal.Cast<Floats, Vector256<float>>(draws);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block Widen(in Vector256<float> draw)
    {
        if (Avx512F.IsSupported || !Avx.IsSupported)
            return WidenLower(draw.ToVector512Unsafe());

        // Each half straight from memory, which saves moving one across a register.
        ref var lower = ref Unsafe.As<Vector256<float>, Vector128<float>>(ref Unsafe.AsRef(in draw));
        return Create(Avx.ConvertToVector256Double(lower), Avx.ConvertToVector256Double(Unsafe.Add(ref lower, 1)));
    }

    // Only a hint, so it does no harm if the collector moves the blocks.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch(Span<Block> batch)
    {
        if (!Sse.IsSupported)
            return;
        var first = (Block*)Unsafe.AsPointer(ref batch[0]);
        Sse.Prefetch0(first);
        Sse.Prefetch0(first + 1);
        Sse.Prefetch0(first + 2);
        Sse.Prefetch0(first + 3);
    }

    // sqrt(-2 ln u), with u from the upper 31 bits and the sign from the lowest.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats SignedRadius(Vector512<int> bits)
    {
        const int HalfRootTwoBits = 0x3F3504F3, FractionBits = (1 << 23) - 1;

        var shifted = ConvertToSingle((bits >>> 1) | Vector512<int>.One).AsInt32() - Create(HalfRootTwoBits + (31 << 23));
        var exponent = ConvertToSingle(shifted >> 23);
        var f = ((shifted & Create(FractionBits)) + Create(HalfRootTwoBits)).AsSingle() - Floats.One;

        // A Chebyshev fit of -2 ln(1 + f) / f.
        var series = FusedMultiplyAdd(FusedMultiplyAdd(Create(0.197907015f), f, Create(-0.322524958f)), f, Create(0.345564121f));
        series = Horner(
            FusedMultiplyAdd(series, f, Create(-0.398266958f)), f, 0.499378139f, -0.66669212f, 1.0000075f, -1.99999994f);
        return Sqrt(FusedMultiplyAdd(series, f, exponent * -1.38629436f)) ^ (bits << 31).AsSingle();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats Horner(Floats sum, Floats x, float a, float b, float c, float d) =>
        FusedMultiplyAdd(
            FusedMultiplyAdd(FusedMultiplyAdd(FusedMultiplyAdd(sum, x, Create(a)), x, Create(b)), x, Create(c)), x, Create(d));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words Next(ref Words a, ref Words b, ref Words c, ref Words d)
    {
        var sum = a + d;
        var result = RotateLeft(sum, 23) + a;
        var carried = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= carried;
        d = RotateLeft(d, 45);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words RotateLeft(Words x, [ConstantExpected] byte bits) =>
        Avx512F.IsSupported ? Avx512F.RotateLeft(x, bits) : (x << bits) | (x >>> (64 - bits));
}
