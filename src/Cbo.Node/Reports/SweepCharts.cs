using Cbo.Formulas;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Sweeps;
using OxyPlot;

namespace Cbo.Node.Reports;

/// <summary>Lines for one varied name, and maps for the two with most values. Their size is bounded.</summary>
internal sealed class SweepCharts
{
    private const int LineBins = 250, MapBins = 80;
    private const int MostGroups = 4, MostLines = 8, MostMaps = 6, MostDots = 40, MostCrosses = 1000;
    private const string NoEquilibrium = "no verified equilibrium";

    private readonly SweepResult _sweep;
    private readonly SweepAxis _x;
    private readonly SweepAxis? _y;
    private readonly List<Chart> _charts;
    private readonly BinStatistics _unsolved;
    private readonly BinStatistics _variance;
    private readonly BinStatistics _regret;

    public SweepCharts(SweepResult sweep)
    {
        var (grid, summary) = (sweep.Grid, sweep.Summary);
        var varied = grid.Axes.Concat(ScenarioAxis(grid)).Where(factor => factor.Levels.Count > 1).ToList();
        var widest = varied.OrderByDescending(factor => factor.Levels.Count).Take(2).OrderBy(varied.IndexOf).ToList();
        var isMap = widest.Count == 2;
        SweepAxis Along(Factor factor) =>
            new(factor.Name, factor.Levels, row => factor.LevelIn(grid.CellOf(row)), isMap ? MapBins : LineBins, evenly: isMap);
        _x = widest.Count > 0 ? Along(widest[0])
            : new("repeat", Levels.Parse($"1..{Limits.Text((double)grid.Rows)}", whole: true), grid.RepeatOf, LineBins, false);
        (_sweep, _y) = (sweep, isMap ? Along(widest[1]) : null);

        var bins = _x.Bins * (_y?.Bins ?? 1);
        var (mostGroups, mostEach) = isMap ? (MostMaps, MostMaps) : (MostGroups, MostLines);
        _charts =
        [
            new("Outputs", "output", summary.Outputs.Count,
                Families(summary.Outputs, summary.FirstOutput, 2 * MostMaps, PlayerLabelling)),
            new("Strategies", "variable", summary.Variables.Count, Families(summary.Variables, 0, mostGroups, OwnerOf)),
            new("Objectives", "player", summary.Players.Count,
                [.. Choose("objective", [.. summary.Players], summary.FirstObjective, mostEach, name => summary.Players[name])]),
            new("Shadow prices", "constraint", summary.SharedConstraints.Count,
                [.. Choose("shadow price", [.. summary.SharedConstraints], summary.FirstPrice, mostEach, _ => null)]),
        ];
        _unsolved = new(NoEquilibrium, bins);
        (_variance, _regret) = (new("variance V", bins, isLog: true), new("regret", bins, isLog: true));
        Count();

        int? OwnerOf(string variable) => summary.Owners.TryGetValue(variable, out var player) ? player : null;

        int? PlayerLabelling(string output) =>
            FamilyCharts.PlayerLabelled(Family.IndexesOf(output).ToString(), summary.Players.Keys);

        List<Quantity> Families(OrderedDictionary<string, int> names, int first, int most, Func<string, int?> ownerOf)
        {
            var families = names.GroupBy(name => Family.NameOf(name.Key).ToString()).Take(most).ToList();
            var each = isMap ? Math.Max(1, MostMaps / Math.Max(1, families.Count)) : MostLines;
            return [.. families.SelectMany(family => Choose(family.Key, [.. family], first, each, ownerOf))];
        }

        // Evenly, since the first few may all be one player's, or the small hours of a day.
        IEnumerable<Quantity> Choose(
            string panel, List<KeyValuePair<string, int>> names, int first, int most, Func<string, int?> ownerOf)
        {
            var chosen = FamilyCharts.Evenly(names.Count, most).ConvertAll(at => names[at]);
            return chosen
                .Select((name, at) => (name, Series: ownerOf(name.Key) ?? (chosen.Count == 1 ? NamedValue.NoPlayer : at)))
                .GroupBy(each => Colours.OfPlayer(each.Series), each => each.name)
                .SelectMany(alike => alike.Zip(Enum.GetValues<Stroke>(), (name, stroke) =>
                    new Quantity(panel, first + name.Value, new(name.Key, bins), new(alike.Key) { Stroke = stroke })));
        }
    }

    private bool SharesBins => _sweep.Grid.Rows > _x.Bins * (_y?.Bins ?? 1);

    /// <summary>Where most cells have an equilibrium, the stray numbers of the rest would only swamp the scale.</summary>
    private bool DrawsUnsolved =>
        2 * (_sweep.Summary[CellStatus.Equilibrium] + _sweep.Summary[CellStatus.Estimated])
        < _sweep.Summary.Rows - _sweep.Summary[CellStatus.Invalid];

    public IEnumerable<(Figure Figure, string Caption)> Figures()
    {
        var summary = _sweep.Summary;
        if (_y is not null && summary.Unsolved > 0)
        {
            var palette = OxyPalette.Interpolate(32, OxyColor.Parse("#c6e2f3"), Colours.Alarm);
            var map = new Panel("", _x.Scale, _y.Scale).Heat(SurfaceOf(_unsolved), new("share") { Range = (0, 1) }, palette);
            yield return (new($"Cells with {NoEquilibrium}", 1, [map]),
                $"The colour is the share of a tile's cells with {NoEquilibrium}.");
        }

        foreach (var (title, noun, count, quantities) in _charts)
        {
            if (quantities.Exists(quantity => !quantity.Bins.IsEmpty))
                yield return (FigureOf(title, quantities), Explain(quantities.Count, count, noun));
        }

        if (!_variance.IsEmpty || !_regret.IsEmpty)
        {
            yield return (FigureOf("Accuracy", [Measure(_variance), Measure(_regret)]),
                (_variance.IsEmpty ? "" : "V is the squared distance from the known equilibrium. ")
                + (_regret.IsEmpty ? "" : "The regret is the most that any player could still gain by moving alone. ")
                + "The scale is logarithmic, so means are geometric, and a value of 0 is left out.");
        }

        static Quantity Measure(BinStatistics bins) => new(bins.Name, Place: -1, bins, new(Colours.Neutral));
    }

    /// <summary>A file of one column is as good as a list of values.</summary>
    private static IEnumerable<Factor> ScenarioAxis(Grid grid) =>
        grid.Scenario is null ? [] : grid.Sweep.Scenarios!.Columns.Count == 1 ? [grid.Factors[0]] : [grid.Scenario];

    private Figure FigureOf(string title, List<Quantity> quantities)
    {
        var drawn = quantities.Where(quantity => !quantity.Bins.IsEmpty);
        List<Panel> panels = _y is null
            ? [.. drawn.GroupBy(quantity => quantity.Panel).Select(group => Lines(group.Key, [.. group]))]
            : [.. drawn.Select(quantity => Map(quantity.Bins))];
        return panels.Count switch
        {
            1 when _y is null => new(title, 1, panels) { PanelSize = (780, 380) },
            <= 4 and not 3 => new(title, 2, panels) { PanelSize = (520, 350) },
            _ => new(title, 3, panels) { PanelSize = (380, 300) },
        };
    }

    private void Count()
    {
        var (layout, drawsUnsolved) = (new RowLayout(_sweep.Summary), DrawsUnsolved);
        var shown = _charts.SelectMany(chart => chart.Quantities).ToArray();
        foreach (var row in _sweep.Rows)
        {
            var bin = _x.BinOf(row.Index) + (_y is null ? 0 : _x.Bins * _y.BinOf(row.Index));
            _unsolved.Add(bin, CellRow.IsSolved(row.Status) ? 0 : 1);
            if (row.Status is CellStatus.Diverged or CellStatus.Failed or CellStatus.Invalid)
                continue;

            _variance.Add(bin, row.Variance);
            _regret.Add(bin, row.Regret);
            if (row.Status == CellStatus.NotFound && !drawsUnsolved)
                continue;

            var numbers = layout.NumbersOf(row);
            foreach (var quantity in shown)
                quantity.Bins.Add(bin, numbers[quantity.Place]);
        }
    }

    private string Explain(int shown, int all, string noun)
    {
        var part = shown < all ? $"{Printable.Count(shown)} of {Printable.Count(all, noun)}; {FileNames.Cells} has all. " : "";
        var (each, cells) = (_y is null ? "point" : "tile", (double)_sweep.Grid.Rows / _x.Bins / (_y?.Bins ?? 1));
        var mean = SharesBins
            ? $"Each {each} is the mean of {(double.IsInteger(cells) ? "" : "about ")}{Printable.Number(cells, 3)} cells"
                + (_y is null ? ", and the band spans their least and greatest value." : ".")
            : $"Each {each} is one cell.";
        var marked = _sweep.Summary.Unsolved > 0 && UnsolvedBins().Count() <= MostCrosses;
        var notFound = _sweep.Summary[CellStatus.NotFound] == 0 ? ""
            : DrawsUnsolved ? " A not-found cell is drawn at the best profile seen."
            : " The numbers of not-found cells are left out.";
        return part + mean + (marked ? $" Crosses mark cells with {NoEquilibrium}." : "") + notFound;
    }

    private IEnumerable<int> UnsolvedBins() =>
        Enumerable.Range(0, _x.Bins * (_y?.Bins ?? 1)).Where(bin => _unsolved.Most(bin) > 0);

    private Panel Lines(string title, List<Quantity> quantities)
    {
        var all = quantities.ConvertAll(quantity => quantity.Bins);
        var panel = new Panel("", _x.Scale, new(title) { IsLog = all[0].IsLog });
        var (bins, areNames) = (Enumerable.Range(0, _x.Bins).ToList(), _x.Scale.Names is not null);
        foreach (var (_, _, series, style) in quantities)
        {
            var (pen, colour) = (style with { Label = series.Name == title ? null : series.Name }, style.Colour);
            var means = bins.ConvertAll(bin => (_x.Places[bin], series.Mean(bin)));
            if (areNames)
            {
                foreach (var bin in bins.Where(bin => series.Least(bin) < series.Most(bin)))
                    panel.Line([(bin, series.Least(bin)), (bin, series.Most(bin))], new(colour.Faded(0.35)) { Weight = 5 });
                panel.Marks(means, pen with { Weight = 2.2 });
                continue;
            }

            if (SharesBins)
                panel.Band(bins.Select(bin => (_x.Places[bin], series.Least(bin), series.Most(bin))), colour);

            // A point with no neighbour would not show in a line.
            bool IsGap(int bin) => bin < 0 || bin >= bins.Count || double.IsNaN(series.Mean(bin));
            var dots = means.Where((_, bin) => bins.Count <= MostDots || (IsGap(bin - 1) && IsGap(bin + 1)));
            panel.Line(means, pen).Marks(dots, style);
        }

        // Below everything, since a cell that failed has no value to be marked at.
        var values = all.SelectMany(series => bins.SelectMany(bin => new[] { series.Least(bin), series.Most(bin) }))
            .Where(double.IsFinite).DefaultIfEmpty(1).ToList();
        var (least, most) = (values.Min(), values.Max());
        var floor = all[0].IsLog ? least / Math.Pow(most / least, 0.06) : least - (0.06 * (most - least));
        return _sweep.Summary.Unsolved == 0
            ? panel
            : panel.Marks(UnsolvedBins().Select(bin => (_x.Places[bin], floor)), new(Colours.Alarm, NoEquilibrium), Mark.Cross);
    }

    private Panel Map(BinStatistics series)
    {
        var panel = new Panel(series.Name, _x.Scale, _y!.Scale).Heat(SurfaceOf(series), new("") { IsLog = series.IsLog });
        var crosses = UnsolvedBins().Select(bin => (_x.Places[bin % _x.Bins], _y.Places[bin / _x.Bins])).ToList();
        return crosses.Count > MostCrosses ? panel : panel.Marks(crosses, new(Colours.Alarm) { Weight = 1.3 }, Mark.Cross);
    }

    private Surface SurfaceOf(BinStatistics series) =>
        new(_x.Places, _y!.Places, (column, row) => series.Mean(column + (row * _x.Bins)));

    /// <param name="Panel">Lines with the same title here share a panel.</param>
    /// <param name="Place">Its position among a row's numbers.</param>
    private sealed record Quantity(string Panel, int Place, BinStatistics Bins, Pen Pen);

    /// <param name="Count">How many the sweep has, of which <paramref name="Quantities"/> are drawn.</param>
    private sealed record Chart(string Title, string Noun, int Count, List<Quantity> Quantities);
}
