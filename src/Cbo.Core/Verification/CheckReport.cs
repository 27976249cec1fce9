using Cbo.Solving;

namespace Cbo.Verification;

/// <summary>What a player's check came to, from best to worst.</summary>
internal enum CheckOutcome
{
    NotSearched,

    /// <summary>No move gains more than the tolerance.</summary>
    NoGain,

    /// <summary>The same, but only because the computer's numbers end before a jump. See <see cref="OpenEdge"/>.</summary>
    NoBestMove,

    WouldMove,
    Unbounded,
    Undefined,
}

/// <summary>One player's report on a profile, laid over its numbers.</summary>
internal readonly ref struct CheckReport(Span<double> numbers)
{
    public const int Scalars = 7;

    private readonly Span<double> _numbers = numbers;

    public CheckOutcome Outcome { get => (CheckOutcome)_numbers[0]; set => _numbers[0] = (int)value; }

    /// <summary>In the user's sense: a maximizer's is not negated.</summary>
    public double Objective { get => _numbers[1]; set => _numbers[1] = value; }

    public double Regret { get => _numbers[2]; set => _numbers[2] = value; }

    public long Evaluations { get => (long)_numbers[3]; set => _numbers[3] = value; }

    /// <inheritdoc cref="Search.Subproblem.Work"/>
    public long Work { get => (long)_numbers[4]; set => _numbers[4] = value; }

    /// <summary>A proved upper bound on the regret, or NaN.</summary>
    public double RegretBound { get => _numbers[5]; set => _numbers[5] = value; }

    /// <summary>How <see cref="RegretBound"/> was proved, if it was.</summary>
    public ProofKind? Proof => double.IsNaN(RegretBound) ? null : (ProofKind)_numbers[6];

    public Span<double> BestMove => _numbers[Scalars..];

    public void Prove(ProofKind kind, double regretBound) => (RegretBound, _numbers[6]) = (regretBound, (int)kind);
}
