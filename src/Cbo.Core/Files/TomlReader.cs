using System.Globalization;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Cbo.Files;

/// <summary>Turns Tomlyn's syntax tree into tables whose keys and strings remember where each character stood.</summary>
internal sealed class TomlReader
{
    private readonly Snippet _file;

    private TomlReader(Snippet file) => _file = file;

    public static TomlTable Read(string name, string text)
    {
        var file = Snippet.OfFile(name, text.TrimStart('\uFEFF'));
        return new TomlReader(file).Document();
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

    private TomlTable Document()
    {
        var document = Parse();
        var root = new TomlTable(new Spot(_file, 0));
        foreach (var pair in document.KeyValues)
            Add(root, pair);
        foreach (var section in document.Tables)
        {
            var path = PathOf(section.Name!);
            var table = section is TableArraySyntax ? Append(Descend(root, path[..^1]), path[^1]) : Descend(root, path);
            foreach (var pair in section.Items)
                Add(table, pair);
        }

        return root;
    }

    private DocumentSyntax Parse()
    {
        var ascii = string.Create(_file.Text.Length, _file.Text, static (chars, text) =>
        {
            for (var i = 0; i < chars.Length; i++)
                chars[i] = StandIn(text[i]);
        });

        try
        {
            // Stand-ins may make different keys look alike, so repeated keys are looked for in Add.
            var document = SyntaxParser.Parse(ascii, sourceName: "", validate: false);
            return document.HasErrors ? throw Invalid(document.Diagnostics) : document;
        }
        catch (TomlException e)
        {
            throw e.Diagnostics.Count > 0 ? Invalid(e.Diagnostics) : _file.Error(0, $"This is not valid TOML: {e.Message}");
        }
    }

    private BadInputException Invalid(DiagnosticsBag diagnostics)
    {
        var first = diagnostics.Where(d => d.Kind == DiagnosticMessageKind.Error).MinBy(d => (uint)d.Span.Offset)!;
        var offset = (int)Math.Min((uint)first.Span.Offset, (uint)_file.Text.Length);
        var hint = _file.Text.AsSpan(offset) switch
        {
            ['“' or '”' or '„' or '‘' or '’', ..] => " Use straight quotes.",
            [',', >= '0' and <= '9', ..] => " Write decimals with a point, and lists in square brackets.",
            ['(', ..] => " A formula goes in quotes, and so does a name with arguments: \"f(x)\" = \"2*x\".",
            _ when _file.Text.AsSpan(0, offset).TrimEnd(' ').EndsWith('=') => " Text and formulas go in quotes.",
            ['+' or '-' or '*' or '/' or '^', ..] => " A formula goes in quotes.",
            _ => "",
        };
        var cause = string.Concat(first.Message.Take(200).Select(c => char.IsControl(c) ? ' ' : c)).TrimEnd('.', ' ');
        return _file.Error(offset, $"This is not valid TOML: {cause}.{hint}");
    }

    private void Add(TomlTable table, KeyValueSyntax pair)
    {
        var path = PathOf(pair.Key!);
        var entry = new TomlEntry(path[^1], ValueOf(pair.Value!));
        if (!Descend(table, path[..^1]).Entries.TryAdd(entry.Name, entry))
            throw Repeated(entry.Key);
    }

    private static TomlTable Descend(TomlTable table, Snippet[] path)
    {
        foreach (var key in path)
        {
            table.Entries.TryAdd(key.Text, new TomlEntry(key, new TomlTable(new Spot(key, 0))));
            table = table[key.Text] switch
            {
                TomlTable inner => inner,
                TomlArray { Items: [.., TomlTable last] } => last,
                _ => throw Repeated(key),
            };
        }

        return table;
    }

    private static TomlTable Append(TomlTable parent, Snippet key)
    {
        var table = new TomlTable(new Spot(key, 0));
        parent.Entries.TryAdd(key.Text, new TomlEntry(key, new TomlArray(table.At, [])));
        (parent[key.Text] as TomlArray ?? throw Repeated(key)).Items.Add(table);
        return table;
    }

    private static BadInputException Repeated(Snippet key) => key.Error(0, $"'{Snippet.Brief(key.Text)}' is given twice.");

    private Snippet[] PathOf(KeySyntax key) => [KeyOf(key.Key!), .. key.DotKeys.Select(part => KeyOf(part.Key!))];

    private Snippet KeyOf(BareKeyOrStringValueSyntax key)
    {
        if (key is StringValueSyntax quoted)
            return ContentOf(quoted);
        var token = ((BareKeySyntax)key).Key!;
        var start = token.Span.Offset;
        return new Snippet(_file.Text.Substring(start, token.Text!.Length), (at, cause) => _file.Error(start + at, cause));
    }

    private TomlNode ValueOf(ValueSyntax value)
    {
        var at = new Spot(_file, value.Span.Offset);
        switch (value)
        {
            case StringValueSyntax text:
                return new TomlString(at, ContentOf(text));
            case IntegerValueSyntax whole:
                return new TomlScalar(at, whole.Value.ToString(CultureInfo.InvariantCulture), whole.Value);
            case FloatValueSyntax real:
                return new TomlScalar(at, real.Token!.Text!.Replace("_", ""), real.Value);
            case BooleanValueSyntax truth:
                return new TomlScalar(at, truth.Value ? "true" : "false");
            case ArraySyntax array:
                return new TomlArray(at, [.. array.Items.Select(item => ValueOf(item.Value!))]);
            case InlineTableSyntax inline:
                var table = new TomlTable(at);
                foreach (var item in inline.Items)
                    Add(table, item.KeyValue!);
                return table;
            default:
                return new TomlScalar(at, value.ToString().Trim());
        }
    }

    private Snippet ContentOf(StringValueSyntax text)
    {
        var (file, start) = (_file, text.Token!.Span.Offset);
        var chars = (text.Value ?? "").ToCharArray();
        var offsets = OffsetsOf(file.Text, start, chars.Length);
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
