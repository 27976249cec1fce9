using Cbo.Node.Charts;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>The part of a report that draws two players' <see cref="ReplyCurve"/>s in one plane.</summary>
internal static class ReplySection
{
    private const int LongestName = 26;
    private const string Title = "Best replies";

    public static void ShowReplies(this HtmlPage page, List<ReplyCurve> curves, Solution solution)
    {
        var players = solution.Answer.Players;
        var panel = new Panel("", AxisOf(curves[0]), AxisOf(curves[1]));
        foreach (var (player, _, pieces) in curves)
        {
            var name = Printable.Short(players[player].Name, LongestName);

            // The second curve is the thinner, so that both show where they coincide.
            var pen = new Pen(Colours.OfPlayer(player)) { Weight = player == 0 ? 3 : 1.8 };
            var points = pieces.SelectMany(piece => piece.Append(new ReplyPoint(double.NaN, double.NaN)));
            panel.Line(points.Select(Place), pen with { Label = $"{name}'s best reply" })
                .Marks(pieces.Where(piece => piece.Count == 1).Select(piece => Place(piece[0])), pen);

            (double, double) Place(ReplyPoint point) => player == 0 ? (point.Reply, point.Rival) : (point.Rival, point.Reply);
        }

        if (!solution.Answer.IsMixed)
        {
            var isEquilibrium = solution.Verdict == Verdict.Equilibrium;
            var answers = solution.Equilibria is { Count: > 0 } all ? all : [solution.Answer];
            panel.Marks(
                answers.Select(answer => (answer.Players[0].Strategy[0], answer.Players[1].Strategy[0])),
                isEquilibrium ? new(Colours.Text, "equilibrium") : new(Colours.Alarm, "the answer") { Weight = 3.4 },
                isEquilibrium ? Mark.Star : Mark.Cross);
        }

        page.Heading(Title)
            .Paragraph("Each curve is a player's best move for each move of the other, and it breaks where that move jumps. "
                + "The pure equilibria are the points where the curves meet. If they jump past each other, there is none.")
            .Show(new Figure(Title, 1, [panel]) { PanelSize = (620, 520) }, "");

        Scale AxisOf(ReplyCurve curve) => new(Printable.Short(players[curve.Player].Variables[0], LongestName))
        {
            Range = Scale.Padded(curve.Range.From, curve.Range.To, 0.03),
        };
    }
}
