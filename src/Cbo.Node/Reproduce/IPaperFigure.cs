using Cbo.Model;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Reproduce;

/// <summary>One of the paper's figures: the sweeps behind it, and how their rows are drawn.</summary>
internal interface IPaperFigure
{
    string Title { get; }

    IReadOnlyList<Experiment> Experiments { get; }

    /// <param name="results">One for each of <see cref="Experiments"/>.</param>
    IEnumerable<Illustration> Draw(IReadOnlyList<SweepResult> results, ulong seed);
}

/// <param name="Name">Names its run and its files.</param>
internal sealed record Experiment(string Name, GameSource Game, SolverSettings Settings, Sweep Sweep)
{
    public static SolverSettings Algorithm1 { get; } = new() { Method = MethodKind.Paper, Verify = false };

    public Grid GridFor(ulong seed) => new(new(Game, Settings with { Seed = seed }) { Sweep = Sweep });
}

/// <summary>A picture, and what was measured in it.</summary>
/// <param name="Name">Names its files.</param>
internal sealed record Illustration(string Name, Figure Figure, string Caption)
{
    public IReadOnlyList<(string What, string Value)> Measurements { get; init; } = [];

    /// <summary>Its numbers, where they come from no sweep.</summary>
    public SavedFile? Data { get; init; }
}

internal static class SweepStatistics
{
    /// <summary>The number that a varied name has in a row.</summary>
    public static double ValueOf(this SweepResult sweep, CellRow row, int axis = 0) =>
        Levels.Number(sweep.Grid.Axes[axis].ValueIn(sweep.Grid.CellOf(row.Index)))!.Value;

    /// <summary>V after the last step, by row. Swarms that overflowed are infinitely far.</summary>
    public static double[] Variances(this SweepResult sweep) =>
        [.. sweep.Rows.Select(row => row.Status == CellStatus.Diverged ? double.PositiveInfinity : row.Variance)];

    public static double[] Numbers(this Factor axis) =>
        [.. Enumerable.Range(0, axis.Levels.Count).Select(level => Levels.Number(axis.Levels[level])!.Value)];

    public static double Median(this IEnumerable<double> values) =>
        values.Order().ToList() is [_, ..] sorted ? (sorted[(sorted.Count - 1) / 2] + sorted[sorted.Count / 2]) / 2 : double.NaN;

    public static string Short(this double value) => Printable.Number(value, digits: 2);

    public static string Share<T>(this IReadOnlyCollection<T> items, Func<T, bool> holds) =>
        $"{Printable.Count(items.Count(holds))} of {Printable.Count(items.Count)}";
}
