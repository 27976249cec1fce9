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
    public static IReadOnlyList<string> BuiltInNames { get; } = [.. BuiltInGame.All.Select(game => game.Name)];

    /// <summary>Reads the file and the data that it names. Nothing else here touches the disk.</summary>
    /// <param name="tables">Files that replace the data of tables and parameters.</param>
    public static GameSource Read(
        string nameOrPath,
        IReadOnlyDictionary<string, string> overrides,
        LocalCode? code = null,
        CodePage? codePage = null,
        IReadOnlyList<(string Name, string Path)>? tables = null)
    {
        code ??= LocalCode.None;
        var plugins = code.Offer.Builds;
        if (BuiltInNames.Contains(nameOrPath) || plugins.ContainsKey(nameOrPath))
        {
            return tables is [_, ..]
                ? throw new BadInputException($"Only a game file has tables to replace, and '{nameOrPath}' is none.")
                : code.Pin(new GameSource(nameOrPath, null) { Overrides = overrides });
        }

        if (!Path.Exists(nameOrPath) && nameOrPath.AsSpan().IndexOfAny("./\\") < 0)
        {
            var hint = File.Exists($"{nameOrPath}.toml")
                ? $" Did you mean '{nameOrPath}.toml'?"
                : Spelling.HintOrChoices(nameOrPath, [.. BuiltInNames, .. plugins.Keys]);
            throw new BadInputException($"There is no file or built-in game '{nameOrPath}'.{hint}");
        }

        var text = TextFile.Read(nameOrPath, Limits.FileMegabytes, codePage);
        return ReadData(new GameSource(nameOrPath, text) { Overrides = overrides }, codePage, tables ?? []);
    }

    /// <summary>Reads the data that a game's text names, from the folder of its origin, but for what is replaced.</summary>
    public static GameSource ReadData(GameSource source, CodePage? codePage, IReadOnlyList<(string Name, string Path)> tables)
    {
        var folder = Path.GetDirectoryName(source.Origin) ?? "";
        foreach (var (name, path) in tables)
        {
            using var data = DataFile.Open(path, codePage);
            source = GameData.Replace(source, Parse(source), Letters.Plain(name), data);
        }

        // A wrong guess at a code page matters only for labels: a column is otherwise not found, and digits are the same.
        var dataPage = Parse(source).Tables.Count > 0 ? codePage : new(codePage?.Encoding);
        return WithData(source, path => DataFile.Open(Path.Combine(folder, path), dataPage));
    }

    /// <summary>The source with the data that it names and lacks, from files that may be in memory.</summary>
    /// <param name="open">Opens a file by the path that the game gives, with forward slashes.</param>
    public static GameSource WithData(GameSource source, Func<string, DataFile> open) =>
        source.Text is null ? source : GameData.Read(source, Parse(source), open);

    /// <summary>A game that names external programs compiles without them, so that a client can check it for a cluster.</summary>
    public static GameModel Compile(GameSource source, LocalCode? code = null)
    {
        code ??= LocalCode.None;
        if (source.PluginBuild is not null)
            return code.Create(source);

        var builtIn = source.Text is null ? BuiltInOf(source) : null;
        var file = WithOverrides(Parse(source), source.Overrides, GeneratedIn(source));
        var compiler = new GameCompiler(file) { OnlyPlayers = source.OnlyPlayers };
        foreach (var column in file.Columns)
        {
            if (source.Columns.TryGetValue(column.Parameter, out var numbers))
                compiler.Supply(column.Parameter, Datum.List(numbers));
        }

        var named = file.Tables.Select(table => table.Name).Union(source.Tables.Keys.Order(StringComparer.Ordinal));
        foreach (var name in named.Except(source.Overrides.Keys.Select(Letters.Plain)))
        {
            if (file.Definitions.ContainsKey(name) && source.Tables.TryGetValue(name, out var data))
                compiler.Supply(name, data);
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
        : new(null, null, [.. Parse(source).Players.Select(player => player.Program?.Name).OfType<string>().Distinct()]);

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

    /// <inheritdoc cref="GameFile.Warnings"/>
    public static IReadOnlyList<string> WarningsOf(GameSource source) => source.Text is null ? [] : Parse(source).Warnings;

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
            settings = entry.Value.At.Locating(() => setting.Write(settings, text));
        }

        return settings;
    }

    private static GameFile Parse(GameSource source) =>
        source.Text is null ? BuiltInOf(source).File : source.Parsed((origin, text) => GameFileParser.Parse(origin, text));

    private static string[] GeneratedIn(GameSource source) => source.Text is null ? BuiltInOf(source).Generated : [];

    private static BuiltInGame BuiltInOf(GameSource source) =>
        BuiltInGame.All.FirstOrDefault(game => game.Name == source.Origin) ?? throw new BadInputException(
            $"There is no built-in game '{Snippet.Brief(source.Origin)}'.{Spelling.HintOrChoices(source.Origin, BuiltInNames)}");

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
}
