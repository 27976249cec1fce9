using System.Text.RegularExpressions;

namespace Cbo.Files;

/// <summary>
/// Holds a file to TOML's rule that each table is defined in one place. Tomlyn's events don't tell a header from a dotted
/// key, and pass over a header that is repeated, so two definitions would be merged in silence.
/// </summary>
internal sealed partial class TomlDefinitions(Snippet file)
{
    private int _at;

    private enum Kind
    {
        /// <summary>Named only as the beginning of a longer header.</summary>
        Implied,
        Header,
        DottedKeys,
        TableArray,
        Value,
    }

    private char Current => _at < file.Text.Length ? file.Text[_at] : '\0';

    /// <param name="file">Its syntax is known to be right.</param>
    /// <exception cref="BadInputException">Something is defined twice.</exception>
    public static void Check(Snippet file) => new TomlDefinitions(file).Document();

    [GeneratedRegex(
        """\G(?:"{3}(?>[^"\\]+|\\.|"(?!""))*"{3,5}|'{3}.*?'{3,5}|"(?>[^"\\]+|\\.)*"|'[^']*')""", RegexOptions.Singleline)]
    private static partial Regex QuotedText();

    [GeneratedRegex(@"\\(?:x(?<code>.{2})|u(?<code>.{4})|U(?<code>.{8})|(?<itself>[""\\]))")]
    private static partial Regex Escape();

    private static bool IsBlank(char c) => char.IsWhiteSpace(c) || c is '\u200B' or '\uFEFF';

    private void Document()
    {
        var root = new Definition(Kind.Header);
        for (var table = root; SkipBlanks() != '\0';)
        {
            if (Current == '[')
                table = Header(root);
            else
                KeyAndValue(table);
        }
    }

    private Definition Header(Definition table)
    {
        var brackets = file.Text.AsSpan(_at).StartsWith("[[") ? 2 : 1;
        _at += brackets;
        var key = Key();
        for (; Current == '.'; _at++, key = Key())
        {
            table = table.Child(key.Name, Kind.Implied);
            if (table.Kind == Kind.Value)
                throw Twice(key);
        }

        _at += brackets;
        var earlier = table.Children.GetValueOrDefault(key.Name);
        return table.Children[key.Name] = (brackets, earlier?.Kind) switch
        {
            (1, null or Kind.Implied) => new(Kind.Header) { Children = earlier?.Children ?? [] },
            (2, null or Kind.TableArray) => new(Kind.TableArray),
            _ => throw Twice(key),
        };
    }

    private void KeyAndValue(Definition table)
    {
        var key = Key();
        for (; Current == '.'; _at++, key = Key())
        {
            table = table.Child(key.Name, Kind.DottedKeys);
            table.Kind = table.Kind is Kind.DottedKeys or Kind.Implied ? Kind.DottedKeys : throw Twice(key);
        }

        if (!table.Children.TryAdd(key.Name, Definition.OfValue))
            throw Twice(key);
        _at++;
        Value();
    }

    private void Value()
    {
        if (SkipBlanks() is not ('[' or '{'))
        {
            Skip(ends: ",]}#\n", endsAtBlank: false);
            return;
        }

        var inline = file.Text[_at++] == '{' ? new Definition(Kind.Header) : null;
        while (SkipBlanks() is not (']' or '}' or '\0'))
        {
            if (Current == ',')
                _at++;
            else if (inline is null)
                Value();
            else
                KeyAndValue(inline);
        }

        _at++;
    }

    private (string Name, int At) Key()
    {
        SkipBlanks();
        var start = _at;
        Skip(ends: ".=]", endsAtBlank: true);
        var written = file.Text[start.._at];
        SkipBlanks();
        return (written switch
        {
            ['\'', .. var literal, _] => literal,
            ['"', .. var basic, _] => basic.Contains('\\') ? Escape().Replace(basic, Unescaped) : basic,
            _ => written,
        }, start);

        static string Unescaped(Match escape) => escape.Groups["code"] is { Success: true } code
            ? char.ConvertFromUtf32(Convert.ToInt32(code.Value, fromBase: 16))
            : escape.Groups["itself"].Value;
    }

    /// <summary>Passes over a quoted text, or a bare word or number.</summary>
    private void Skip(string ends, bool endsAtBlank)
    {
        if (Current is '"' or '\'')
        {
            _at += Math.Max(1, QuotedText().Match(file.Text, _at).Length);
            return;
        }

        while (Current != '\0' && !ends.Contains(Current) && !(endsAtBlank && IsBlank(Current)))
            _at++;
    }

    /// <summary>Passes over comments too, and gives the character that follows.</summary>
    private char SkipBlanks()
    {
        for (var isComment = false; Current != '\0'; _at++)
        {
            isComment = Current == '#' || (isComment && Current != '\n');
            if (!isComment && !IsBlank(Current))
                break;
        }

        return Current;
    }

    private BadInputException Twice((string Name, int At) key) =>
        file.Error(key.At, $"'{Snippet.Brief(key.Name)}' is given twice. Put all that belongs to it in one place.");

    private sealed class Definition(Kind kind)
    {
        public static Definition OfValue { get; } = new(Kind.Value);

        public Kind Kind { get; set; } = kind;

        /// <summary>For an array of tables, those of the last.</summary>
        public Dictionary<string, Definition> Children { get; init; } = [];

        public Definition Child(string name, Kind ifNew) => Children.GetValueOrDefault(name) ?? (Children[name] = new(ifNew));
    }
}
