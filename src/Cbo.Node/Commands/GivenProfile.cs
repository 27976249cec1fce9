using System.Text.Json;
using System.Text.RegularExpressions;
using Cbo.Files;
using Cbo.Model;
using Cbo.Node.Documents;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

/// <summary>Values by variable name, as the user brought them to <c>cbo verify</c>.</summary>
/// <param name="Origin">Where they came from, for messages.</param>
internal sealed partial record GivenProfile(string Origin, IReadOnlyList<(string Name, double Value)> Values)
{
    private const int MaxResultMegabytes = 500;

    /// <summary>The <c>--set</c> values that a result records.</summary>
    public IReadOnlyDictionary<string, string>? Overrides { get; private init; }

    public static GivenProfile Parse(string text) => new("--at", [.. Assignment().Matches(text).Select(ParseAssignment)]);

    public static GivenProfile ReadResult(string path)
    {
        try
        {
            using var result = JsonDocument.Parse(TextFile.Read(path, MaxResultMegabytes));
            var strategies = result.RootElement.GetProperty("players").EnumerateArray()
                .SelectMany(player => player.GetProperty("strategy").EnumerateObject());
            return new(path, [.. strategies.Select(variable => (variable.Name, NumberOf(variable, path)))])
            {
                Overrides = result.RootElement.TryGetProperty("set", out var set) ? OverridesOf(set, path) : null,
            };
        }
        catch (JsonException e)
        {
            throw new BadInputException("This is not JSON. --result takes a file written by --json or --out.", e.PlaceIn(path));
        }
        catch (Exception error) when (error is KeyNotFoundException or InvalidOperationException)
        {
            throw new BadInputException($"{path} is not a result: it needs \"players\", each with a \"strategy\".");
        }
    }

    /// <summary>The values in the game's order, once each variable has exactly one, within its bounds.</summary>
    public double[] For(GameModel game)
    {
        var names = new VariableNames(game);
        var profile = new double?[game.Variables.Count];
        foreach (var (name, value) in Values)
        {
            if (names.PositionOf(name) is not { } position)
                throw Mistake($"the game has no variable '{name}'.{HintFor(name, game)}");
            if (profile[position] is not null)
                throw Mistake($"'{name}' is given twice.");

            var variable = game.Variables[position];
            if (value < variable.Min)
                throw Mistake(FormattableString.Invariant($"{name} = {value} is below its min, {variable.Min}."));
            if (value > variable.Max)
                throw Mistake(FormattableString.Invariant($"{name} = {value} is above its max, {variable.Max}."));
            profile[position] = value;
        }

        var missing = game.Variables.Where((_, position) => profile[position] is null).Select(variable => variable.Name).ToList();
        return missing.Count == 0
            ? Array.ConvertAll(profile, value => value!.Value)
            : throw Mistake($"no value is given for {Printable.List(missing)}.");
    }

    private static (string Name, double Value) ParseAssignment(Match assignment)
    {
        var (name, text) = (assignment.Groups["name"].Value.Trim(), assignment.Groups["value"].Value.Trim());
        if (name == "")
        {
            var stray = assignment.Value.Trim();
            var hint = char.IsAsciiDigit(stray[0]) ? " Decimals take a point, as in x=1.5." : "";
            throw new BadInputException($"--at takes NAME=VALUE pairs between commas, not '{stray}'.{hint}");
        }

        if (text.StartsWith('['))
            throw new BadInputException($"--at takes a list's entries one by one, as in {name}[1]=30,{name}[2]=20.");

        // Numbers pasted from a paper come with the typographic minus sign.
        return CsvNumber.Plain(text.Replace('\u2212', '-')) is { } value
            ? (name, value)
            : throw new BadInputException($"--at: {name} must be a finite number, not '{text}'.");
    }

    private static double NumberOf(JsonProperty variable, string path) =>
        variable.Value.ValueKind == JsonValueKind.Number && variable.Value.GetDouble() is var value && double.IsFinite(value)
            ? value
            : throw new BadInputException($"{path}: {variable.Name} must be a finite number, not {variable.Value.GetRawText()}.");

    private static Dictionary<string, string> OverridesOf(JsonElement set, string path)
    {
        var overrides = new Dictionary<string, string>();
        return set.ValueKind == JsonValueKind.Object
            && set.EnumerateObject().All(parameter => overrides.TryAdd(parameter.Name, parameter.Value.ToString()))
            ? overrides
            : throw new BadInputException($"{path}: \"set\" must give each parameter's name one value.");
    }

    private static string HintFor(string name, GameModel game)
    {
        // For q[9] in a game of five firms, the range says more than the nearest spelling would.
        var names = game.Variables.Select(variable => variable.Name).ToList();
        var family = names.FindAll(known => known.StartsWith(name.Split('[')[0].Trim() + "[", StringComparison.Ordinal));
        return family.Count > 1 ? $" It has {family[0]} to {family[^1]}.{(HasLabels(name) ? Spelling.Hint(name, family) : "")}"
            : Spelling.Hint(name, names) is { Length: > 0 } hint ? hint
            : $" It has {Printable.List(names)}.";
    }

    private static bool HasLabels(string name) => name.SkipWhile(c => c != '[').Any(char.IsLetter);

    /// <summary>
    /// A pair, or else whatever stands before the next comma. Labels may hold commas, brackets and equals signs, so the
    /// indexes end only at a bracket that is followed by one value and then by the end of the pair.
    /// </summary>
    [GeneratedRegex("""
        (?<name> [^\s,=\[] [^,\n=\[]* (\[ .*? \])? ) [^\S\n]* = (?<value> [^\S\n]* \[ .* | [^,\n\]]* ) (?= [,\n] | $ )
        | [^\s,] [^,\n\[]* (\[ [^\]\n]* \])? [^,\n]*
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Assignment();

    private BadInputException Mistake(string cause) => new($"{Origin}: {cause}");

    /// <summary>Finds a variable by its exact name, or else whatever its spacing and quotes, if only one fits.</summary>
    private sealed class VariableNames(GameModel game)
    {
        private readonly Dictionary<string, int> _exact =
            game.Variables.Index().DistinctBy(each => each.Item.Name).ToDictionary(each => each.Item.Name, each => each.Index);

        private ILookup<string, int>? _loose;

        public int? PositionOf(string name)
        {
            if (_exact.TryGetValue(name, out var position))
                return position;
            _loose ??= _exact.ToLookup(each => KeyOf(each.Key), each => each.Value);
            return _loose[KeyOf(name)].ToList() is [var only] ? only : null;
        }

        private static string KeyOf(string name) =>
            string.Concat(Letters.Plain(name).Where(c => !char.IsWhiteSpace(c) && c != '\''));
    }
}
