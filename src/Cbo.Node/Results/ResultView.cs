using Cbo.Node.Terminal;
using Cbo.Solving;
using static Cbo.Node.Results.AnswerTables;

namespace Cbo.Node.Results;

/// <summary>A result, for people.</summary>
internal static class ResultView
{
    private const int ExcerptRows = 20;
    private const int ExcerptRowsPerPlayer = 4;

    public static void ShowResult(this Display display, RunResult result)
    {
        var solution = result.Solution;
        display.Line(result.Game, Tone.Heading);
        if (solution.Equilibria is { Count: > 1 } equilibria)
        {
            foreach (var (index, answer) in equilibria.Index())
            {
                display.Line();
                display.Line($"Equilibrium {index + 1} of {equilibria.Count}", Tone.Heading);
                ShowAnswer(display, answer);
            }
        }
        else
        {
            display.Line();
            ShowAnswer(display, solution.Answer);
        }

        // The verdict comes after the tables, where a long one can't push it off the screen.
        display.Line();
        ShowVerdict(display, result);
        display.Line(Facts(result), Tone.Faint);
        display.Line((result.Run is { } id ? $"Run {id}, fingerprint " : "Fingerprint ") + solution.Fingerprint, Tone.Faint);
    }

    private static void ShowVerdict(Display display, RunResult result)
    {
        var solution = result.Solution;
        var (text, tone) = solution.Verdict switch
        {
            Verdict.Equilibrium => ("Equilibrium: a global search found no move worth more than the tolerance.", Tone.Good),
            Verdict.Unverified => ("Unverified: nothing has checked that this is an equilibrium.", Tone.Doubtful),
            Verdict.NotFound when result.ProfileWasGiven => ("Not an equilibrium.", Tone.Bad),
            Verdict.NotFound => ("No equilibrium found. This is the best profile seen.", Tone.Bad),
            _ => ("Diverged: the swarms left the finite numbers.", Tone.Bad),
        };
        display.Line(text, tone);
        if (solution.Reason is { } reason)
            display.Line(reason);
        foreach (var remark in Counts(result))
            display.Line(remark);
        if (solution.Variance is { } variance)
            display.Line($"Variance V about the known equilibrium: {Printable.Number(variance, RegretDigits)}.");
    }

    private static string Facts(RunResult result)
    {
        var lead = result.ProfileWasGiven ? "Seed" : $"{result.Settings.Method} method, seed";
        return $"{lead} {result.Settings.Seed}, {Work(result)}";
    }

    private static void ShowAnswer(Display display, Answer answer)
    {
        var variables = answer.Players.Sum(player => player.Variables.Count);
        var rows = display.IsScreen && variables > WholeRows ? Excerpt(answer) : Rows(answer.Players);
        display.Show(TableOf(rows, name => name, repeatsPlayers: !display.IsScreen));
        if (rows.Count < variables)
            display.Line($"{rows.Count} of {Printable.Count(variables)} variables shown. For all, use --json, --out or a pipe.");
        if (answer.SharedConstraints.Count == 0)
            return;

        var (constraints, note) = TableOf(answer.SharedConstraints, text => text, display.IsScreen ? ExcerptRows : null);
        display.Line();
        display.Show(constraints);
        if (note is not null)
            display.Line(note);
    }

    /// <summary>The first variables of the players who most want to move, and then of the first players.</summary>
    private static List<VariableRow> Excerpt(Answer answer)
    {
        var rowsEach = Math.Max(ExcerptRowsPerPlayer, ExcerptRows / answer.Players.Count);
        var byMoving = answer.Players.ToLookup(player => player.Check is { WouldMove: true });
        var players = byMoving[true].OrderByDescending(player => player.Check!.Regret).Concat(byMoving[false]);
        return [.. Rows(players.Take(ExcerptRows), rowsEach).Take(ExcerptRows)];
    }
}
