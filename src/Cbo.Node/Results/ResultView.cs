using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>A result, for people.</summary>
internal static class ResultView
{
    private const int ValueDigits = 7;
    private const int RegretDigits = 3;

    // A screen shows an answer whole up to this many variables, and beyond that an excerpt of about ExcerptRows.
    private const int WholeRows = 120;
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
        if (Movers(solution.Answer).Count() is > 1 and var movers)
            display.Line($"{Printable.Count(movers)} of {Printable.Count(solution.Answer.Players.Count)} players would move.");
        if (solution.Equilibria is { Count: > 0 } equilibria)
            display.Line($"Distinct equilibria found: {equilibria.Count} of the {result.Settings.Equilibria} asked for.");
        if (solution.Variance is { } variance)
            display.Line($"Variance V about the known equilibrium: {Printable.Number(variance, RegretDigits)}.");
    }

    private static string Facts(RunResult result)
    {
        string?[] facts =
        [
            result.ProfileWasGiven ? null : $"{result.Settings.Method.Word()} method",
            $"seed {result.Settings.Seed}",
            Printable.Count(result.Solution.Rounds, "round"),
            Printable.Count(result.Solution.Evaluations, "evaluation"),
            $"{Printable.Number(result.SolveTime.TotalSeconds, 2)} s",
        ];
        var line = string.Join(", ", facts.OfType<string>());
        return char.ToUpperInvariant(line[0]) + line[1..];
    }

    private static void ShowAnswer(Display display, Answer answer)
    {
        var variables = answer.Players.Sum(player => player.Variables.Count);
        var rows = display.IsScreen && variables > WholeRows ? Excerpt(answer) : Rows(answer.Players, int.MaxValue);
        display.Show(new(
            Column.OfText("player", rows.Select(row => row.IsFirst || !display.IsScreen ? row.Player.Name : null)),
            Column.OfText("variable", rows.Select(row => row.Player.Variables[row.Index])),
            Column.OfNumbers("value", rows.Select(row => (double?)row.Player.Strategy[row.Index]), ValueDigits),
            Column.OfNumbers("objective", rows.Select(row => row.IsFirst ? row.Player.Objective : (double?)null), ValueDigits),
            Column.OfNumbers("regret", rows.Select(row => row.IsFirst ? row.Player.Check?.Regret : null), RegretDigits),
            Column.OfNumbers("would move to", rows.Select(row => row.Destination), ValueDigits)));
        if (rows.Count < variables)
            display.Line($"{rows.Count} of {Printable.Count(variables)} variables shown. For all, use --json, --out or a pipe.");

        ShowConstraints(display, answer.SharedConstraints);
    }

    private static void ShowConstraints(Display display, IReadOnlyList<ConstraintAnswer> all)
    {
        if (all.Count == 0)
            return;

        var shown = display.IsScreen && all.Count > WholeRows ? [.. all.OrderBy(each => each.Slack).Take(ExcerptRows)] : all;
        display.Line();
        display.Show(new(
            Column.OfText("shared constraint", shown.Select(constraint => constraint.Text)),
            Column.OfNumbers("slack", shown.Select(constraint => (double?)constraint.Slack), RegretDigits),
            Column.OfNumbers("shadow price", shown.Select(constraint => constraint.ShadowPrice), ValueDigits)));
        if (shown.Count < all.Count)
            display.Line($"The {shown.Count} tightest of {Printable.Count(all.Count)} constraints shown.");
    }

    /// <summary>The first variables of the players who most want to move, and then of the first players.</summary>
    private static List<Row> Excerpt(Answer answer)
    {
        var rowsEach = Math.Max(ExcerptRowsPerPlayer, ExcerptRows / answer.Players.Count);
        var players = Movers(answer).Concat(answer.Players.Where(player => player.Check is not { WouldMove: true }));
        return [.. Rows(players.Take(ExcerptRows), rowsEach).Take(ExcerptRows)];
    }

    private static List<Row> Rows(IEnumerable<PlayerAnswer> players, int rowsEach) =>
        [.. players.SelectMany(player => player.Variables.Take(rowsEach).Select((_, index) => new Row(player, index)))];

    private static IEnumerable<PlayerAnswer> Movers(Answer answer) =>
        answer.Players.Where(player => player.Check is { WouldMove: true }).OrderByDescending(player => player.Check!.Regret);

    private sealed record Row(PlayerAnswer Player, int Index)
    {
        public bool IsFirst => Index == 0;

        public double? Destination => Player.Check is { WouldMove: true } check ? check.BestMove[Index] : null;
    }
}
