using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Simulations;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>The parts of a report that show what players would do alone. Only they need the game.</summary>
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
        List<ReplyCurve> replies;
        GameModel game;
        try
        {
            game = GameOf(result, context);
            if (SurrogateMethod.IsNeeded(game, result.Settings))
            {
                page.Paragraph("There are no curves, because they would take further runs of the simulation.");
                return;
            }

            curves = CurvesOf(result, context with { Game = game }, cancellation);
            replies = ReplyCurve.AllOf(game, result.Solution, cancellation);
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
        page.Paragraph(Explain(game, result.Solution.Answer))
            .Legend(CurvePanel.LegendOf(curves))
            .Show(FigureOf(curves.Take(InView)), caption);
        if (curves.Count > InView)
            page.Folded($"The other {curves.Count - InView}", () => page.Show(FigureOf(curves.Skip(InView)), ""));
        if (replies.Count > 0)
            page.ShowReplies(replies, result.Solution);
    }

    /// <exception cref="RunFailedException">The user's code fails.</exception>
    public static List<ObjectiveCurve> CurvesOf(RunResult result, ReportContext context, CancellationToken cancellation)
    {
        var (game, answer) = (GameOf(result, context), result.Solution.Answer);
        var triesInfeasible = GameLoader.NeedsOf(result.Request.Game) is { Game: null, Programs: [] };
        var sampler = new CurveSampler(game, answer, triesInfeasible, cancellation);
        var early = new Lazy<EarlyCurves>(() => new(game, answer, result.Settings, cancellation));

        var all = answer.Players.SelectMany((player, at) => player.Variables.Select((_, index) => (Player: at, Index: index)));
        var variables = game.Variables.Count;
        var chosen = variables <= InView
            ? all
            : VariableSelection.Leading(answer, InView).Take(variables <= MostCurves ? variables : InView);
        return [.. chosen.Select(each => CurveOf(each.Player, each.Index)).OfType<ObjectiveCurve>()];

        ObjectiveCurve? CurveOf(int player, int index) =>
            !game.HasStages || game.Variables[game.Players[player].Offset + index].Stage == 2 ? sampler.CurveOf(player, index)
            : variables <= InView ? early.Value.CurveOf(player, index)
            : null;
    }

    private static string Explain(GameModel game, Answer answer) =>
        "Each curve is a player's objective as one of its variables changes, with all others held at the answer."
        + (answer.IsMixed ? " It is the mean over the rivals' mixtures, and the dot is at the player's likeliest move."
            : !game.HasStages ? ""
            : game.Variables.Count <= InView ? " For a variable of the first stage, the later game is solved anew at each point."
            : " The first stage has no curves, since each point would take a solve of this large later game.");

    /// <exception cref="BadInputException">The game needs code that this process lacks.</exception>
    private static GameModel GameOf(RunResult result, ReportContext context)
    {
        context.Code.Offer.Demand(GameLoader.NeedsOf(result.Request.Game), "The process that wrote this report");
        return context.Game ?? GameLoader.Compile(result.Request.Game, context.Code);
    }

    private static Figure FigureOf(IEnumerable<ObjectiveCurve> curves) => Figure.InGrid(Title, [.. curves.Select(CurvePanel.Of)]);
}
