using Cbo.Files;

namespace Cbo.Actors.Settings;

/// <summary>What the user set. A flag wins over a variable, and a variable over the settings file.</summary>
internal sealed class GivenSettings
{
    private const int MaxFileMegabytes = 1;

    private readonly Func<Setting, IReadOnlyList<string>> _flags;
    private readonly Func<string, string?> _variables;
    private readonly Dictionary<Setting, GivenValue[]> _file = [];

    /// <param name="known">The settings that the file may hold.</param>
    /// <param name="flags">The values of a setting's flag: none if it is absent, and "true" for a switch.</param>
    public GivenSettings(IEnumerable<Setting> known, Func<Setting, IReadOnlyList<string>> flags, Func<string, string?> variables)
    {
        (_flags, _variables) = (flags, variables);
        if (One(File) is { } path)
            ReadFile(path.Text, known.Where(setting => setting != File).ToDictionary(setting => setting.Name));
    }

    public static Setting File { get; } = new("config", "FILE", "A TOML file of these settings, named without the dashes.");

    public GivenValue? One(Setting setting) => All(setting) is [var value, ..] ? value : null;

    public bool IsOn(Setting setting) => One(setting)?.ToSwitch() ?? false;

    public IReadOnlyList<GivenValue> All(Setting setting)
    {
        if (_flags(setting) is { Count: > 0 } typed)
            return Values(setting, setting.Flag, typed);
        return _variables(setting.Variable) is { Length: > 0 } text
            ? Values(setting, setting.Variable, [text])
            : _file.GetValueOrDefault(setting, []);
    }

    private static GivenValue[] Values(Setting setting, string source, IEnumerable<string> texts) =>
        [.. texts.SelectMany(text => setting.IsList ? text.Split(setting.Separator) : [text])
            .Select(text => new GivenValue(source, text))];

    private static TomlTable Parse(string path)
    {
        try
        {
            return TomlReader.Read(path, TextFile.Read(path, MaxFileMegabytes));
        }
        catch (BadInputException error) when (error.Place is { } place)
        {
            // The parser's own message would quote the text, which may be a secret that lacks its quotes.
            throw new BadInputException("This is not valid TOML. Write each key once, and put text in double quotes.", place);
        }
    }

    private void ReadFile(string path, Dictionary<string, Setting> known)
    {
        foreach (var entry in Parse(path).Entries.Values)
        {
            var setting = known.GetValueOrDefault(entry.Name) ?? throw entry.Unknown("the settings", [.. known.Keys]);
            var items = entry.Value is TomlArray list && setting.IsList ? list.Items : [entry.Value];
            _file[setting] = Values(setting, entry.At.Error(entry.Name).Message, items.Select(item => item switch
            {
                TomlString word => word.Text,
                TomlScalar scalar => scalar.Text,
                _ => throw item.At.Error($"{entry.Name} takes a single value here."),
            }));
        }
    }
}
