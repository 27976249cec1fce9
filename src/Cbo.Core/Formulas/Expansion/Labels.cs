using Cbo.Files;

namespace Cbo.Formulas.Expansion;

/// <summary>Numbers a game's labels and columns, so that a <see cref="Value"/> is plain data, and puts values in words.</summary>
internal sealed class Labels
{
    // Beyond this, two ids that differ may round to one number.
    private const double LargestExactId = 1e15;

    private readonly Dictionary<string, int> _ids = [];

    public List<string> Texts { get; } = [];

    public List<Column> Columns { get; } = [];

    /// <summary>A label that reads as a number is that number, so that '007', 007 and 7 are one index.</summary>
    public Value ValueOf(string text) => ValueOf(new Cell(CsvNumber.Plain(text) ?? double.NaN, text));

    public Value ValueOf(Cell cell)
    {
        if (cell.Label is not { } text)
            return cell.Number;

        // Some programs write é as one character and some as two.
        var composed = Normalization.Composed(text);
        if (!_ids.TryGetValue(composed, out var id))
        {
            _ids[composed] = id = Texts.Count;
            Texts.Add(text);
        }

        var isNumber = cell.IsNumber && !(Math.Abs(cell.Number) >= LargestExactId && text.All(char.IsAsciiDigit));
        return isNumber ? (Value)cell.Number with { Row = id + 1 } : Value.OfLabel(id);
    }

    public Column? ColumnOf(Value value) => value.ColumnId >= 0 ? Columns[value.ColumnId] : null;

    public long IdentityOf(Value value) => value.Identity(ColumnOf(value) is { IsRow: true });

    /// <summary>How a number was written, if that says more than its value does.</summary>
    public string? SpellingOf(Value value) => !value.IsNumber ? null
        : ColumnOf(value) is { } column ? column.Data?.Label(value.Row)
        : value.Row > 0 ? Texts[value.Row - 1] : null;

    public string TextOf(Value value) => value.IsLabel ? Texts[value.Label] : SpellingOf(value) ?? Limits.Text(value.Number);

    /// <summary>For messages: a label in quotes, and a number without.</summary>
    public string Quote(Value value) => value.IsLabel ? $"'{Snippet.Brief(TextOf(value))}'" : TextOf(value);

    /// <summary>" (i = 2, g = Unit 3)", or "" if no index is in force.</summary>
    public string Describe(Scope? scope)
    {
        var parts = new Stack<string>();
        for (; scope is not null; scope = scope.Outer)
        {
            if (!scope.Value.IsNode)
                parts.Push($"{scope.Name} = {Snippet.Brief(TextOf(scope.Value))}");
        }

        return parts.Count == 0 ? "" : $" ({string.Join(", ", parts)})";
    }

    /// <summary>Says in a sentence which keys there are, or which of them may have been meant.</summary>
    public string Choices(Value missing, KeyIndex keys)
    {
        if (keys.Count == 0)
            return " It is empty.";
        var known = Enumerable.Range(0, keys.Count).Select(entry => TextOf(Value.OfKey(keys[entry])));
        if (keys.IsRun && Value.OfKey(keys[0]) is { IsNumber: true } first)
            return $" Its indexes run from {TextOf(first)} to {TextOf(Value.OfKey(keys[keys.Count - 1]))}.";

        // A hint is not worth a long search.
        string[] some = [.. known.Take(Limits.HintChoices).Select(text => Snippet.Brief(text))];
        return Spelling.HintOrChoices(missing.IsLabel ? TextOf(missing) : "", some);
    }
}
