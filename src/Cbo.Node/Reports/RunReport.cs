using Cbo.Files;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>A single run's report.html.</summary>
internal static class RunReport
{
    private const int LongestTitle = 200, LongestReason = 2000, LongestInput = 200_000;

    public static string Of(RunResult result, ReportContext context, CancellationToken cancellation)
    {
        var players = result.Solution.Answer.Players;
        var size = $"{Printable.Count(players.Count, "player")}, "
            + Printable.Count(players.Sum(player => player.Variables.Count), "variable");
        var page = new HtmlPage(Printable.Short(result.Game, LongestTitle), size);
        ShowVerdict(page, result, context);
        new AnswerSection(page).Show(result.Solution);
        if (result.Solution.Answer.IsMixed)
            page.ShowMixtures(result.Solution.Answer);
        if (!result.ProfileWasGiven)
            page.ShowConvergence(result);
        page.ShowDeviations(result, context, cancellation);
        ShowRerun(page, result, Rerun.Of(result, context));
        return page.ToString();
    }

    private static void ShowVerdict(HtmlPage page, RunResult result, ReportContext context)
    {
        var solution = result.Solution;
        var (verdict, tone) = solution.Verdict switch
        {
            Verdict.Equilibrium when solution.Proved =>
                ("This is a proved equilibrium: no player can gain more than the tolerance by moving alone.", Tone.Good),
            Verdict.Equilibrium => ("This is an equilibrium: no player found a way to gain by moving alone.", Tone.Good),
            Verdict.Estimated => ("This is an estimated equilibrium: the runs show no move that gains much.", Tone.Good),
            Verdict.Unverified => ("This answer is unverified: nothing has checked that it is an equilibrium.", Tone.Doubtful),
            Verdict.NotFound when result.ProfileWasGiven => ("This profile is not an equilibrium.", Tone.Bad),
            Verdict.NotFound when solution.Proved =>
                ("It is proved that no pure equilibrium exists. This is the best profile seen.", Tone.Bad),
            Verdict.NotFound => ("No equilibrium was found, though one may exist. This is the best profile seen.", Tone.Bad),
            _ => ("The run diverged: the swarms left the finite numbers, so there is no answer.", Tone.Bad),
        };
        page.Paragraph(verdict, tone);

        string?[] details =
        [
            solution.Reason is { } reason ? Snippet.Brief(reason, LongestReason) : null,
            solution is { Verdict: Verdict.Equilibrium, Answer.Regret: { } regret }
                ? "The regret is what a player could still gain. The largest that was found is "
                    + $"{Printable.Number(regret, 2)}, within the tolerance."
                : null,
            .. Remarks.On(result, context.Game),
        ];
        page.Paragraph(string.Join(' ', details.OfType<string>()));
    }

    private static void ShowRerun(HtmlPage page, RunResult result, Rerun rerun)
    {
        var (game, solution) = (result.Request.Game, result.Solution);
        page.Heading("Repeat this run");
        if (rerun.Command.Length <= LongestInput)
            page.Code(rerun.Command).Paragraph(string.Join(' ', rerun.Notes));
        else
            page.Paragraph("The command is too long to show. result.json has the run's parameters and settings.");

        if (game.Text is { Length: <= LongestInput } text)
        {
            var name = Rerun.NameOf(game);
            page.Folded($"The game file, {name}, as it was", () => page.Download(Path.GetFileName(name), text).Code(text));
        }

        var method = result.ProfileWasGiven ? "a check of a given profile" : result.Settings.Method.Word();
        page.Facts(
        [
            .. result.Run is { } run ? [("run", run)] : Array.Empty<(string, string)>(),
            ("method", method),
            ("tolerance", Printable.Number(result.Settings.Tolerance, 6)),
            ("work", Remarks.Work(result)),
            ("fingerprint", solution.Fingerprint),
        ]);
    }
}
