using Cbo.Formulas;
using Cbo.Lanes;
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
    private const string Missed = "no verified equilibrium";

    private readonly SweepResult _sweep;
    private readonly SweepAxis _x;
    private readonly SweepAxis? _y;
    private readonly List<(int Place, BinStatistics Bins)> _strategies;
    private readonly List<(int Place, BinStatistics Bins)> _objectives;
    private readonly List<(int Place, BinStatistics Bins)> _prices;
    private readonly BinStatistics _misses;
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
        var groups = summary.Variables.GroupBy(variable => BaseOf(variable.Key)).Take(isMap ? MostMaps : MostGroups).ToList();
        _strategies = [.. groups.SelectMany(group => group.Take(isMap ? MostMaps / groups.Count : MostLines))
            .Select(variable => (variable.Value, new BinStatistics(variable.Key, bins)))];
        _objectives = FirstFew(summary.Players, summary.FirstObjective);
        _prices = FirstFew(summary.SharedConstraints, summary.FirstPrice);
        _misses = new(Missed, bins);
        (_variance, _regret) = (new("variance V", bins, isLog: true), new("regret", bins, isLog: true));
        Count();

        List<(int, BinStatistics)> FirstFew(OrderedDictionary<string, int> names, int first) =>
            [.. names.Take(isMap ? MostMaps : MostLines).Select(name => (first + name.Value, new BinStatistics(name.Key, bins)))];
    }

    private bool SharesBins => _sweep.Grid.Rows > _x.Bins * (_y?.Bins ?? 1);

    /// <summary>Where most cells have an equilibrium, the stray numbers of the rest would only swamp the scale.</summary>
    private bool DrawsMisses =>
        2 * _sweep.Summary[CellStatus.Equilibrium] < _sweep.Summary.Rows - _sweep.Summary[CellStatus.Invalid];

    public IEnumerable<(Figure Figure, string Caption)> Figures()
    {
        var summary = _sweep.Summary;
        if (_y is not null && summary.Unsolved > 0)
        {
            var palette = OxyPalette.Interpolate(32, OxyColor.Parse("#c6e2f3"), Colours.Alarm);
            var map = new Panel("", _x.Scale, _y.Scale).Heat(SurfaceOf(_misses), new("share") { Range = (0, 1) }, palette);
            yield return (new($"Cells with {Missed}", 1, [map]), $"The colour is the share of a tile's cells with {Missed}.");
        }

        if (_strategies.Exists(each => !each.Bins.IsEmpty))
        {
            var figure = FigureOf("Strategies", _strategies.Select(each => each.Bins), series => BaseOf(series.Name));
            yield return (figure, Explain(_strategies.Count, summary.Variables.Count, "variable"));
        }

        if (_objectives.Exists(each => !each.Bins.IsEmpty))
        {
            var figure = FigureOf("Objectives", _objectives.Select(each => each.Bins), _ => "objective");
            yield return (figure, Explain(_objectives.Count, summary.Players.Count, "player"));
        }

        if (_prices.Exists(each => !each.Bins.IsEmpty))
        {
            var figure = FigureOf("Shadow prices", _prices.Select(each => each.Bins), _ => "shadow price");
            yield return (figure, Explain(_prices.Count, summary.SharedConstraints.Count, "constraint"));
        }

        if (!_variance.IsEmpty || !_regret.IsEmpty)
        {
            yield return (FigureOf("Accuracy", [_variance, _regret], series => series.Name),
                (_variance.IsEmpty ? "" : "V is the squared distance from the known equilibrium. ")
                + (_regret.IsEmpty ? "" : "The regret is the most that any player could still gain by moving alone. ")
                + "The scale is logarithmic, so means are geometric, and a value of 0 is left out.");
        }
    }

    /// <summary>A file of one column is as good as a list of values.</summary>
    private static IEnumerable<Factor> ScenarioAxis(Grid grid) =>
        grid.Scenario is null ? [] : grid.Sweep.Scenarios!.Columns.Count == 1 ? [grid.Factors[0]] : [grid.Scenario];

    private static string BaseOf(string variable) => variable.Split('[')[0];

    /// <param name="quantityOf">Lines of one quantity share a panel.</param>
    private Figure FigureOf(string title, IEnumerable<BinStatistics> all, Func<BinStatistics, string> quantityOf)
    {
        all = all.Where(series => !series.IsEmpty);
        List<Panel> panels =
            [.. _y is null ? all.GroupBy(quantityOf).Select(group => Lines(group.Key, [.. group])) : all.Select(Map)];
        return panels.Count switch
        {
            1 when _y is null => new(title, 1, panels) { PanelSize = (780, 380) },
            <= 4 and not 3 => new(title, 2, panels) { PanelSize = (520, 350) },
            _ => new(title, 3, panels) { PanelSize = (380, 300) },
        };
    }

    private void Count()
    {
        var (layout, drawsMisses) = (new RowLayout(_sweep.Summary), DrawsMisses);
        var shown = _strategies.Concat(_objectives).Concat(_prices).ToArray();
        foreach (var row in _sweep.Rows)
        {
            var bin = _x.BinOf(row.Index) + (_y is null ? 0 : _x.Bins * _y.BinOf(row.Index));
            _misses.Add(bin, row.Status is CellStatus.Equilibrium or CellStatus.Unverified ? 0 : 1);
            if (row.Status is CellStatus.Diverged or CellStatus.Failed or CellStatus.Invalid)
                continue;

            _variance.Add(bin, row.Variance);
            _regret.Add(bin, row.Regret);
            if (row.Status == CellStatus.NotFound && !drawsMisses)
                continue;

            var numbers = layout.NumbersOf(row);
            foreach (var (place, series) in shown)
                series.Add(bin, numbers[place]);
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
        var marked = _sweep.Summary.Unsolved > 0 && MissedBins().Count() <= MostCrosses;
        var misses = _sweep.Summary[CellStatus.NotFound] == 0 ? ""
            : DrawsMisses ? " A not-found cell is drawn at the best profile seen."
            : " The numbers of not-found cells are left out.";
        return part + mean + (marked ? $" Crosses mark cells with {Missed}." : "") + misses;
    }

    private IEnumerable<int> MissedBins() => Enumerable.Range(0, _x.Bins * (_y?.Bins ?? 1)).Where(bin => _misses.Most(bin) > 0);

    private Panel Lines(string quantity, List<BinStatistics> all)
    {
        var panel = new Panel("", _x.Scale, new(quantity) { IsLog = all[0].IsLog });
        var (bins, areNames) = (Enumerable.Range(0, _x.Bins).ToList(), _x.Scale.Names is not null);
        foreach (var (series, colour) in all.Zip(Colours.Series))
        {
            var pen = new Pen(colour, series.Name == quantity ? null : series.Name);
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
            panel.Line(means, pen).Marks(dots, new(colour));
        }

        // Below everything, since a cell that failed has no value to be marked at.
        var values = all.SelectMany(series => bins.SelectMany(bin => new[] { series.Least(bin), series.Most(bin) }))
            .Where(double.IsFinite).DefaultIfEmpty(1).ToList();
        var (least, most) = (values.Min(), values.Max());
        var floor = all[0].IsLog ? least / Math.Pow(most / least, 0.06) : least - (0.06 * (most - least));
        return _sweep.Summary.Unsolved == 0
            ? panel
            : panel.Marks(MissedBins().Select(bin => (_x.Places[bin], floor)), new(Colours.Alarm, Missed), Mark.Cross);
    }

    private Panel Map(BinStatistics series)
    {
        var panel = new Panel(series.Name, _x.Scale, _y!.Scale).Heat(SurfaceOf(series), new("") { IsLog = series.IsLog });
        var crosses = MissedBins().Select(bin => (_x.Places[bin % _x.Bins], _y.Places[bin / _x.Bins])).ToList();
        return crosses.Count > MostCrosses ? panel : panel.Marks(crosses, new(Colours.Alarm) { Weight = 1.3 }, Mark.Cross);
    }

    private Surface SurfaceOf(BinStatistics series) =>
        new(_x.Places, _y!.Places, (column, row) => series.Mean(column + (row * _x.Bins)));
}
