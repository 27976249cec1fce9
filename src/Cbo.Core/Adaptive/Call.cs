namespace Cbo.Adaptive;

internal enum AdaptivePhase
{
    /// <summary>Measure the <see cref="Gauge"/> where an attempt starts.</summary>
    Survey,

    Reply,

    /// <summary>Verify the profile where the attempt ended.</summary>
    Check,

    /// <summary>Only evaluate it, because the user wants no verification.</summary>
    Assess,
}

/// <summary>What the coordinator asks of the players in one round.</summary>
/// <param name="Points">Each is a profile followed by the shared constraints' prices.</param>
internal sealed record Call(AdaptivePhase Phase, int Attempt, long Round, IReadOnlyList<double[]> Points)
{
    private const int Scalars = 4;

    public Gauge Gauge { get; init; } = Gauge.None;

    /// <inheritdoc cref="ProfileSearch.Caution"/>
    public double Caution { get; init; }

    /// <inheritdoc cref="ProfileSearch.Anchor"/>
    public double[] Anchor { get; init; } = [];

    public static Call Decode(double[] broadcast)
    {
        var arrays = new List<double[]>();
        for (var at = Scalars; at < broadcast.Length; at += 1 + arrays[^1].Length)
            arrays.Add(broadcast.AsSpan(at + 1, (int)broadcast[at]).ToArray());
        return new Call((AdaptivePhase)broadcast[0], (int)broadcast[1], (long)broadcast[2], arrays[4..])
        {
            Caution = broadcast[3],
            Gauge = new Gauge(arrays[0], arrays[1], arrays[2]),
            Anchor = arrays[3],
        };
    }

    /// <summary>The scalars, and then each array behind its length.</summary>
    public double[] Encode()
    {
        List<double> numbers = [(int)Phase, Attempt, Round, Caution];
        foreach (var array in (double[][])[Gauge.Units, Gauge.Stakes, Gauge.Stiffness, Anchor, .. Points])
        {
            numbers.Add(array.Length);
            numbers.AddRange(array);
        }

        return [.. numbers];
    }
}
