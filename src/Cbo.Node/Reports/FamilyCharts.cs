using Cbo.Files;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <summary>Values that are drawn and summed up together.</summary>
/// <param name="Unit">What each belongs to, such as "player".</param>
internal sealed record ValueList(string Name, string Unit, IReadOnlyList<NamedValue> Members)
{
    /// <summary>The values that are defined, from the least to the greatest.</summary>
    public double[] Sorted => field ??= [.. Members.Select(member => member.Value).Where(value => !double.IsNaN(value)).Order()];
}

/// <summary>Draws the variables or outputs of one name, in a size that does not grow with their number.</summary>
internal static class FamilyCharts
{
    private const int MostDots = 300, MostLines = 120, MostTileRows = 150, MostTileColumns = 400;

    /// <summary>Enough for the hours of a year.</summary>
    private const int MostLinePoints = 10_000;

    /// <summary>Fewer numbered columns are more likely goods or places than moments.</summary>
    private const int FewestMoments = 4;

    /// <summary>A line over a numbered index, or else dots, or else, for very many, their distribution.</summary>
    public static Panel PanelOf(ValueList list)
    {
        var (name, unit, members) = list;
        if (members.Count <= MostLinePoints && members.All(member => member.Player == members[0].Player)
            && members.Select(member => CsvNumber.Plain(member.Indexes.ToString())).ToList() is var indexes
            && !indexes.Contains(null))
        {
            var points = indexes.Zip(members, (index, member) => (X: index!.Value, member.Value)).OrderBy(point => point.X);
            return new Panel(name, new("index"), new("")).Line(points, new(Colours.OfPlayer(members[0].Player)) { Weight = 1.9 });
        }

        if (members.Count > MostDots)
        {
            var sorted = list.Sorted;
            var ranks = Enumerable.Range(0, MostDots + 1).Select(step => (int)((long)step * (sorted.Length - 1) / MostDots));
            return new Panel(name, new($"{unit}s, from the least to the greatest"), new(""))
                .Line(ranks.Select(rank => (rank + 1.0, sorted[rank])), new(Colours.Neutral) { Weight = 1.9 });
        }

        var panel = new Panel(name, new($"{unit}s, in the game's order"), new(""));
        foreach (var dots in members.Index().GroupBy(each => Colours.OfPlayer(each.Item.Player)))
            panel.Marks(dots.Select(each => (each.Index + 1.0, each.Item.Value)), new(dots.Key));
        return panel;
    }

    /// <summary>Lines over time, while each player can have a colour of its own, and else a heat map.</summary>
    public static void ShowChart(this HtmlPage page, CrossTable cross, IReadOnlyList<PlayerAnswer> players)
    {
        var owners = Enumerable.Range(0, Math.Min(cross.Rows.Count, MostLines)).Select(cross.PlayerOf).ToList();
        var arePlayers = !owners.Contains(NamedValue.NoPlayer);
        var colours = arePlayers ? owners.Distinct().Count() : cross.Rows.Count;
        var fitsLines = cross.ColumnNumbers?.Count >= FewestMoments && cross.Rows.Count <= MostLines
            && colours <= Colours.Series.Count && cross.Rows.Count * cross.Columns.Count <= Colours.Series.Count * MostLinePoints;
        if (fitsLines)
            ShowLines(page, cross, arePlayers ? owners : null, players);
        else if (cross.Rows.Count > 1)
            ShowHeatMap(page, cross);
    }

    /// <param name="owners">The player of each row, or null if the rows are not the players' own.</param>
    private static void ShowLines(HtmlPage page, CrossTable cross, List<int>? owners, IReadOnlyList<PlayerAnswer> players)
    {
        var panel = new Panel(cross.Name, new("last index"), new(""));
        var (named, weight) = (new HashSet<int>(), cross.Rows.Count > Colours.Series.Count ? 1 : 1.8);
        foreach (var (row, label) in cross.Rows.Index())
        {
            var series = owners?[row] ?? PlayerLabelled(label, players.Select(player => player.Name)) ?? players.Count + row;
            var legend = owners is null ? label : named.Add(series) ? players[series].Name : null;
            var points = cross.ColumnNumbers!.Select((moment, column) => (moment, cross[row, column]?.Value ?? double.NaN));
            panel.Line(points, new(Colours.OfPlayer(series), legend) { Weight = weight });
        }

        var name = Printable.Short(cross.Name);
        page.Show(
            new Figure(name, 1, [panel]) { PanelSize = (1040, 380) },
            $"Each line is one row of {name} along its last index{(owners is null ? "" : ", in its player's colour")}.");
    }

    private static void ShowHeatMap(HtmlPage page, CrossTable cross)
    {
        var (rows, columns) = (Evenly(cross.Rows.Count, MostTileRows), Evenly(cross.Columns.Count, MostTileColumns));
        var surface = new Surface(
            Positions(columns), Positions(rows), (column, row) => cross[rows[row], columns[column]]?.Value ?? double.NaN);
        var across = new Scale("last index") { Names = columns.ConvertAll(column => cross.Columns[column]) };
        var down = new Scale("") { Names = rows.ConvertAll(row => cross.Rows[row]), IsReversed = true };
        var name = Printable.Short(cross.Name);
        var sampled = rows.Count < cross.Rows.Count || columns.Count < cross.Columns.Count
            ? $" The map has {rows.Count} of its {Printable.Count(cross.Rows.Count)} rows and {columns.Count} of its "
                + $"{Printable.Count(cross.Columns.Count)} columns, evenly spaced."
            : "";
        var height = Math.Clamp(130 + (18 * rows.Count), 220, 460);
        page.Show(
            new Figure(name, 1, [new Panel(name, across, down).Heat(surface, new(""))]) { PanelSize = (1040, height) },
            $"The colour is the value of {name}.{sampled}");

        static double[] Positions(List<int> kept) => [.. kept.Select((_, position) => (double)position)];
    }

    /// <summary>An output such as profit[Firm 1] takes the colour of the player with that label or name.</summary>
    public static int? PlayerLabelled(string label, IEnumerable<string> players) => label == "" ? null : players.Index()
        .Where(player => player.Item == label || Family.IndexesOf(player.Item).SequenceEqual(label))
        .Select(player => (int?)player.Index).FirstOrDefault();

    /// <summary>Up to <paramref name="most"/> positions below <paramref name="count"/>, with both ends.</summary>
    public static List<int> Evenly(int count, int most)
    {
        var kept = Math.Min(count, most);
        return [.. Enumerable.Range(0, kept).Select(step => (int)((long)step * (count - 1) / Math.Max(1, kept - 1)))];
    }
}
