using Cbo.Node.Terminal;
using Cbo.Sweeps;

namespace Cbo.Node.Results;

/// <summary>A sweep's summary, for people.</summary>
internal static class SweepView
{
    /// <summary>"120 cells: 118 equilibrium and 2 not-found."</summary>
    public static (string Text, Tone Tone) Headline(this SweepResult sweep)
    {
        var summary = sweep.Summary;
        var done = (sweep.IsComplete ? "" : $"Partial: {Printable.Count(summary.Rows)} of ")
            + Printable.Count(sweep.Grid.Rows, "cell");
        var counts = Enum.GetValues<CellStatus>().Where(status => summary[status] > 0)
            .Select(status => $"{Printable.Count(summary[status])} {status.Word()}");
        var tone = summary[CellStatus.Equilibrium] + summary[CellStatus.Estimated] == sweep.Grid.Rows ? Tone.Good
            : summary.Unsolved == sweep.Grid.Rows ? Tone.Bad
            : Tone.Doubtful;
        return (summary.Rows == 0 ? $"{done}." : $"{done}: {string.Join(", ", counts)}.", tone);
    }

    /// <summary>How many of the verdicts are proved, and how many searched.</summary>
    public static IEnumerable<string> Evidence(this SweepSummary summary)
    {
        var (found, proved) = (summary[CellStatus.Equilibrium], summary.ProvedAmong(CellStatus.Equilibrium));
        if (found > 0)
        {
            yield return proved == found ? "Every equilibrium is proved."
                : proved == 0 ? "No equilibrium is proved: each rests on a search."
                : $"Of the equilibria, {Printable.Count(proved)} proved and {Printable.Count(found - proved)} searched.";
        }

        if (summary.ProvedAmong(CellStatus.NotFound) is > 0 and var none)
            yield return $"In {Printable.Count(none, "not-found cell")}, it is proved that no pure equilibrium exists.";
    }

    public static void ShowSweep(this Display display, SweepResult sweep, List<string> saved)
    {
        var (headline, tone) = sweep.Headline();
        display.Line(sweep.Game, Tone.Heading);
        display.Line(headline, tone);
        foreach (var sentence in sweep.Summary.Evidence())
            display.Line(sentence);
        foreach (var row in sweep.Summary.FirstUnsolved.DistinctBy(row => row.Status))
            display.Line($"The first {row.Status.Word()} cell has {sweep.Grid.Describe(row.Index)}. {row.Reason}");

        var run = sweep.Run is null ? "" : $"Run {sweep.Run}, ";
        var seconds = Printable.Number(sweep.SolveTime.TotalSeconds, 3);
        display.Line($"{run}{seconds} s, fingerprint {sweep.Summary.Fingerprint}.", Tone.Faint);
        display.Line(saved.Count > 0 ? $"Saved {Printable.List(saved)}." : "Add --out DIR to save the cells and a report.");
    }
}
