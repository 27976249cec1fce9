namespace Cbo.Lanes;

/// <summary>
/// Names a stream of noise by a path such as (seed, player, step, slice). Noise depends on the path alone, so any
/// machine can redo any piece of work, in any order, and get the same bits.
/// </summary>
internal readonly record struct NoiseKey
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    public NoiseKey(ulong seed) => Bits = Mix(seed + GoldenGamma);

    public ulong Bits { get; private init; }

    public NoiseKey With(long step) => new() { Bits = Mix(Mix(Bits) + (((ulong)step + 1) * GoldenGamma)) };

    /// <summary>This key's one number in [0, 1).</summary>
    public double Uniform() => (Bits >> 11) * (1.0 / (1UL << 53));

    // The SplitMix64 finalizer: a bijection in which every input bit reaches every output bit.
    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
