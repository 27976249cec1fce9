using Cbo.Files;
using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;
using Cbo.GameFiles;
using Cbo.GameFiles.BuiltIn;
using Cbo.Model;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>The way from a file or a built-in name to a game. Every mistake is a <see cref="BadInputException"/>.</summary>
internal static class GameLoader
{
    // A sweep compiles one text with many overrides, and a single solve reads it three times.
    private static volatile ParsedText? LastParsed;

    public static IReadOnlyList<string> BuiltInNames { get; } = [.. BuiltInGame.All.Select(game => game.Name)];

    /// <summary>Reads the file and its CSV columns. Nothing else here touches the disk.</summary>
    public static GameSource Read(
        string nameOrPath, IReadOnlyDictionary<string, string> overrides, LocalCode? code = null, CodePage? codePage = null)
    {
        code ??= LocalCode.None;
        var plugins = code.Offer.Builds;
        if (BuiltInNames.Contains(nameOrPath) || plugins.ContainsKey(nameOrPath))
            return code.Pin(new GameSource(nameOrPath, null) { Overrides = overrides });
        if (!Path.Exists(nameOrPath) && nameOrPath.AsSpan().IndexOfAny("./\\") < 0)
        {
            var hint = File.Exists($"{nameOrPath}.toml")
                ? $" Did you mean '{nameOrPath}.toml'?"
                : Spelling.HintOrChoices(nameOrPath, [.. BuiltInNames, .. plugins.Keys]);
            throw new BadInputException($"There is no file or built-in game '{nameOrPath}'.{hint}");
        }

        var text = TextFile.Read(nameOrPath, Limits.FileMegabytes, codePage);
        var source = new GameSource(nameOrPath, text) { Overrides = overrides };
        var columns = Parse(source).Columns.Where(column => !overrides.Keys.Any(name => Letters.Plain(name) == column.Parameter));

        // A wrong guess at a table's code page needs no warning: a column is then not found, and digits are the same.
        return source with { Columns = ReadColumns(Path.GetDirectoryName(nameOrPath) ?? "", columns, new(codePage?.Encoding)) };
    }

    /// <summary>A game that names external programs compiles without them, so that a client can check it for a cluster.</summary>
    public static GameModel Compile(GameSource source, LocalCode? code = null)
    {
        code ??= LocalCode.None;
        if (source.PluginBuild is not null)
            return code.Create(source);

        var builtIn = source.Text is null ? BuiltInOf(source) : null;
        var file = WithOverrides(Parse(source), source.Overrides, GeneratedIn(source));
        var compiler = new GameCompiler(file);
        foreach (var column in file.Columns)
        {
            if (source.Columns.TryGetValue(column.Parameter, out var numbers))
                compiler.Supply(column.Parameter, Datum.List(numbers));
        }

        foreach (var table in file.Tables)
        {
            var isReplaced = file.Definitions[table.Name] is ParameterDefinition { Value: not null };
            if (!isReplaced && source.Tables.TryGetValue(table.Name, out var data))
                compiler.Supply(table.Name, data);
        }

        builtIn?.Generate(new BuiltInParameters(builtIn.Name, compiler));
        var game = compiler.Compile();
        return file.Players.All(player => player.Program is null)
            ? game
            : new ProgramGame(game, compiler.Programs(), compiler.ParameterValues(), code);
    }

    /// <summary>What every process that plays the game must offer. Ask before any work starts.</summary>
    public static CodeNeeds NeedsOf(GameSource source) => source.Text is null
        ? new(source.PluginBuild is null ? null : source.Origin, source.PluginBuild, [])
        : new(null, null, [.. Parse(source).Players.Select(player => player.Program).OfType<string>().Distinct()]);

    /// <summary>The value of one <c>--set</c> that stands alone, with no file's names to refer to.</summary>
    public static Datum Evaluate(string name, string text)
    {
        var value = SetValue(name, text);
        FormulaText.CheckSize([value]);
        var parameter = new ParameterDefinition(name, new Location(value, 0), FormulaParser.ParseValue(value));
        var definitions = new Dictionary<string, Definition> { [name] = parameter };
        new NameChecker(definitions, []).Check(parameter);
        return new GameCompiler(new GameFile(name, definitions, [], [], [], null)).ValueOf(name);
    }

    public static string NameOf(GameSource source) => source.PluginBuild is null ? Parse(source).Name : source.Origin;

    /// <summary>The names that <c>--set</c> takes. Null for a plug-in's game, which only tells them by refusing others.</summary>
    public static IReadOnlyList<string>? ParametersOf(GameSource source) => source.PluginBuild is not null
        ? null
        : [.. Parse(source).Definitions.Values.OfType<ParameterDefinition>().Select(p => p.Name).Except(GeneratedIn(source))];

    /// <summary>Checks the syntax and the names in a parameter's value, without working it out.</summary>
    public static void CheckValue(GameSource source, string parameter, string value) =>
        WithOverrides(Parse(source), new Dictionary<string, string> { [parameter] = value }, GeneratedIn(source));

    /// <summary>The default settings, with the file's <c>[solver]</c> table applied.</summary>
    public static SolverSettings ReadSettings(GameSource source)
    {
        var settings = new SolverSettings();
        var given = new HashSet<string>();
        var table = source.Text is null ? null : Parse(source).Solver;
        foreach (var entry in table?.Entries.Values.AsEnumerable() ?? [])
        {
            var setting = SolverSetting.Find(entry.Name.Replace('_', '-'))
                ?? throw entry.Unknown("[solver]", [.. SolverSetting.All.Select(known => known.Name)]);
            if (!given.Add(setting.Name))
                throw entry.At.Error($"'{setting.Name}' is given twice.");
            var text = entry.Value switch
            {
                TomlScalar scalar => scalar.Text,
                TomlString word => word.Text,
                var other => throw other.At.Error($"{setting.Name} must be {setting.Expects}."),
            };
            settings = Locating(entry.Value.At, () => setting.Write(settings, text));
        }

        return settings;
    }

    private static GameFile Parse(GameSource source)
    {
        if (source.Text is null)
            return BuiltInOf(source).File;
        if (LastParsed is { } last && last.Origin == source.Origin && last.Text == source.Text)
            return last.File;
        var file = GameFileParser.Parse(source.Origin, source.Text);
        LastParsed = new ParsedText(source.Origin, source.Text, file);
        return file;
    }

    private static string[] GeneratedIn(GameSource source) => source.Text is null ? BuiltInOf(source).Generated : [];

    private static BuiltInGame BuiltInOf(GameSource source) =>
        BuiltInGame.All.FirstOrDefault(game => game.Name == source.Origin) ?? throw new BadInputException(
            $"There is no built-in game '{Snippet.Brief(source.Origin)}'.{Spelling.HintOrChoices(source.Origin, BuiltInNames)}");

    private static Dictionary<string, double[]> ReadColumns(string folder, IEnumerable<ColumnEntry> entries, CodePage codePage)
    {
        var columns = new Dictionary<string, double[]>();
        foreach (var sharing in entries.GroupBy(entry => entry.File.Text))
        {
            // A game written on Windows should open anywhere.
            var path = Path.Combine(folder, sharing.Key.Replace('\\', '/'));
            var first = sharing.First();
            var text = Locating(first.File.At, () => TextFile.Read(path, CsvTable.MaxMegabytes, codePage));
            var table = Locating(first.Column.At, () => CsvTable.Parse(path, text, [.. sharing.Select(e => e.Column.Text)]));
            foreach (var entry in sharing)
                columns[entry.Parameter] = Locating(entry.Column.At, () => table.Numbers(table.IndexOf(entry.Column.Text)));
        }

        return columns;
    }

    private static GameFile WithOverrides(GameFile file, IReadOnlyDictionary<string, string> overrides, string[] generated)
    {
        if (overrides.Count == 0)
            return file;

        FormulaText.CheckSize(overrides.Select(pair => SetValue(pair.Key, pair.Value)));
        var visible = file.Definitions.Where(pair => !generated.Contains(pair.Key)).ToDictionary();
        var replaced = new List<Definition>();
        foreach (var (typed, text) in overrides)
        {
            var (name, value) = (Letters.Plain(typed), SetValue(typed, text));
            if (visible.GetValueOrDefault(name) is not ParameterDefinition)
                throw value.Error(0, NoParameter(name, visible.Values));
            replaced.Add(visible[name] = new ParameterDefinition(name, new Location(value, 0), FormulaParser.ParseValue(value)));
        }

        var checker = new NameChecker(visible, []);
        replaced.ForEach(checker.Check);
        foreach (var name in generated)
            visible[name] = file.Definitions[name];
        var columns = file.Columns.Where(column => visible[column.Parameter] is ParameterDefinition { Value: null });
        return file with { Definitions = visible, Columns = [.. columns] };
    }

    private static Snippet SetValue(string name, string text) =>
        new(text, (_, cause) => new($"--set {Snippet.Brief($"{name}={text}")}: {cause}"));

    private static string NoParameter(string name, IEnumerable<Definition> definitions)
    {
        string[] known = [.. definitions.OfType<ParameterDefinition>().Select(parameter => parameter.Name)];
        var hint = SolverSetting.Find(name) is null || Spelling.Nearest(name, known) is not null
            ? Spelling.HintOrChoices(name, known)
            : " That is a setting of the solver, which has a flag of its own.";
        return $"The game has no parameter '{Snippet.Brief(name)}'.{hint}";
    }

    /// <summary>Gives a place in the game file to an error that has none of its own.</summary>
    private static T Locating<T>(Location at, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (BadInputException e) when (e.Place is null)
        {
            throw at.Error(e.Cause);
        }
    }

    private sealed record ParsedText(string Origin, string Text, GameFile File);
}
