namespace Cbo.Lanes;

/// <summary>Keeps the uses of one seed apart: above all, verification never sees the noise that found the answer.</summary>
internal enum NoisePurpose
{
    PaperSwarm = 1,
    Verification = 2,
    Replies = 3,
    Restarts = 4,
    Cells = 5,
}

internal static class NoisePurposes
{
    public static NoiseKey Key(this NoisePurpose purpose, ulong seed) => new NoiseKey(seed).With((int)purpose);
}
