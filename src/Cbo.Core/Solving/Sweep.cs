namespace Cbo.Solving;

/// <summary>What a sweep varies, as it is stored and sent. The grid spells it out.</summary>
/// <param name="Varied">The names of the grid. The last changes fastest.</param>
internal sealed record Sweep(IReadOnlyList<Varied> Varied)
{
    /// <summary>Each scenario is crossed with the whole grid.</summary>
    public Scenarios? Scenarios { get; init; }

    public int Repeats { get; init; } = 1;

    /// <summary>Whether all cells of a repeat get the same seed, so that they differ by their values alone.</summary>
    public bool SameSeed { get; init; }

    /// <summary>Whether each row keeps its measurements by round.</summary>
    public bool KeepsHistory { get; init; }
}

/// <param name="Name">A game's parameter, or "solver." and a setting.</param>
/// <param name="Values">As typed after <c>--vary NAME=</c>.</param>
internal sealed record Varied(string Name, string Values);

/// <summary>Sets of values that belong together.</summary>
/// <param name="Labels">One for each scenario.</param>
internal sealed record Scenarios(IReadOnlyList<string> Labels, IReadOnlyList<ScenarioColumn> Columns);

/// <param name="Values">One for each scenario, as <c>--set</c> or a flag would take it.</param>
internal sealed record ScenarioColumn(string Name, IReadOnlyList<string> Values);
