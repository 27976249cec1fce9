using System.Globalization;
using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;

namespace Cbo.Files;

/// <summary>
/// Builds tables whose keys and strings remember where each character stood. It follows Tomlyn's events, because for long
/// lists of numbers its syntax tree takes thirty times the memory.
/// </summary>
internal sealed partial class TomlReader
{
    public const int MaxValues = 1_000_000;
    public const int MaxKeys = 200_000;
    public const int MaxDepth = 32;

    private const string UnreadableLetters = $"These letters can't be read. {CodePage.Advice}";

    private readonly Snippet _file;
    private readonly TomlParser _parser;
    private int _values;
    private int _keys;

    private TomlReader(Snippet file)
    {
        _file = file;
        _parser = TomlParser.Create(string.Create(file.Text.Length, file.Text, static (chars, text) =>
        {
            // Tomlyn compares headers with each other, so theirs must stay distinct.
            var (isLineStart, isHeader) = (true, false);
            for (var i = 0; i < chars.Length; i++)
            {
                var standIn = StandIn(text[i]);
                isHeader = isLineStart ? standIn == '[' : isHeader;
                isLineStart = standIn == '\n' || (isLineStart && standIn is ' ' or '\t');
                chars[i] = isHeader && standIn == 'z' ? text[i] : standIn;
            }
        }));
    }

    private int Offset => _parser.Current.Span?.Offset ?? 0;

    public static TomlTable Read(string name, string text)
    {
        var file = Snippet.OfFile(name, text.TrimStart('\uFEFF'));

        // Tomlyn builds all of a header's tables before it tells of the first. Small files are spared the search.
        if (text.AsSpan().Count('.') > 1000 && EndlessHeader().Match(file.Text) is { Success: true } header)
            throw TooDeep(new Location(file, header.Index));

        try
        {
            var reader = new TomlReader(file);
            var root = new TomlTable(new Location(file, 0));
            reader.Next();
            reader.Next();
            reader.Fill(root, depth: 0);
            TomlDefinitions.Check(file);
            return root;
        }
        catch (TomlException e)
        {
            var first = e.Diagnostics.FirstOrDefault();
            throw Invalid(file, first?.Span.Offset ?? e.Span?.Offset ?? 0, first?.Message ?? e.Message);
        }
    }

    /// <summary>
    /// TOML allows only ASCII outside strings, yet people write <c>α = −1</c>. Tomlyn reads a stand-in of the same length,
    /// and keys and strings then get their own characters back.
    /// </summary>
    private static char StandIn(char c) => c switch
    {
        < '\u0080' => c,
        '−' or '–' => '-',
        '“' or '”' or '„' or '‘' or '’' => '?',
        '\u200B' or '\uFEFF' => ' ',
        _ => char.IsWhiteSpace(c) ? ' ' : 'z',
    };

    private static BadInputException Invalid(Snippet file, int offset, string message)
    {
        offset = offset < 0 ? file.Text.Length : Math.Min(offset, file.Text.Length);

        // The second byte of a Chinese or Japanese character may pass for a backslash or a bracket.
        var lineStart = file.Text.AsSpan(0, offset).LastIndexOf('\n') + 1;
        if (file.Text.AsSpan(lineStart..offset).IndexOf(CodePage.Unreadable) is >= 0 and var lost)
            return file.Error(lineStart + lost, UnreadableLetters);

        var hint = file.Text.AsSpan(offset) switch
        {
            ['“' or '”' or '„' or '‘' or '’', ..] => " Use straight quotes.",
            [',', >= '0' and <= '9', ..] => " Write decimals with a point, and lists in square brackets.",
            ['(', ..] => " A formula goes in quotes, and so does a name with arguments: \"f(x)\" = \"2*x\".",
            ['\n', ..] when message.Contains("string") => " Close the quote, or use three quotes for text of several lines.",
            _ when file.Text.AsSpan(0, offset).TrimEnd(' ').EndsWith('=') => " Text and formulas go in quotes.",
            [> '\u007F', ..] => " In a [header], such a name goes in quotes.",
            ['+' or '-' or '*' or '/' or '^', ..] => " A formula goes in quotes.",
            _ => "",
        };

        // Tomlyn quotes the stand-ins, which would puzzle whoever typed the real characters.
        var word = string.Concat(file.Text.Skip(offset).TakeWhile(char.IsLetterOrDigit));
        var cause = word.Length == 0 ? message : message.Replace($"`{string.Concat(word.Select(StandIn))}`", $"`{word}`");
        return file.Error(offset, $"This is not valid TOML: {Snippet.Brief(cause, longest: 200).TrimEnd('.', ' ')}.{hint}");
    }

    private TomlParseEventKind Next() =>
        _parser.MoveNext() ? _parser.Current.Kind : throw _file.Error(_file.Text.Length, "The file ends too early.");

    private void Fill(TomlTable table, int depth)
    {
        while (Next() != TomlParseEventKind.EndTable)
        {
            var key = Readable(Key());
            if (++_keys > MaxKeys)
                throw key.Error(0, "The file has more keys than the limit of 200,000. Write like players as one group.");
            Next();
            var earlier = table[key.Text];
            var value = Value(new Location(key, 0), earlier, depth + 1);
            if (earlier is null)
                table.Entries.Add(key.Text, new TomlEntry(key, value));
        }
    }

    /// <param name="earlier">What the key already holds. Only a header or a dotted key may add to it.</param>
    private TomlNode Value(Location key, TomlNode? earlier, int depth)
    {
        var current = _parser.Current;
        var isWritten = current.Span is not null;
        var at = isWritten ? new Location(_file, Offset) : key;
        if (depth > MaxDepth)
            throw TooDeep(at);
        if (++_values > MaxValues)
            throw at.Error("The file has more values than the limit of 1,000,000. Put long lists in a CSV file.");

        switch (current.Kind, earlier)
        {
            case (_, not null) when isWritten:
                throw Repeated(key);
            case (TomlParseEventKind.StartTable, null or TomlTable or TomlArray { Items: [.., TomlTable] }):
                var table = (TomlTable)(earlier is TomlArray tables ? tables.Items[^1] : earlier ?? new TomlTable(at));
                Fill(table, depth);
                return table;
            case (TomlParseEventKind.StartArray, null or TomlArray):
                var array = earlier as TomlArray ?? new TomlArray(at, []);
                while (Next() != TomlParseEventKind.EndArray)
                    array.Items.Add(Placed(Value(key, null, depth + 1)));
                return array;
            case (_, not null):
                throw Repeated(key);
            case (TomlParseEventKind.String, _):
                return new TomlString(at, Readable(Quoted(_parser.GetString())));
            case (TomlParseEventKind.Integer, _):
                return new TomlScalar(at, current.GetInt64().ToString(CultureInfo.InvariantCulture), current.GetInt64());
            case (TomlParseEventKind.Float, _):
                return new TomlScalar(at, Written().Replace("_", ""), current.GetDouble());
            default:
                return new TomlScalar(at, Written());
        }
    }

    /// <summary>Repeated [[headers]] come without a position, so such a table is placed at its first key.</summary>
    private static TomlNode Placed(TomlNode item) =>
        item is TomlTable { Entries.Count: > 0 } table ? table with { At = table.Entries.GetAt(0).Value.At } : item;

    [GeneratedRegex(@"^[ \t]*\[(?>[^.,\]\n]*\.){1000}", RegexOptions.Multiline)]
    private static partial Regex EndlessHeader();

    private static BadInputException TooDeep(Location at) =>
        at.Error($"Lists and tables are nested more deeply here than the limit of {MaxDepth}.");

    private static BadInputException Repeated(Location key) => key.Error($"'{Snippet.Brief(key.Snippet.Text)}' is given twice.");

    private static Snippet Readable(Snippet text) =>
        text.Text.IndexOf(CodePage.Unreadable) is >= 0 and var lost ? throw text.Error(lost, UnreadableLetters) : text;

    private string Written() => _file.Text.Substring(Offset, _parser.Current.Span!.Value.Length);

    private Snippet Key()
    {
        var (file, start) = (_file, Offset);
        return file.Text[start] is '"' or '\''
            ? Quoted(_parser.GetPropertyName())
            : new Snippet(Written(), (at, cause) => file.Error(start + at, cause));
    }

    private Snippet Quoted(string value)
    {
        var (file, chars) = (_file, value.ToCharArray());
        var offsets = OffsetsOf(file.Text, Offset, chars.Length);
        for (var i = 0; i < chars.Length; i++)
        {
            if (!char.IsAscii(file.Text[offsets[i]]))
                chars[i] = file.Text[offsets[i]];
        }

        return new Snippet(new string(chars), (at, cause) => file.Error(offsets[Math.Min(at, offsets.Length - 1)], cause));
    }

    /// <summary>Where in the file each character of a string's value, and then its end, was written.</summary>
    private static int[] OffsetsOf(string file, int start, int length)
    {
        var hasEscapes = file[start] == '"';
        var isMultiline = file.AsSpan(start).StartsWith(hasEscapes ? "\"\"\"" : "'''");
        var at = start + (isMultiline ? 3 : 1);
        if (isMultiline)
            at += file.AsSpan(at) switch { ['\n', ..] => 1, ['\r', '\n', ..] => 2, _ => 0 };

        var offsets = new int[length + 1];
        for (var i = 0; i <= length; i++)
        {
            while (hasEscapes && file[at] == '\\' && char.IsWhiteSpace(StandIn(file[at + 1])))
            {
                at++;
                while (char.IsWhiteSpace(StandIn(file[at])))
                    at++;
            }

            offsets[i] = at;
            var width = hasEscapes && file[at] == '\\' ? file[at + 1] switch { 'x' => 4, 'u' => 6, 'U' => 10, _ => 2 } : 1;
            if (width == 10 && !file.AsSpan(at + 2).StartsWith("0000"))
                offsets[++i] = at;
            at = Math.Min(at + width, file.Length - 1);
        }

        return offsets;
    }
}
