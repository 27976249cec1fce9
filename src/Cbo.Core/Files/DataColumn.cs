namespace Cbo.Files;

/// <summary>One column of a <see cref="DataTable"/>. Rows count from 0. Its arrays are shared, and must not be changed.</summary>
internal sealed class DataColumn
{
    /// <summary>The <see cref="LabelIndex"/> of a cell that is only a number.</summary>
    public const int NoLabel = -1;

    // Slips come from typing, and nobody types more labels than this.
    private const int MostLabelsCompared = 10_000;

    private readonly TablePlace _place;
    private readonly string[] _labels;
    private readonly int _firstText;
    private readonly bool _hasUnreadable;

    /// <param name="numbers">NaN where a cell is no number. Null if none is one.</param>
    /// <param name="labelIndexes">Each cell's place in <paramref name="labels"/>. Null if no cell has a label.</param>
    public DataColumn(TablePlace place, string name, int position, double[]? numbers, int[]? labelIndexes, string[] labels)
    {
        (_place, Name, Position, RawNumbers, RawLabelIndexes, _labels) = (place, name, position, numbers, labelIndexes, labels);
        _firstText = numbers is null ? 0 : labelIndexes is null ? -1 : Array.FindIndex(numbers, double.IsNaN);
        _hasUnreadable = Array.Exists(labels, label => label.Contains(CodePage.Unreadable));
    }

    /// <summary>As the header spells it. Empty in a matrix without column labels.</summary>
    public string Name { get; }

    /// <summary>The file's column number, counted from 1.</summary>
    public int Position { get; }

    public int Count => RawNumbers?.Length ?? RawLabelIndexes!.Length;

    /// <summary>Whether every cell is a number.</summary>
    public bool IsNumeric => _firstText < 0;

    public bool IsBlank => RawNumbers is null && _labels is [""];

    /// <summary>The distinct labels, as first met. Empty if the cells are only numbers.</summary>
    public IReadOnlyList<string> Labels => _labels;

    internal double[]? RawNumbers { get; }

    internal int[]? RawLabelIndexes { get; }

    /// <exception cref="BadInputException">The cell is in a code page that is not known.</exception>
    public Cell this[int row] => new(RawNumbers?[row] ?? double.NaN, Label(row));

    /// <summary>The cell's place in <see cref="Labels"/>, or <see cref="NoLabel"/>.</summary>
    public int LabelIndex(int row) => RawLabelIndexes?[row] ?? NoLabel;

    /// <summary>Null for a cell that is only a number.</summary>
    /// <exception cref="BadInputException">The cell is in a code page that is not known.</exception>
    public string? Label(int row)
    {
        var label = LabelIndex(row) is >= 0 and var index ? _labels[index] : null;
        return _hasUnreadable && label is not null && label.Contains(CodePage.Unreadable)
            ? throw Error(row, $"The letters in row {_place.RowNumber(row)} can't be read. {CodePage.Advice}")
            : label;
    }

    /// <exception cref="BadInputException">The cell is empty, is no number, or could be either of two numbers.</exception>
    public double Number(int row) =>
        RawNumbers is { } numbers && !double.IsNaN(numbers[row]) ? numbers[row] : throw NoNumber(row);

    /// <exception cref="BadInputException">A cell is empty, is no number, or could be either of two numbers.</exception>
    public double[] Numbers() => IsNumeric ? RawNumbers! : throw NoNumber(_firstText);

    /// <param name="role">What the cells are to their rows, for the message.</param>
    /// <exception cref="BadInputException">A cell is blank or repeated.</exception>
    public void CheckDistinct(string role)
    {
        if (RawLabelIndexes is null && RawNumbers!.Zip(RawNumbers!.Skip(1)).All(pair => pair.First < pair.Second))
            return;

        var (numbers, labels) = (new HashSet<double>(), new bool[_labels.Length]);
        for (var row = 0; row < Count; row++)
        {
            var cell = this[row];
            if (cell.IsBlank)
                throw Refusal(row, $"is empty, but each row needs a {role}");
            if (cell.Label is null ? !numbers.Add(cell.Number) : labels[LabelIndex(row)])
            {
                var first = Enumerable.Range(0, row).First(earlier => this[earlier] == cell);
                throw Refusal(row, $"is already the {role} of row {_place.RowNumber(first)}");
            }

            if (cell.Label is not null)
                labels[LabelIndex(row)] = true;
        }
    }

    /// <summary>A warning if two labels differ only in case, spacing or a last full stop. They may be meant to.</summary>
    public string? NearTwins()
    {
        var met = new Dictionary<string, string>();
        foreach (var (index, label) in _labels.Take(MostLabelsCompared).Index())
        {
            var key = Letters.KeyOf(label).TrimEnd('.');
            if (label.Any(char.IsLetter) && !_hasUnreadable && !met.TryAdd(key, label))
            {
                var fault = $"is not the same label as '{Snippet.Brief(met[key])}' above it. If it should be, spell them alike";
                return Refusal(Array.IndexOf(RawLabelIndexes!, index), fault).Message;
            }
        }

        return null;
    }

    public SourcePlace PlaceOf(int row) => new(_place.Origin.ToString(), _place.RowNumber(row), Position);

    public BadInputException Error(int row, string cause) => new(cause, PlaceOf(row));

    public BadInputException HeaderError(string cause) => _place.Origin.Error(_place.HeaderRow, Position, cause);

    /// <summary>An error that reads "'x' in row 3 of column 'cost' <paramref name="fault"/>."</summary>
    public BadInputException Refusal(int row, string fault)
    {
        var cell = this[row].IsBlank ? "The cell" : $"'{Snippet.Brief(this[row].ToString())}'";
        var column = Name == "" ? $"{Position}" : $"'{Snippet.Brief(Name)}'";
        return Error(row, $"{cell} in row {_place.RowNumber(row)} of column {column} {fault}.");
    }

    private BadInputException NoNumber(int row)
    {
        var text = Label(row)!;
        return Refusal(row, (CsvNumber.Parse(text, '.'), CsvNumber.Parse(text, ',')) switch
        {
            _ when text == "" => "is empty",
            (null, null) => "is not a number",
            (not null, not null) => "could have decimals or thousands. Write it with no thousands mark, or with one more decimal",
            _ => "has another decimal mark than the cells above it",
        });
    }
}
