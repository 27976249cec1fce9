using Cbo.Model;

namespace Cbo.Solving;

/// <summary>How to solve. Each property matches a flag of <c>cbo solve</c>, and the defaults need no tuning.</summary>
public sealed record SolverSettings
{
    /// <summary>Finitely many atoms can only come near a continuous distribution, so mixtures get a wider tolerance.</summary>
    internal const double PureTolerance = 1e-8, MixedTolerance = 1e-3;

    private readonly double? _tolerance;

    public MethodKind Method { get; init; } = MethodKind.Adaptive;

    public ulong Seed { get; init; }

    /// <summary>Whether the answer is checked, by a proof or else by a global search.</summary>
    public bool Verify { get; init; } = true;

    /// <summary>Whether proofs get a far larger budget. <see cref="Solution.Proved"/> tells whether it was enough.</summary>
    public bool Prove { get; init; }

    /// <summary>The regret allowed, as a share of what the player has at stake: 1e-8, or 1e-3 if <see cref="Mixed"/>.</summary>
    public double Tolerance
    {
        get => _tolerance ?? (Mixed ? MixedTolerance : PureTolerance);
        init => _tolerance = value;
    }

    /// <summary>Whether players may randomize.</summary>
    public bool Mixed { get; init; }

    /// <summary>How many profiles or moves the user's code may be asked for, or null for no limit.</summary>
    public long? Evaluations { get; init; }

    /// <summary>How many distinct equilibria to list, or null for one answer and no list.</summary>
    public int? Equilibria { get; init; }

    public double? TimeLimitSeconds { get; init; }

    /// <summary>In each player's swarm. This and the settings below are read by <see cref="MethodKind.Paper"/> alone.</summary>
    public long Particles { get; init; } = 2000;

    public long Steps { get; init; } = 2000;

    public double Dt { get; init; } = 0.01;

    public double Lambda { get; init; } = 1;

    public double Sigma { get; init; } = 1;

    public double Alpha { get; init; } = 1e10;

    public NoiseKind Noise { get; init; } = NoiseKind.Anisotropic;

    /// <summary>Only for the benchmark of what proofs cost. It is never stored.</summary>
    internal bool SkipsProofs { get; init; }

    /// <summary>A default that is spelled out, as it is in a stored run, is still the default.</summary>
    public bool Equals(SolverSettings? other) =>
        other is not null && SolverSetting.All.All(setting => setting.Read(this) == setting.Read(other));

    public override int GetHashCode() => HashCode.Combine(Method, Seed, Tolerance, Particles, Steps);
}

public enum MethodKind
{
    /// <summary>Picks its own constants, restarts when stuck, and stops when verified.</summary>
    Adaptive,

    /// <summary>Algorithm 1 of Chenchene, Huang and Qiu (arXiv 2311.08270).</summary>
    Paper,
}

public enum NoiseKind
{
    Anisotropic,
    Isotropic,
}
