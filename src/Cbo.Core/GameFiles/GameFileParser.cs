using Cbo.Files;
using Cbo.Formulas;
using Cbo.Formulas.Syntax;

namespace Cbo.GameFiles;

/// <summary>Reads the tables and keys of a game file.</summary>
internal sealed class GameFileParser
{
    private const int MostWarnings = 5;

    private readonly Dictionary<string, Definition> _definitions = [];
    private readonly List<ColumnEntry> _columns = [];
    private readonly List<TableEntry> _tables = [];

    /// <param name="generated">Parameters that the text uses and a built-in game supplies.</param>
    public static GameFile Parse(string origin, string text, params string[] generated)
    {
        TextFile.CheckSize(origin, text.Length, Limits.FileMegabytes);
        var root = TomlReader.Read(origin, text);
        FormulaText.CheckSize(TextsIn(root));
        var parser = new GameFileParser();
        foreach (var name in generated)
            parser.Define(new ParameterDefinition(name, root.At, null));
        var file = parser.FileOf(root, Path.GetFileNameWithoutExtension(origin));
        file.CheckNames();
        return file with { Warnings = [.. TextsIn(root).SelectMany(ThousandsSeparators.Warnings).Take(MostWarnings)] };
    }

    private static IEnumerable<Snippet> TextsIn(TomlNode node) => node switch
    {
        TomlString text => [text.Content],
        TomlArray list => list.Items.Where(item => item is not TomlScalar).SelectMany(TextsIn),
        TomlTable table => table.Entries.Values.SelectMany(
            entry => entry.Name.Contains('(') ? TextsIn(entry.Value).Prepend(entry.Key) : TextsIn(entry.Value)),
        _ => [],
    };

    private GameFile FileOf(TomlTable root, string defaultName)
    {
        root.AllowOnly(
            "a game file", "name", "constraints", "tables", "sets", "parameters", "formulas", "players", "outputs", "solver");
        foreach (var entry in EntriesOf(root, "tables"))
            Define(TableOf(entry));
        foreach (var entry in EntriesOf(root, "sets"))
            Define(SetOf(entry));
        foreach (var entry in EntriesOf(root, "parameters"))
            Define(ParameterOf(entry));
        foreach (var entry in EntriesOf(root, "formulas"))
            Define(FormulaOf(entry));

        if (root["players"] is not TomlArray { Items.Count: > 0 } tables)
            throw (root["players"] ?? root).At.Error("A game needs one or more [[players]] tables, with double brackets.");
        var players = tables.Items.Select((item, i) => PlayerOf(Table(item, "A player", "[[players]]"), i + 1)).ToList();
        var names = new HashSet<string>();
        if (players.Find(player => !names.Add(player.Name)) is { } twin)
            throw twin.At.Error($"Two [[players]] tables are named '{Snippet.Brief(twin.Name)}'.");
        ProgramEntry.DemandAgreement(players.Select(player => player.Program).OfType<ProgramEntry>());

        var name = root["name"] is { } given ? Text(given, "name").Text : defaultName;
        return new GameFile(name, _definitions, _columns, players, ConstraintsOf(root), Section(root, "solver"))
        {
            Tables = _tables,
            Outputs = [.. EntriesOf(root, "outputs").Select(OutputOf)],
        };
    }

    private TableDefinition TableOf(TomlEntry entry)
    {
        const string Example = "{ csv = \"file.csv\", key = \"name\" }";
        var name = NameOf(entry);
        var table = Table(entry.Value, $"'{name}'", Example);
        table.AllowOnly($"the table '{name}'", "csv", "xlsx", "sheet", "key");
        var (file, isWorkbook, sheet) = FileOf(entry, table, $"{name} = {Example}");
        _tables.Add(new TableEntry(name, file, isWorkbook, sheet, table["key"] is { } key ? Text(key, "key") : null, false));
        return new TableDefinition(name, entry.At);
    }

    private static SetDefinition SetOf(TomlEntry entry) => new(NameOf(entry), entry.At, entry.Value switch
    {
        TomlArray list => new Comprehension(new ListLiteral(list.At, [.. list.Items.Select(MemberOf)]), []),
        TomlString text => FormulaParser.ParseSet(text.Content),
        var other => throw other.At.Error("A set is a list such as [\"coal\", \"gas\"], a range such as \"1..7\", "
            + "or a column such as \"plants.owner\"."),
    });

    private static Expr MemberOf(TomlNode item) => item switch
    {
        TomlString label => new LabelLiteral(item.At, label.Text.Trim()),
        TomlScalar { Number: { } number } => new Literal(item.At, number),
        _ => throw item.At.Error("A member of a set is a number, or a label in quotes."),
    };

    private static OutputEntry OutputOf(TomlEntry entry)
    {
        if (entry.Name.Contains('('))
            throw entry.At.Error("An output's indexes go in its formula, as in price = \"price(t) for t in hours\".");
        NameOf(entry);
        return new OutputEntry(entry.Name, entry.Value is TomlString text
            ? FormulaParser.ParseComprehension(text.Content)
            : new Comprehension(Formula(entry.Value), []));
    }

    private ParameterDefinition ParameterOf(TomlEntry entry)
    {
        var name = NameOf(entry);
        if (entry.Value is not TomlTable table)
            return new ParameterDefinition(name, entry.At, ValueOf(entry.Value));

        table.AllowOnly($"the parameter '{name}'", "csv", "xlsx", "sheet", "column");
        var (file, isWorkbook, sheet) = FileOf(entry, table, $"{name} = {{ csv = \"file.csv\", column = \"its heading\" }}");
        if (table["column"] is { } column)
            _columns.Add(new ColumnEntry(name, file, isWorkbook, sheet, Text(column, "column")));
        else
            _tables.Add(new TableEntry(name, file, isWorkbook, sheet, Key: null, IsMatrix: true));
        return new ParameterDefinition(name, entry.At, null);
    }

    private static (TomlString File, bool IsWorkbook, TomlString? Sheet) FileOf(
        TomlEntry entry, TomlTable table, string example) =>
        (table["csv"], table["xlsx"], table["sheet"]) switch
        {
            (null, null, _) => throw entry.At.Error($"This needs a csv or an xlsx file, as in {example}."),
            ({ }, { } second, _) => throw second.At.Error("Data comes from csv or from xlsx, not both."),
            ({ }, _, { } sheet) => throw sheet.At.Error("A CSV file has no sheets. For a workbook, write xlsx in place of csv."),
            ({ } csv, _, _) => (Text(csv, "csv"), false, null),
            (_, { } xlsx, var sheet) => (Text(xlsx, "xlsx"), true, sheet is null ? null : Text(sheet, "sheet")),
        };

    private static FormulaDefinition FormulaOf(TomlEntry entry)
    {
        if (!entry.Name.Contains('('))
            return new FormulaDefinition(NameOf(entry), entry.At, [], Formula(entry.Value));

        if (FormulaParser.ParseFormula(entry.Key) is not Call call || !call.Parts.All(part => part is Reference { Parts: [] }))
            throw entry.At.Error("A formula's arguments are plain names, as in \"spend(j)\".");
        string[] arguments = [.. call.Parts.Select(part => ((Reference)part).Name)];
        if (arguments.Length > Limits.Locals)
            throw Limits.Passed(entry.At, "This formula has more arguments", Limits.Locals);
        if (arguments.Distinct().Count() < arguments.Length)
            throw entry.At.Error($"Two arguments of '{call.Name}' have the same name.");
        return new FormulaDefinition(call.Name, entry.At, arguments, Formula(entry.Value));
    }

    private PlayerEntry PlayerOf(TomlTable table, int number)
    {
        table.AllowOnly("[[players]]", "name", "for", "stage", "variables", "maximize", "minimize", "constraints");
        var group = LoopsOf(table);
        var name = table["name"] is { } given ? Limits.CheckedName(given.At, Text(given, "name").Text) : $"player{number}";
        if (string.IsNullOrWhiteSpace(name))
            throw table["name"]!.At.Error("A player's name can't be blank.");
        if (table["variables"] is not TomlTable { Entries.Count: > 0 } variables)
            throw (table["variables"] ?? table).At.Error("A player needs a variable, such as variables.x = { min = 0 }.");

        var objective = (table["maximize"], table["minimize"]) switch
        {
            (null, null) => throw table.At.Error($"The player '{Snippet.Brief(name)}' needs a formula to maximize or minimize."),
            ({ }, { } second) => throw second.At.Error("A player has maximize or minimize, not both."),
            var (first, second) => (first ?? second)!,
        };
        var own = variables.Entries.Values.Select(variable => VariableOf(variable, group, StageOf(table) ?? 1)).ToList();
        var program = objective is TomlTable external ? ProgramEntry.Parse(external) : null;
        var formula = program is null ? Formula(objective) : new Literal(objective.At, 0);
        return new PlayerEntry(
            name, (table["name"] ?? table).At, group, own, formula, table["maximize"] is not null, ConstraintsOf(table))
        {
            Program = program,
        };
    }

    private VariableEntry VariableOf(TomlEntry entry, IReadOnlyList<Loop> group, int playersStage)
    {
        var name = NameOf(entry);
        var table = Table(entry.Value, $"The variable '{name}'", "{ min = 0, max = 1 }, or {} for no bounds");
        table.AllowOnly(
            $"the variable '{name}'",
            "min", "max", "integer", "values", "stage", "search", "start", "spread", "equilibrium", "for");
        var isInteger = Flag(table, "integer");
        if (isInteger && table["values"] is { } listed)
            throw listed.At.Error("A variable has integer = true or values, not both.");
        var vector = LoopsOf(table);
        if (vector.FirstOrDefault(loop => group.Any(outer => outer.Index == loop.Index)) is { } clash)
            throw clash.At.Error($"'{clash.Index}' already numbers the players of this group. Use another index.");
        var search = table["search"] switch
        {
            null => null,
            TomlArray { Items: [_, _] ends } => ends,
            var other => throw other.At.Error("search takes two numbers, as in search = [0, 100]."),
        };

        var definition = new VariableDefinition(name, entry.At, group.Count + vector.Count);
        if (_definitions.GetValueOrDefault(name) is not VariableDefinition { Rank: > 0 } shared)
            Define(definition);
        else if (shared.Rank != definition.Rank)
            throw entry.At.Error($"'{name}' is already the name of a variable with another number of indexes.");
        return new VariableEntry(entry.Name, definition, vector)
        {
            Min = Optional(table["min"]),
            Max = Optional(table["max"]),
            SearchFrom = Optional(search?[0]),
            SearchTo = Optional(search?[1]),
            Start = Optional(table["start"]),
            Spread = Optional(table["spread"]),
            Equilibrium = Optional(table["equilibrium"]),
            Stage = StageOf(table) ?? playersStage,
            IsInteger = isInteger,
            Values = table["values"] is { } values ? ValuesOf(values) : null,
        };

        static Expr? Optional(TomlNode? node) => node is null ? null : Formula(node);
    }

    private static Expr ValuesOf(TomlNode node) => node switch
    {
        TomlArray list => new ListLiteral(node.At, [.. list.Items.Select(Formula)]),
        TomlString text when ValueOf(text) is (ListLiteral or Reference or CellReference) and var list => list,
        _ => throw node.At.Error("values is a list such as [0, 2.5, 4], or the name of a list, a set or a column in quotes."),
    };

    private static int? StageOf(TomlTable table) => table["stage"] switch
    {
        null => null,
        TomlScalar { Number: (1 or 2) and { } stage } => (int)stage,
        var other => throw other.At.Error("stage is 1 or 2, without quotes: a game has at most two stages."),
    };

    private static bool Flag(TomlTable table, string key) => table[key] switch
    {
        null or TomlScalar { Text: "false" } => false,
        TomlScalar { Text: "true" } => true,
        var other => throw other.At.Error($"{key} is true or false, without quotes."),
    };

    private static List<ConstraintFormula> ConstraintsOf(TomlTable table) => table["constraints"] switch
    {
        null => [],
        TomlArray list => [.. list.Items.Select(item => FormulaParser.ParseConstraint(Text(item, "A constraint").Content))],
        var other => throw other.At.Error("constraints is a list, as in constraints = [\"x + y <= 1\"]."),
    };

    private static IReadOnlyList<Loop> LoopsOf(TomlTable table) =>
        table["for"] is { } text ? FormulaParser.ParseLoops(Text(text, "for").Content) : [];

    private void Define(Definition definition)
    {
        if (Functions.IsKeyword(definition.Name))
            throw definition.At.Error($"'{definition.Name}' is a word of the formula language. Choose another name.");
        if (!_definitions.TryAdd(definition.Name, definition))
        {
            var kind = _definitions[definition.Name].Kind;
            throw definition.At.Error($"'{definition.Name}' is already the name of {kind}. A name is unique in the game.");
        }
    }

    private static string NameOf(TomlEntry entry)
    {
        if (entry is { Name: "constraints", Value: TomlArray })
            throw entry.At.Error("Shared constraints go at the top of the file, above the first [table].");
        return entry.Name is [var first, ..] && FormulaText.StartsName(first) && entry.Name.All(FormulaText.ContinuesName)
            ? Letters.Plain(Limits.CheckedName(entry.At, entry.Name))
            : throw entry.At.Error($"'{Snippet.Brief(entry.Name)}' can't be a name: use a letter, then letters, digits or _.");
    }

    private static Expr ValueOf(TomlNode node) => node switch
    {
        TomlArray list => new ListLiteral(node.At, [.. list.Items.Select(ValueOf)]),
        TomlString text => FormulaParser.ParseValue(text.Content),
        _ => Formula(node),
    };

    private static Expr Formula(TomlNode node) => node switch
    {
        TomlScalar { Number: { } number } => new Literal(node.At, number),
        TomlString text => FormulaParser.ParseFormula(text.Content),
        _ => throw node.At.Error("Expected a number, or a formula in quotes."),
    };

    private static TomlString Text(TomlNode node, string what) =>
        node as TomlString ?? throw node.At.Error($"{what} must be text in quotes.");

    private static TomlTable Table(TomlNode node, string what, string example) =>
        node as TomlTable ?? throw node.At.Error($"{what} must be a table, such as {example}.");

    private static TomlTable? Section(TomlTable root, string key) => root[key] is { } node ? Table(node, key, $"[{key}]") : null;

    private static IEnumerable<TomlEntry> EntriesOf(TomlTable root, string section) =>
        Section(root, section)?.Entries.Values.AsEnumerable() ?? [];
}
