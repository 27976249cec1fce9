using Cbo.Node.Charts;
using Cbo.Node.Terminal;
using OxyPlot;

namespace Cbo.Node.Reports;

/// <summary>Draws a <see cref="ObjectiveCurve"/>.</summary>
internal static class CurvePanel
{
    private const int LongestName = 26;

    // The worst tenth of a curve is cut off where it would take up more than this many times the room of the rest.
    private const double Steep = 5;

    public static Panel Of(ObjectiveCurve curve)
    {
        var (player, samples) = (curve.Player, curve.Samples);
        (double X, double Y) answer = (player.Strategy[curve.Index], player.Objective);
        var (deviation, colour) = (DeviationOf(curve), Colours.OfPlayer(curve.Position));
        var (low, high) = Heights(curve, answer.Y, deviation.Y);
        var panel = new Panel(
            $"{Printable.Short(player.Name, LongestName)} {(curve.Maximizes ? "maximizes" : "minimizes")}",
            new(Printable.Short(player.Variables[curve.Index], LongestName)) { Range = Widths(samples) },
            new("") { Range = (low, high) });

        Shade(sample => !sample.IsFeasible, Colours.Grey);
        Shade(sample => sample.IsUndefined, Colours.Orange);
        panel.Line(Curve(samples, feasible: false), new(Colours.Grey) { Weight = 1 });
        if (curve.Deviating.Length > 0)
            panel.Line(Curve(curve.Deviating, feasible: null), new(Colours.Alarm) { Weight = 1.1, Stroke = Stroke.Dashed });
        if (curve.IsDiscrete)
            panel.Marks(Curve(samples, feasible: true), new(colour) { Weight = 1.3 });
        else
            panel.Line(Curve(samples, feasible: true), new(colour) { Weight = 1.9 });
        panel.Marks([answer], new(colour) { Weight = 2.8 });
        return player.Check is { } check
            ? panel.Marks([deviation], new(check.WouldMove ? Colours.Alarm : Colours.Text) { Weight = 3.4 }, Mark.Cross)
            : panel;

        void Shade(Func<CurvePoint, bool> holds, OxyColor shade)
        {
            foreach (var (from, to) in Intervals(samples, holds))
                panel.Band([(from, low, high), (to, low, high)], shade);
        }

        // Far beyond the frame, so that a pole leaves it steeply without giving the picture huge coordinates.
        IEnumerable<(double, double)> Curve(CurvePoint[] all, bool? feasible) => all.Select(sample => (
            sample.Value,
            feasible is null || sample.IsFeasible == feasible
                ? Math.Clamp(sample.Objective, low - (100 * (high - low)), high + (100 * (high - low)))
                : double.NaN));
    }

    /// <summary>The marks that these curves' panels have.</summary>
    public static IEnumerable<LegendEntry> LegendOf(List<ObjectiveCurve> curves)
    {
        yield return new(Swatch.Dot, Colours.Neutral, "answer, in the player's colour");
        if (curves.Any(curve => curve.Player.Check is { WouldMove: true }))
            yield return new(Swatch.Cross, Colours.Alarm, "best deviation, worth taking");
        if (curves.Any(curve => curve.Player.Check is { WouldMove: false }))
            yield return new(Swatch.Cross, Colours.Text, "best deviation, within the tolerance");
        if (curves.Any(curve => curve.Deviating.Length > 0))
            yield return new(Swatch.Dashes, Colours.Alarm, "with the player's other variables at its deviation");
        if (curves.Any(curve => curve.Samples.Any(sample => !sample.IsFeasible)))
            yield return new(Swatch.Shade, Colours.Grey, "infeasible");
        if (curves.Any(curve => curve.Samples.Any(sample => sample.IsUndefined)))
            yield return new(Swatch.Shade, Colours.Orange, "undefined");
    }

    /// <summary>Each interval reaches halfway to the samples beside it.</summary>
    public static IEnumerable<(double From, double To)> Intervals(CurvePoint[] samples, Func<CurvePoint, bool> holds)
    {
        for (var first = 0; first < samples.Length; first++)
        {
            if (!holds(samples[first]))
                continue;
            var last = first;
            while (last + 1 < samples.Length && holds(samples[last + 1]))
                last++;
            yield return (Between(Math.Max(0, first - 1), first), Between(last, Math.Min(samples.Length - 1, last + 1)));
            first = last;
        }

        double Between(int left, int right) => (samples[left].Value / 2) + (samples[right].Value / 2);
    }

    private static (double X, double Y) DeviationOf(ObjectiveCurve curve)
    {
        if (curve.Player.Check is not { } check)
            return (double.NaN, double.NaN);

        // Where the answer's own objective is undefined, only the curve knows the deviation's.
        var value = check.BestMove[curve.Index];
        var objective = curve.Player.Objective + (curve.Maximizes ? check.Regret : -check.Regret);
        var onCurve = curve.Deviating.Concat(curve.Samples).Where(sample => sample.Value == value).Select(each => each.Objective);
        return (value, double.IsFinite(objective) ? objective : onCurve.FirstOrDefault(double.NaN));
    }

    private static (double, double) Widths(CurvePoint[] samples) => Scale.Padded(samples[0].Value, samples[^1].Value, 0.03);

    private static (double Low, double High) Heights(ObjectiveCurve curve, params double[] marks)
    {
        var sign = curve.Maximizes ? -1 : 1;
        var all = curve.Samples.Concat(curve.Deviating).Where(sample => !double.IsNaN(sample.Objective)).ToList();
        var costs = all.Select(sample => sign * sample.Objective).Order().ToList();
        if (costs.Count > 0 && costs[costs.Count * 9 / 10] is var most && most > costs[0]
            && costs[^1] - most > Steep * (most - costs[0]))
        {
            costs.RemoveAll(cost => cost > most);
        }

        var shown = costs.Select(cost => sign * cost).Concat(marks).Where(y => Math.Abs(y) < 1e290).DefaultIfEmpty().ToList();
        return Scale.Padded(shown.Min(), shown.Max(), 0.08);
    }
}
