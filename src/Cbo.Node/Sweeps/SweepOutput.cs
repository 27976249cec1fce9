using System.Text.Json;
using Cbo.Node.Commands;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Sweeps;

namespace Cbo.Node.Sweeps;

/// <summary>A sweep's summary, for scripts and for people, and its files.</summary>
internal static class SweepOutput
{
    public const string Cells = "cells.csv", History = ResultFiles.History, Report = ResultFiles.Report;

    public static IReadOnlyList<string> FileNames { get; } = [Cells, History, Report];

    /// <summary>Whatever became of its cells, a sweep has done its job.</summary>
    public static ExitCode Deliver(this ResultOutput output, SweepResult sweep, Invocation call)
    {
        List<OutputFile> files = output.Folder is null ? [] : [new(Cells, sweep.WriteCells), new(Report, sweep.WriteReport)];
        if (output.Folder is not null && sweep.Grid.Sweep.KeepsHistory)
            files.Insert(0, new(History, sweep.WriteHistory));
        output.Folder?.Write(files);

        var saved = files.ConvertAll(file => Path.Combine(output.Folder!.Path, file.Name));
        call.Print(json => json.WriteSweep(sweep, call.Elapsed), display => display.ShowSweep(sweep, saved));
        return ExitCode.Success;
    }

    public static void WriteSweep(this Utf8JsonWriter json, SweepResult sweep, TimeSpan total)
    {
        var (request, census) = (sweep.Grid.Request, sweep.Census);
        json.WriteStartDocument();
        json.WriteString("run", sweep.Run);
        json.WriteString("kind", "sweep");
        json.WriteString("game", sweep.Game);
        json.WriteString("method", request.Settings.Method.Word());
        json.WriteNumber("seed", request.Settings.Seed);
        json.WriteString("status", sweep.IsComplete ? "complete" : "partial");
        json.WriteNumber("done", census.Rows);
        json.WriteNumber("total", sweep.Grid.Rows);
        json.WriteStartObject("cells");
        foreach (var status in Enum.GetValues<CellStatus>())
            json.WriteNumber(status.Word(), census[status]);
        json.WriteEndObject();
        json.WriteString("fingerprint", census.Fingerprint);
        json.WriteStartObject("seconds");
        json.WriteNumber("solve", sweep.SolveTime.TotalSeconds);
        json.WriteNumber("total", total.TotalSeconds);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    /// <summary>"120 cells: 118 equilibrium and 2 not-found."</summary>
    public static (string Text, Tone Tone) Verdict(this SweepResult sweep)
    {
        var census = sweep.Census;
        var done = (sweep.IsComplete ? "" : $"Partial: {Printable.Count(census.Rows)} of ")
            + Printable.Count(sweep.Grid.Rows, "cell");
        var counts = Enum.GetValues<CellStatus>().Where(status => census[status] > 0)
            .Select(status => $"{Printable.Count(census[status])} {status.Word()}");
        var tone = census[CellStatus.Equilibrium] == sweep.Grid.Rows ? Tone.Good
            : census.Misses == sweep.Grid.Rows ? Tone.Bad
            : Tone.Doubtful;
        return (census.Rows == 0 ? $"{done}." : $"{done}: {string.Join(", ", counts)}.", tone);
    }

    /// <summary>"tax = 0.2, n = 5".</summary>
    public static string Describe(this Grid grid, int row) => string.Join(", ", grid.Columns
        .Where(factor => factor == grid.Scenario || grid.Axes.Contains(factor))
        .Select(factor => $"{factor.Name} = {factor.ValueIn(grid.CellOf(row))}")
        .DefaultIfEmpty($"repeat {Printable.Count(grid.RepeatOf(row) + 1)}"));

    private static void ShowSweep(this Display display, SweepResult sweep, List<string> saved)
    {
        var (verdict, tone) = sweep.Verdict();
        display.Line(sweep.Game, Tone.Heading);
        display.Line(verdict, tone);
        foreach (var row in sweep.Census.Examples.DistinctBy(row => row.Status))
            display.Line($"The first {row.Status.Word()} cell has {sweep.Grid.Describe(row.Index)}. {row.Reason}");

        var run = sweep.Run is null ? "" : $"Run {sweep.Run}, ";
        var seconds = Printable.Number(sweep.SolveTime.TotalSeconds, 3);
        display.Line($"{run}{seconds} s, fingerprint {sweep.Census.Fingerprint}.", Tone.Faint);
        display.Line(saved.Count > 0 ? $"Saved {Printable.List(saved)}." : "Add --out DIR to save the cells and a report.");
    }
}
