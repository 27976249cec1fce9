using System.Globalization;
using Cbo.Actors.Clustering;
using Cbo.Actors.Runs;
using Cbo.Node.Terminal;

namespace Cbo.Node.Results;

/// <summary>Stored runs and a cluster's members, for people.</summary>
internal static class StatusView
{
    public static void ShowStatuses(this Display display, IReadOnlyList<RunStatus> runs, string place)
    {
        if (runs.Count == 0)
        {
            display.Line($"There are no runs in {place}.");
            return;
        }

        display.Show(new(
            Column.OfText("run", runs.Select(run => run.Id)),
            Column.OfText("game", runs.Select(run => run.Game)),
            Column.OfText("state", runs.Select(run => run.State.Word())),
            Column.OfText("outcome", runs.Select(run => run.Verdict?.Word() ?? Reached(run))),
            Column.OfText("submitted", runs.Select(Submitted))));
    }

    public static void ShowStatus(this Display display, RunStatus run, string? nextCommand)
    {
        var tone = run.State switch
        {
            RunState.Failed => Tone.Bad,
            RunState.Interrupted or RunState.Cancelled => Tone.Doubtful,
            _ => Tone.Heading,
        };
        var outcome = run.Verdict is { } verdict
            ? $"{verdict.Word()} after {Printable.Count(run.Progress.Done, "round")}"
            : Reached(run);
        display.Line($"Run {run.Id}: {run.State.Word()}, {outcome}.", tone);
        display.Line($"{run.Game}, {run.Method.Word()} method, submitted {Submitted(run)}.");
        if (run.Error is { } error)
            display.Line(error);
        if (run.Notice is { } notice)
            display.Line(notice);
        if (nextCommand is not null)
            display.Line($"Next: {nextCommand}");
    }

    public static void ShowMembers(this Display display, IReadOnlyList<MemberStatus> members) => display.Show(new(
        Column.OfText("member", members.Select(member => member.Address)),
        Column.OfText("role", members.Select(member => member.Role)),
        Column.OfText("state", members.Select(member => member.Reachable ? member.State : $"{member.State}, unreachable")),
        Column.OfNumbers("players", members.Select(member => (double?)member.Players), digits: 9),
        Column.OfNumbers("threads", members.Select(member => (double?)member.Threads), digits: 9),
        Column.OfNumbers("memory (GB)", members.Select(member => (double?)member.MemoryBytes / 1e9), digits: 3)));

    private static string Reached(RunStatus run) => run.IsSweep
        ? $"{Printable.Count(run.Progress.Done)} of {Printable.Count(run.Progress.Total, "cell")}"
        : $"round {Printable.Count(run.Progress.Done)} of {Printable.Count(run.Progress.Total)}";

    private static string Submitted(RunStatus run) =>
        run.Submitted.ToLocalTime().ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);
}
