namespace Cbo.Solving;

/// <summary>How to solve. Each property has a name in <see cref="SolverSetting.All"/>, which also checks its values.</summary>
internal sealed record SolverSettings
{
    public MethodKind Method { get; init; } = MethodKind.Adaptive;

    public ulong Seed { get; init; }

    public bool Verify { get; init; } = true;

    public double Tolerance { get; init; } = 1e-8;

    /// <summary>How many distinct equilibria to list, or null for one answer and no list.</summary>
    public int? Equilibria { get; init; }

    public double? TimeLimitSeconds { get; init; }

    public long Particles { get; init; } = 2000;

    public long Steps { get; init; } = 2000;

    public double Dt { get; init; } = 0.01;

    public double Lambda { get; init; } = 1;

    public double Sigma { get; init; } = 1;

    public double Alpha { get; init; } = 1e10;

    public NoiseKind Noise { get; init; } = NoiseKind.Anisotropic;
}

internal enum MethodKind
{
    Adaptive,
    Paper,
}

internal enum NoiseKind
{
    Anisotropic,
    Isotropic,
}
