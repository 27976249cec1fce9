namespace Cbo.Files;

/// <summary>A value in a TOML file, with its position.</summary>
internal abstract record TomlNode(Location At);

/// <summary>A number, a boolean or a date.</summary>
/// <param name="Text">The value in its plain form, with all of an integer's digits.</param>
internal sealed record TomlScalar(Location At, string Text, double? Number = null) : TomlNode(At);

internal sealed record TomlString(Location At, Snippet Content) : TomlNode(At)
{
    public string Text => Content.Text;
}

internal sealed record TomlArray(Location At, List<TomlNode> Items) : TomlNode(At);

internal sealed record TomlEntry(Snippet Key, TomlNode Value)
{
    public string Name => Key.Text;

    public Location At => new(Key, 0);

    public BadInputException Unknown(string owner, string[] keys) =>
        At.Error($"Unknown key '{Snippet.Brief(Name)}' in {owner}.{Spelling.HintOrChoices(Name, keys)}");
}

internal sealed record TomlTable(Location At) : TomlNode(At)
{
    public OrderedDictionary<string, TomlEntry> Entries { get; } = [];

    public TomlNode? this[string key] => Entries.TryGetValue(key, out var entry) ? entry.Value : null;

    /// <exception cref="BadInputException">The table has some other key.</exception>
    public void AllowOnly(string owner, params string[] keys)
    {
        foreach (var entry in Entries.Values)
        {
            if (!keys.Contains(entry.Name))
                throw entry.Unknown(owner, keys);
        }
    }
}
