using System.Buffers;
using System.Globalization;

namespace Cbo.Node.Results;

/// <summary>Writes rows whose cells are safe to open in a spreadsheet. It leaves the stream open.</summary>
internal sealed class CsvWriter(Stream stream) : IDisposable
{
    // In some locales semicolons and tabs part cells too, and what follows one could be run as a formula.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private readonly StreamWriter _text = new(stream, bufferSize: 1 << 16, leaveOpen: true);
    private bool _isInRow;

    public void Header(params IEnumerable<string> names)
    {
        foreach (var name in names)
            Text(name);
        EndRow();
    }

    /// <summary>Puts an apostrophe before what a spreadsheet would run as a formula.</summary>
    public CsvWriter Text(string text)
    {
        var inert = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return Verbatim(inert.AsSpan().ContainsAny(NeedQuotes) ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert);
    }

    /// <summary>Every bit of a finite number, and an empty cell for any other.</summary>
    public CsvWriter Number(double? value)
    {
        Span<char> digits = stackalloc char[32];
        var length = 0;
        if (value is { } number && double.IsFinite(number))
            number.TryFormat(digits, out length, provider: CultureInfo.InvariantCulture);
        return Verbatim(digits[..length]);
    }

    /// <summary>For a number that is already spelled.</summary>
    public CsvWriter Verbatim(ReadOnlySpan<char> cell)
    {
        if (_isInRow)
            _text.Write(',');
        _text.Write(cell);
        _isInRow = true;
        return this;
    }

    public void EndRow()
    {
        _text.Write('\n');
        _isInRow = false;
    }

    public void Dispose() => _text.Dispose();
}
