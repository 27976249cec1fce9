using System.CommandLine;

namespace Cbo.Actors.Settings;

/// <summary>A flag for each setting. Both programs compile this file, which keeps the parser out of the library.</summary>
internal sealed class SettingFlags(IEnumerable<Setting> settings)
{
    private readonly Dictionary<Setting, Option> _options = settings.ToDictionary(setting => setting, OptionOf);

    public void AddTo(Command command)
    {
        foreach (var option in _options.Values)
            command.Add(option);
    }

    public GivenSettings Read(ParseResult parsed, Func<string, string?> variables) =>
        new(_options.Keys, setting => Typed(parsed, _options[setting]), variables);

    private static string[] Typed(ParseResult parsed, Option option) => option is Option<bool> isOn
        ? parsed.GetValue(isOn) ? ["true"] : []
        : [.. parsed.GetResult(option)?.Tokens.Select(token => token.Value) ?? []];

    private static Option OptionOf(Setting setting)
    {
        Option option = setting switch
        {
            { Takes: null } => new Option<bool>(setting.Flag) { Arity = ArgumentArity.Zero },
            { IsList: true } => new Option<string[]>(setting.Flag) { Arity = ArgumentArity.OneOrMore },
            _ => new Option<string>(setting.Flag),
        };
        (option.HelpName, option.Description) = (setting.Takes, $"{setting.Description} [{setting.Variable}]");
        return option;
    }
}
