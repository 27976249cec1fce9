using Cbo.Files;
using Cbo.Formulas;
using Cbo.Games;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>A name that takes different values in different cells.</summary>
/// <param name="Setting">Null for a game's parameter.</param>
/// <param name="Stride">How many cells in a row share a value.</param>
internal sealed record Factor(string Name, SolverSetting? Setting, Levels Levels, int Stride)
{
    public const string SolverPrefix = "solver.";

    public int LevelIn(int cell) => cell / Stride % Levels.Count;

    public string ValueIn(int cell) => Levels[LevelIn(cell)];
}

/// <summary>
/// The rows of a sweep: one for each cell and repeat, numbered from 0, with a cell's repeats together. Any row's request
/// follows from its number alone. Safe to share between threads.
/// </summary>
internal sealed class Grid
{
    public const int MaxRows = 100_000_000;

    /// <summary>Each costs a compilation, and all may be invalid.</summary>
    private const int MostCellsTried = 1000;

    private readonly Factor? _seeds;
    private readonly Lazy<GameModel> _firstGame;

    /// <exception cref="BadInputException">A name or a range is wrong, or there are too many cells.</exception>
    public Grid(SolveRequest request)
    {
        (Request, Sweep) = (request, request.Sweep ?? throw new ArgumentException("It is no sweep.", nameof(request)));
        _firstGame = new(() => GameLoader.Compile(SourceOf(0), Code));
        var (varied, cells) = (new List<Factor>(), 1.0);
        foreach (var (name, values) in Sweep.Varied.Reverse())
        {
            var setting = SettingOf(name);
            varied.Add(new(name, setting, Parse(name, values, setting), (int)cells));
            cells *= varied[^1].Levels.Count;
        }

        varied.Reverse();
        var (labels, columns) = Sweep.Scenarios ?? new([], []);
        if (Sweep.Scenarios is not null && (labels.Count == 0 || columns.Any(column => column.Values.Count != labels.Count)))
            throw new BadInputException("There must be a scenario, and each must have a label and a value in every column.");
        Scenario = labels.Count > 0 ? new("scenario", null, Levels.Of(labels), (int)cells) : null;
        Axes = varied;
        Factors = [.. columns.Select(c => new Factor(c.Name, SettingOf(c.Name), Levels.Of(c.Values), (int)cells)), .. varied];
        Columns = Scenario is null ? Factors : [Scenario, .. Factors];

        var rows = cells * Math.Max(1, labels.Count) * Sweep.Repeats;
        if (Sweep.Repeats < 1)
            throw new BadInputException("There are no repeats.");
        Rows = rows <= MaxRows ? (int)rows : throw TooMany(rows);
        _seeds = Factors.FirstOrDefault(factor => factor.Setting?.Name == "seed");
        if (_seeds is not null && (Sweep.Repeats > 1 || Sweep.SameSeed))
            throw new BadInputException("solver.seed gives each cell its seed, which leaves none to --repeats or --same-seed.");
    }

    public SolveRequest Request { get; }

    public Sweep Sweep { get; }

    public int Rows { get; }

    /// <summary>The plug-ins and programs of this process, for a game that needs them.</summary>
    public LocalCode? Code { get; init; }

    /// <summary>The scenarios' labels, if there are scenarios.</summary>
    public Factor? Scenario { get; }

    /// <summary>The names that are crossed with each other.</summary>
    public IReadOnlyList<Factor> Axes { get; }

    /// <summary>The scenarios' columns, and then <see cref="Axes"/>.</summary>
    public IReadOnlyList<Factor> Factors { get; }

    /// <summary>What tells the cells of a table apart: the label and the factors.</summary>
    public IReadOnlyList<Factor> Columns { get; }

    public static BadInputException TooMany(double rows)
    {
        var count = rows <= 1e15 ? Limits.Text((long)rows) : "over 1e15";
        return new($"That makes {count} cells, more than the limit of {Limits.Text(MaxRows)}.");
    }

    public int CellOf(int row) => row / Sweep.Repeats;

    public int RepeatOf(int row) => row % Sweep.Repeats;

    /// <summary>A derived seed has at most 15 digits, all of which a spreadsheet keeps.</summary>
    public ulong SeedOf(int row) => _seeds is not null
        ? _seeds.Setting!.TryWrite(Request.Settings, _seeds.ValueIn(CellOf(row)))?.Seed ?? 0
        : NoisePurpose.Cells.Key(Request.Settings.Seed).With(RepeatOf(row)).With(Sweep.SameSeed ? -1 : CellOf(row)).Bits >> 16;

    /// <summary>What <c>cbo solve</c> would make of the row's values and seed.</summary>
    /// <exception cref="BadInputException">A setting does not allow its value.</exception>
    public SolveRequest RequestOf(int row)
    {
        var settings = Request.Settings with { Seed = SeedOf(row) };
        foreach (var factor in Factors)
            settings = factor.Setting?.Write(settings, factor.ValueIn(CellOf(row))) ?? settings;
        return new(SourceOf(row), settings);
    }

    /// <summary>The first cell's game is compiled once, for the checks and for every row that has it.</summary>
    public GameModel Compile(int row) => GameOf(row) == 0 ? _firstGame.Value : GameLoader.Compile(SourceOf(row), Code);

    /// <summary>Rows with the same number here have the same game.</summary>
    public int GameOf(int row) =>
        Factors.Where(factor => factor.Setting is null).DistinctBy(factor => (factor.Stride, factor.Levels.Count))
            .Sum(factor => factor.LevelIn(CellOf(row)) * factor.Stride);

    /// <summary>Refuses what would be a mistake in every cell. A value that is wrong for its own cell only makes a row.</summary>
    public void Check()
    {
        var seen = new HashSet<string>();
        foreach (var factor in Factors)
        {
            var name = factor.Setting is { } setting ? Factor.SolverPrefix + setting.Name : Letters.Plain(factor.Name);
            if (!seen.Add(name))
                throw new BadInputException($"'{Snippet.Brief(factor.Name)}' is varied twice.");
            if (Request.Game.Overrides.Keys.Any(set => Letters.Plain(set) == name))
                throw new BadInputException($"'{Snippet.Brief(factor.Name)}' is both varied and given by --set. Drop one.");
            CheckValues(factor);
        }

        var hasEveryMethod = Factors.Any(factor => factor.Setting?.Name == "method");
        if (!hasEveryMethod
            && Factors.FirstOrDefault(f => f.Setting?.Method is { } only && only != Request.Settings.Method) is { } idle)
        {
            var method = idle.Setting!.Method.ToString()!.ToLowerInvariant();
            throw new BadInputException($"{idle.Name} has no effect on this method. Drop it, or add --method {method}.");
        }

        if (RefusalOf(0) is not { } first)
            return;
        if (IsInTheGameItself(first))
            throw first;

        // A list in place of a number, say, spoils every cell. The search ends at the first cell that is valid.
        var cells = CellOf(Rows);
        if (cells <= MostCellsTried && Enumerable.Range(1, cells - 1).All(cell => RefusalOf(cell * Sweep.Repeats) is not null))
            throw new BadInputException($"No cell can be solved. The first has {Snippet.Brief(Describe(0))}. {first.Message}");
    }

    /// <summary>"tax = 0.2, n = 5".</summary>
    public string Describe(int row) => string.Join(", ", Columns
        .Where(factor => factor == Scenario || Axes.Contains(factor))
        .Select(factor => $"{factor.Name} = {factor.ValueIn(CellOf(row))}")
        .DefaultIfEmpty($"repeat {Limits.Text(RepeatOf(row) + 1)}"));

    /// <summary>Why <c>cbo solve</c> would refuse the row's values, if it would.</summary>
    public BadInputException? RefusalOf(int row) => Refusal(() => RequestOf(row).Settings, () => Compile(row));

    private GameSource SourceOf(int row)
    {
        var overrides = Request.Game.Overrides.ToDictionary();
        foreach (var factor in Factors.Where(factor => factor.Setting is null))
            overrides[factor.Name] = factor.ValueIn(CellOf(row));
        return Request.Game with { Overrides = overrides };
    }

    /// <summary>Whether neither the last cell's values nor the game's own change the first cell's error.</summary>
    private bool IsInTheGameItself(BadInputException error)
    {
        // Side by side, since an error may take long to reach.
        var last = Task.Run(() => RefusalOf(Rows - 1));
        var own = Request.Game.PluginBuild is null
            ? Refusal(() => Request.Settings, () => GameLoader.Compile(Request.Game, Code))
            : error;
        return last.GetAwaiter().GetResult()?.Message == error.Message && own?.Message == error.Message;
    }

    private static BadInputException? Refusal(Func<SolverSettings> readSettings, Func<GameModel> compile)
    {
        try
        {
            var settings = readSettings();
            Methods.Create(compile(), settings);
            return null;
        }
        catch (BadInputException refusal)
        {
            return refusal;
        }
    }

    private static SolverSetting? SettingOf(string name)
    {
        if (!name.StartsWith(Factor.SolverPrefix, StringComparison.Ordinal))
            return null;
        var known = SolverSetting.All.Select(setting => Factor.SolverPrefix + setting.Name).ToList();
        return SolverSetting.Find(name[Factor.SolverPrefix.Length..].Replace('_', '-'))
            ?? throw new BadInputException($"There is no setting '{Snippet.Brief(name)}'.{Spelling.HintOrChoices(name, known)}");
    }

    private static Levels Parse(string name, string values, SolverSetting? setting)
    {
        try
        {
            return Levels.Parse(values, whole: setting is not null && setting.TryWrite(new(), "1.5") is null);
        }
        catch (BadInputException mistake)
        {
            throw new BadInputException($"--vary {Snippet.Brief($"{name}={values}")}: {mistake.Cause}");
        }
    }

    private void CheckValues(Factor factor)
    {
        var levels = factor.Levels;
        var words = Enumerable.Range(0, levels.Spacing == Spacing.Listed ? levels.Count : 0)
            .Select(level => levels[level]).Where(value => Levels.Number(value) is null).Distinct();
        if (factor.Setting is { } setting)
        {
            foreach (var word in setting.TryWrite(new(), "1") is null ? words.Append(levels[0]) : words)
                setting.Write(Request.Settings, word);
            return;
        }

        if (GameLoader.ParametersOf(Request.Game) is not { } parameters)
            return;
        if (!parameters.Contains(Letters.Plain(factor.Name)))
        {
            var hint = SolverSetting.Find(factor.Name) is not null ? $" Did you mean '{Factor.SolverPrefix}{factor.Name}'?"
                : factor.Name.Contains('[') ? " To vary one entry of a list, give that entry a parameter of its own."
                : Spelling.HintOrChoices(factor.Name, parameters);
            throw new BadInputException($"The game has no parameter '{Snippet.Brief(factor.Name)}' to vary.{hint}");
        }

        foreach (var word in words)
        {
            try
            {
                GameLoader.CheckValue(Request.Game, factor.Name, word);
            }
            catch (BadInputException mistake) when (Axes.Contains(factor))
            {
                // Its own message would blame a --set that nobody typed.
                var cause = mistake.Cause.Replace($"--set {Snippet.Brief($"{factor.Name}={word}")}: ", "");
                throw new BadInputException($"--vary {factor.Name} can't be '{Snippet.Brief(word)}'. {cause} {Levels.Forms}");
            }
        }
    }
}
