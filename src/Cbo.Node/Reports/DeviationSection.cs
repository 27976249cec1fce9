using Cbo.Games;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>The part of a report that shows each player's objective along its own variables. It alone needs the game.</summary>
internal static class DeviationSection
{
    private const int InView = 12, MostCurves = 120;
    private const string Title = "What each player could do alone";

    public static void ShowDeviations(
        this HtmlPage page, RunResult result, ReportContext context, CancellationToken cancellation)
    {
        page.Heading(Title);
        var players = result.Solution.Answer.Players;
        if (!players.All(player => player.Strategy.All(double.IsFinite)))
        {
            page.Paragraph("There are no curves, because the strategies are not all finite numbers.", Tone.Doubtful);
            return;
        }

        List<ObjectiveCurve> curves;
        try
        {
            curves = CurvesOf(result, context, cancellation);
        }
        catch (Exception error) when (error is BadInputException or RunFailedException or OperationCanceledException)
        {
            // Even Ctrl-C only gives up the curves: the answer's files are still worth saving.
            page.Paragraph("The curves are left out, because the objectives could not be computed.", Tone.Doubtful)
                .Code(error.Message);
            return;
        }

        var variables = players.Sum(player => player.Variables.Count);
        var caption = variables > InView ? VariableSelection.Describe(result.Solution.Answer, InView) : "";
        page.Paragraph("Each curve is a player's objective as one of its variables changes, with all others held at the answer.")
            .Legend(CurvePanel.LegendOf(curves))
            .Show(FigureOf(curves.Take(InView)), caption);
        if (curves.Count > InView)
            page.Folded($"The other {curves.Count - InView}", () => page.Show(FigureOf(curves.Skip(InView)), ""));
    }

    /// <exception cref="BadInputException">The game needs code that this process lacks.</exception>
    /// <exception cref="RunFailedException">That code fails.</exception>
    public static List<ObjectiveCurve> CurvesOf(RunResult result, ReportContext context, CancellationToken cancellation)
    {
        var (source, answer) = (result.Request.Game, result.Solution.Answer);
        var needs = GameLoader.NeedsOf(source);
        context.Code.Offer.Demand(needs, "The process that wrote this report");
        var game = context.Game ?? GameLoader.Compile(source, context.Code);
        var sampler = new CurveSampler(game, answer, triesInfeasible: needs is { Game: null, Programs: [] });

        var all = answer.Players.SelectMany((player, at) => player.Variables.Select((_, index) => (Player: at, Index: index)));
        var variables = game.Variables.Count;
        var chosen = variables <= InView
            ? all
            : VariableSelection.Leading(answer, InView).Take(variables <= MostCurves ? variables : InView);
        return [.. chosen.Select(variable =>
        {
            cancellation.ThrowIfCancellationRequested();
            return sampler.CurveOf(variable.Player, variable.Index);
        })];
    }

    private static Figure FigureOf(IEnumerable<ObjectiveCurve> curves)
    {
        List<Panel> panels = [.. curves.Select(CurvePanel.Of)];
        return panels.Count is 1 or 2 or 4
            ? new(Title, 2, panels) { PanelSize = (520, 290) }
            : new(Title, 3, panels) { PanelSize = (346, 240) };
    }
}
