namespace Cbo.Verification;

/// <summary>What a player's check came to, from best to worst.</summary>
internal enum Finding
{
    NotSearched,
    Content,
    WouldMove,
    Unbounded,
    Undefined,
}

/// <summary>One player's report on a profile, laid over its numbers.</summary>
internal readonly ref struct PlayerReport(ReadOnlySpan<double> numbers)
{
    public const int Scalars = 5;

    private readonly ReadOnlySpan<double> _numbers = numbers;

    public Finding Finding => (Finding)_numbers[0];

    public double Objective => _numbers[1];

    public double Regret => _numbers[2];

    public long Evaluations => (long)_numbers[3];

    /// <inheritdoc cref="Search.Landscape.Work"/>
    public long Work => (long)_numbers[4];

    public ReadOnlySpan<double> BestMove => _numbers[Scalars..];

    public static double[] Encode(
        Finding finding, double objective, double regret, (long Evaluations, long Work) spent, double[] bestMove) =>
        [(int)finding, objective, regret, spent.Evaluations, spent.Work, .. bestMove];
}
