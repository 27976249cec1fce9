using Cbo.Files;
using Cbo.Node.Terminal;

namespace Cbo.Node.Results;

/// <summary>A <see cref="Family"/> in rows and columns: the last index runs across, and the others run down.</summary>
internal sealed class CrossTable
{
    /// <summary>Where fewer than one place in this many has a member, as in a network's links, a list reads better.</summary>
    private const int SparsestFill = 4;

    private readonly Family _family;

    /// <summary>Row by row, each member's position in the family plus one, and zero where there is none.</summary>
    private readonly int[] _members;

    private CrossTable(Family family, IReadOnlyList<string> rows, IReadOnlyList<string> columns, int[] members) =>
        (_family, Rows, Columns, _members) = (family, rows, columns, members);

    public string Name => _family.Name;

    public IReadOnlyList<string> Rows { get; }

    public IReadOnlyList<string> Columns { get; }

    /// <summary>The columns' labels as rising numbers, such as hours. Null if any is a word.</summary>
    public IReadOnlyList<double>? ColumnNumbers { get; private init; }

    public NamedValue? this[int row, int column] =>
        _members[(row * Columns.Count) + column] is > 0 and var member ? _family.Members[member - 1] : null;

    public static CrossTable? Of(Family family)
    {
        var members = family.Members;
        if (members.Any(member => LastSeparator(member.Indexes) < 0))
            return null;

        var (rows, columns) = (new Labels(), new Labels());
        var places = members.Select(member =>
        {
            var separator = LastSeparator(member.Indexes);
            return (Row: rows.PositionOf(member.Indexes[..separator]), Column: columns.PositionOf(member.Indexes[++separator..]));
        }).ToArray();
        var (width, size) = (columns.All.Count, (long)rows.All.Count * columns.All.Count);
        if (width < 2 || size > (long)SparsestFill * members.Count)
            return null;

        var numbers = columns.All.ConvertAll(CsvNumber.Plain);
        var areNumbers = !numbers.Contains(null);
        var order = Enumerable.Range(0, width).OrderBy(column => areNumbers ? numbers[column] : 0).ToList();
        var sorted = new int[width];
        foreach (var (position, column) in order.Index())
            sorted[column] = position;

        var filled = new int[size];
        foreach (var (member, (row, column)) in places.Index())
            filled[(row * width) + sorted[column]] = member + 1;
        return new(family, rows.All, order.ConvertAll(column => columns.All[column]), filled)
        {
            ColumnNumbers = areNumbers ? order.ConvertAll(column => numbers[column]!.Value) : null,
        };
    }

    /// <summary>The player who chooses the whole row, if one does.</summary>
    public int PlayerOf(int row) =>
        Enumerable.Range(0, Columns.Count).Select(column => this[row, column]?.Player).OfType<int>().Distinct().ToList()
            is [var only] ? only : NamedValue.NoPlayer;

    /// <summary>The first rows and columns, for reading.</summary>
    /// <param name="shown">What is shown of a label.</param>
    /// <param name="transposed">Whether the last index runs down instead. The limits hold for the table as it is shown.</param>
    public Table ToTable(int mostRows, int mostColumns, int digits, Func<string, string> shown, bool transposed = false)
    {
        var (down, across) = transposed ? (Columns, Rows) : (Rows, Columns);
        var lines = Enumerable.Range(0, Math.Min(down.Count, mostRows)).ToList();
        return new(
        [
            Column.OfText(shown(Name), lines.Select(line => shown(down[line]))),
            .. across.Take(mostColumns).Select((label, at) => Column.OfNumbers(
                shown(label), lines.Select(line => (transposed ? this[at, line] : this[line, at])?.Value), digits)),
        ]);
    }

    /// <summary>"20 of 100 rows and 6 of 24 columns", or null if the table has all.</summary>
    public string? DescribePart(Table table, bool transposed = false)
    {
        var (rows, columns) = transposed ? (Columns.Count, Rows.Count) : (Rows.Count, Columns.Count);
        string?[] parts = [Part(table.RowCount, rows, "row"), Part(table.Columns.Count - 1, columns, "column")];
        return string.Join(" and ", parts.OfType<string>()) is { Length: > 0 } text ? text : null;

        static string? Part(int some, int all, string noun) =>
            some < all ? $"{Printable.Count(some)} of {Printable.Count(all, noun)}" : null;
    }

    /// <summary>
    /// The comma before the last index, or -1. A label's own comma is told by the space after it or by brackets around it.
    /// Any other splits its label between a row and a column, which together still spell the name.
    /// </summary>
    private static int LastSeparator(ReadOnlySpan<char> indexes)
    {
        var (depth, bracketed) = (0, -1);
        for (var at = indexes.Length - 1; at > 0; at--)
        {
            depth += indexes[at] is ']' or ')' ? 1 : indexes[at] is '[' or '(' && depth > 0 ? -1 : 0;
            if (indexes[at..] is not [',', not ' ', ..])
                continue;
            if (depth == 0)
                return at;
            bracketed = Math.Max(bracketed, at);
        }

        // A bracket that is never opened, as in "a)", encloses nothing.
        return depth > 0 && indexes[0] is not ('[' or '(') ? bracketed : -1;
    }

    /// <summary>Distinct labels, in the order in which they are first met.</summary>
    private sealed class Labels
    {
        private readonly Dictionary<string, int> _positions = [];

        public List<string> All { get; } = [];

        public int PositionOf(ReadOnlySpan<char> label)
        {
            if (_positions.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(label, out var position))
                return position;
            All.Add(label.ToString());
            return _positions[All[^1]] = All.Count - 1;
        }
    }
}
