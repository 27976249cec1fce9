namespace Cbo.Lanes;

/// <summary>Random numbers one at a time, for choices that are not worth a vector.</summary>
internal sealed class RandomSequence(NoiseKey key)
{
    private long _rolls;

    public NoiseKey NextKey() => key.With(_rolls++);

    /// <summary>In [0, 1).</summary>
    public double Uniform() => NextKey().Uniform();

    /// <summary>In [-1, 1).</summary>
    public double Signed() => (2 * Uniform()) - 1;

    public int Below(int count) => (int)(Uniform() * count);

    /// <summary>From 2^<paramref name="from"/> to 2^<paramref name="to"/>, with every octave as likely as any other.</summary>
    public double Magnitude(int from, int to)
    {
        var octaves = Uniform() * (to - from);
        return Math.ScaleB(1 + (octaves - (int)octaves), from + (int)octaves);
    }
}
