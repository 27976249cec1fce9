using System.Text.RegularExpressions;

namespace Cbo.Files;

/// <summary>
/// Gathers a column's cells. A cell that needs the decimal mark before any cell has shown it waits among the labels.
/// </summary>
/// <param name="capacity">The most cells that will come.</param>
/// <param name="keepsText">Whether numbers keep their spelling too.</param>
internal sealed partial class ColumnBuilder(int capacity, bool keepsText = false)
{
    private readonly Dictionary<string, int> _indexOfLabel = [];
    private double[]? _numbers;
    private int[]? _labelIndexes;
    private int _count;

    /// <summary>The decimal mark of the first cell that is a number with one mark and not with the other.</summary>
    public char? Mark { get; private set; }

    public int MarkRow { get; private set; }

    public Cell CellOf(ReadOnlySpan<char> text) =>
        !keepsText && CsvNumber.TryParseSimple(text, Mark, out var number) ? new(number) : Cell.Of(text.ToString());

    public void Add(Cell cell)
    {
        if (cell.Label is not { } text)
            Append(cell.Number, DataColumn.NoLabel);
        else if (!keepsText && CsvNumber.TryParseSimple(text, Mark, out var number))
            Append(number, DataColumn.NoLabel);
        else if (_indexOfLabel.TryGetValue(text, out var index))
            Append(double.NaN, index);
        else
            AddNew(text);
    }

    /// <param name="shownMark">The decimal mark that other columns show.</param>
    /// <param name="usualMark">The one to assume if none does. A number with the other mark then stays text.</param>
    public DataColumn Build(TablePlace place, string name, int position, char? shownMark, char usualMark)
    {
        var cells = _indexOfLabel.OrderBy(pair => pair.Value).Select(pair => Resolved(pair.Key, shownMark, usualMark)).ToArray();
        var (labels, places) = (new OrderedDictionary<string, int>(), new int?[cells.Length]);
        var (hasNumbers, hasLabels) = (_labelIndexes is null, false);
        for (var row = 0; _labelIndexes is not null && row < _count; row++)
        {
            if (_labelIndexes[row] is not DataColumn.NoLabel and var index)
            {
                var cell = cells[index];
                _labelIndexes[row] = places[index] ??= cell.Label is null ? DataColumn.NoLabel : Intern(cell.Label);
                hasLabels |= cell.Label is not null;
                if (cell.IsNumber)
                    (_numbers ??= Filled(double.NaN, capacity))[row] = cell.Number;
            }

            hasNumbers |= _numbers is not null && !double.IsNaN(_numbers[row]);
        }

        var (numbers, indexes) = (hasNumbers ? Cut(_numbers!) : null, hasLabels ? Cut(_labelIndexes!) : null);
        (_numbers, _labelIndexes) = (null, null);
        return new DataColumn(place, name, position, numbers, indexes, [.. labels.Keys]);

        int Intern(string label) => labels.TryAdd(label, labels.Count) ? labels.Count - 1 : labels[label];

        T[] Cut<T>(T[] values) => values.Length == _count ? values : values[.._count];
    }

    /// <summary>What a cell's text means, once the table's decimal mark is as known as it will be.</summary>
    public Cell Resolved(string text, char? shownMark, char usualMark)
    {
        var mark = Mark ?? shownMark;
        var isDoubtful = mark is null && text.Contains(usualMark == ',' ? '.' : ',');
        var number = (isDoubtful ? null : CsvNumber.Parse(text, mark ?? usualMark)) ?? double.NaN;
        return new(number, keepsText ? text : double.IsNaN(number) || Code().IsMatch(text) ? Letters.Label(text) : null);
    }

    private void AddNew(string text)
    {
        if (Mark is null && CsvNumber.DecimalMarkOf(text) is { } shown)
            (Mark, MarkRow) = (shown, _count);
        if ((Mark is not null || !CsvNumber.HasMark(text)) && Resolved(text, null, '.') is { Label: null } cell)
        {
            Append(cell.Number, DataColumn.NoLabel);
            return;
        }

        Append(double.NaN, _indexOfLabel.Count);
        _indexOfLabel.Add(text, _indexOfLabel.Count);
    }

    private void Append(double number, int labelIndex)
    {
        if (labelIndex == DataColumn.NoLabel)
            _numbers ??= Filled(double.NaN, _count);
        else
            _labelIndexes ??= Filled(DataColumn.NoLabel, _count);
        _numbers?[_count] = number;
        _labelIndexes?[_count] = labelIndex;
        _count++;
    }

    private T[] Filled<T>(T value, int count)
    {
        var values = GC.AllocateUninitializedArray<T>(capacity);
        values.AsSpan(0, count).Fill(value);
        return values;
    }

    /// <summary>Numbers that are more likely codes, such as 007, 3E2, (1), or more digits than a number holds.</summary>
    [GeneratedRegex(@"^(0[0-9]+|[0-9]{16,}|[0-9]+[eE][0-9]+|\([0-9]+\))$")]
    private static partial Regex Code();
}
