using Cbo.Model;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>A result, for people.</summary>
internal static class ResultView
{
    public static void ShowResult(this Display display, RunResult result, GameModel? game = null)
    {
        var (solution, view) = (result.Solution, new AnswerView(display));
        display.Line(result.Game, Tone.Heading);
        if (solution.Equilibria is { Count: > 1 } equilibria)
        {
            foreach (var (index, answer) in equilibria.Index())
            {
                display.Line();
                display.Line($"Equilibrium {index + 1} of {equilibria.Count}", Tone.Heading);
                view.Show(answer);
            }
        }
        else
        {
            view.Show(solution.Answer);
        }

        // The verdict comes after the tables, where a long one can't push it off the screen.
        display.Line();
        ShowVerdict(display, result, game);
        display.Line(Facts(result), Tone.Faint);
        display.Line((result.Run is { } id ? $"Run {id}, fingerprint " : "Fingerprint ") + solution.Fingerprint, Tone.Faint);
    }

    private static void ShowVerdict(Display display, RunResult result, GameModel? game)
    {
        var solution = result.Solution;
        var (text, tone) = solution.Verdict switch
        {
            Verdict.Equilibrium when solution.Proved =>
                ("Equilibrium, proved: no move is worth more than the tolerance.", Tone.Good),
            Verdict.Equilibrium => ("Equilibrium: a global search found no move worth more than the tolerance.", Tone.Good),
            Verdict.Estimated => ("Estimated equilibrium: the simulation's runs show no move that gains much.", Tone.Good),
            Verdict.Unverified => ("Unverified: nothing has checked that this is an equilibrium.", Tone.Doubtful),
            Verdict.NotFound when result.ProfileWasGiven => ("Not an equilibrium.", Tone.Bad),
            Verdict.NotFound when solution.Proved =>
                ("No pure equilibrium exists, proved. This is the best profile seen.", Tone.Bad),
            Verdict.NotFound => ("No equilibrium found. This is the best profile seen.", Tone.Bad),
            _ => ("Diverged: the swarms left the finite numbers.", Tone.Bad),
        };
        display.Line(text, tone);
        if (solution.Reason is { } reason)
            display.Line(reason);
        foreach (var remark in Remarks.On(result, game))
            display.Line(remark);
        if (solution.Variance is { } variance)
            display.Line($"Variance V about the known equilibrium: {Printable.Number(variance, AnswerTables.RegretDigits)}.");
    }

    private static string Facts(RunResult result)
    {
        var lead = result.ProfileWasGiven ? "Seed" : $"{result.Settings.Method} method, seed";
        return $"{lead} {result.Settings.Seed}, {Remarks.Work(result)}";
    }
}
