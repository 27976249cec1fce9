using Cbo.Node.Charts;
using Cbo.Node.Pages;
using OxyPlot;

namespace Cbo.Node.Reports;

/// <summary>Draws a <see cref="Slice"/>.</summary>
internal static class SlicePanel
{
    private const int LongestName = 26;

    // The worst tenth of a curve is cut off where it would take up more than this many times the room of the rest.
    private const double Steep = 5;

    public static Panel Of(Slice slice)
    {
        var (player, samples) = (slice.Player, slice.Samples);
        (double X, double Y) answer = (player.Strategy[slice.Index], player.Objective);
        var deviation = DeviationOf(slice);
        var (low, high) = Heights(slice, answer.Y, deviation.Y);
        var panel = new Panel(
            $"{Names.Short(player.Name, LongestName)} {(slice.Maximizes ? "maximizes" : "minimizes")}",
            new(Names.Short(player.Variables[slice.Index], LongestName)) { Range = Widths(samples) },
            new("") { Range = (low, high) });

        Shade(sample => !sample.IsFeasible, Ink.Grey);
        Shade(sample => sample.IsUndefined, Ink.Orange);
        panel.Line(Curve(samples, feasible: false), new(Ink.Grey) { Weight = 1 });
        if (slice.Deviating.Length > 0)
            panel.Line(Curve(slice.Deviating, feasible: null), new(Ink.Alarm) { Weight = 1.1, IsDashed = true });
        panel.Line(Curve(samples, feasible: true), new(Ink.Blue) { Weight = 1.9 });
        panel.Marks([answer], new(Ink.Blue) { Weight = 2.8 });
        return player.Check is { } check
            ? panel.Marks([deviation], new(check.WouldMove ? Ink.Alarm : Ink.Text) { Weight = 3.4 }, Mark.Cross)
            : panel;

        void Shade(Func<Sample, bool> holds, OxyColor colour)
        {
            foreach (var (from, to) in Stretches(samples, holds))
                panel.Band([(from, low, high), (to, low, high)], colour);
        }

        // Far beyond the frame, so that a pole leaves it steeply without giving the picture huge coordinates.
        IEnumerable<(double, double)> Curve(Sample[] all, bool? feasible) => all.Select(sample => (
            sample.Value,
            feasible is null || sample.IsFeasible == feasible
                ? Math.Clamp(sample.Objective, low - (100 * (high - low)), high + (100 * (high - low)))
                : double.NaN));
    }

    /// <summary>The marks that these slices' panels have.</summary>
    public static IEnumerable<KeyEntry> KeyTo(List<Slice> slices)
    {
        yield return new(Swatch.Dot, Ink.Blue, "answer");
        if (slices.Any(slice => slice.Player.Check is { WouldMove: true }))
            yield return new(Swatch.Cross, Ink.Alarm, "best deviation, worth taking");
        if (slices.Any(slice => slice.Player.Check is { WouldMove: false }))
            yield return new(Swatch.Cross, Ink.Text, "best deviation, within the tolerance");
        if (slices.Any(slice => slice.Deviating.Length > 0))
            yield return new(Swatch.Dashes, Ink.Alarm, "with the player's other variables at its deviation");
        if (slices.Any(slice => slice.Samples.Any(sample => !sample.IsFeasible)))
            yield return new(Swatch.Shade, Ink.Grey, "infeasible");
        if (slices.Any(slice => slice.Samples.Any(sample => sample.IsUndefined)))
            yield return new(Swatch.Shade, Ink.Orange, "undefined");
    }

    /// <summary>Each stretch reaches halfway to the samples beside it.</summary>
    public static IEnumerable<(double From, double To)> Stretches(Sample[] samples, Func<Sample, bool> holds)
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

    private static (double X, double Y) DeviationOf(Slice slice)
    {
        if (slice.Player.Check is not { } check)
            return (double.NaN, double.NaN);

        // Where the answer's own objective is undefined, only the curve knows the deviation's.
        var value = check.BestMove[slice.Index];
        var objective = slice.Player.Objective + (slice.Maximizes ? check.Regret : -check.Regret);
        var onCurve = slice.Deviating.Concat(slice.Samples).Where(sample => sample.Value == value).Select(each => each.Objective);
        return (value, double.IsFinite(objective) ? objective : onCurve.FirstOrDefault(double.NaN));
    }

    private static (double, double) Widths(Sample[] samples) => Padded(samples[0].Value, samples[^1].Value, 0.03);

    private static (double Low, double High) Heights(Slice slice, params double[] marks)
    {
        var sign = slice.Maximizes ? -1 : 1;
        var all = slice.Samples.Concat(slice.Deviating).Where(sample => !double.IsNaN(sample.Objective)).ToList();
        var costs = all.Select(sample => sign * sample.Objective).Order().ToList();
        if (costs.Count > 0 && costs[costs.Count * 9 / 10] is var most && most > costs[0]
            && costs[^1] - most > Steep * (most - costs[0]))
        {
            costs.RemoveAll(cost => cost > most);
        }

        var shown = costs.Select(cost => sign * cost).Concat(marks).Where(y => Math.Abs(y) < 1e290).DefaultIfEmpty().ToList();
        return Padded(shown.Min(), shown.Max(), 0.08);
    }

    /// <summary>A difference that is only rounding must not be blown up into a landscape.</summary>
    private static (double, double) Padded(double low, double high, double share)
    {
        var size = Math.Max(Math.Abs(low), Math.Abs(high));
        var margin = high - low > 1e-9 * size ? share * (high - low) : size > 0 ? size / 20 : 1;
        return (low - margin, high + margin);
    }
}
