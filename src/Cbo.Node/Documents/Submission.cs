using System.ComponentModel;
using System.Text.Json;
using Cbo.Files;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Node.Documents;

/// <summary>A run's whole input. It carries text and numbers, and none of its names is ever opened as a path.</summary>
internal sealed record Submission
{
    private const int LongestGameName = 4096;

    public int Format { get; init; } = Json.Format;

    [Description("The run's id. A repeat under the same name never runs twice.")]
    public string? Name { get; init; }

    [Description("A built-in or plug-in game or, with text, what messages should call the game file.")]
    public string? Game { get; init; }

    [Description("The game file.")]
    public string? Text { get; init; }

    [Description("For a plug-in's game, the build that the nodes must have. The default is the one that they have.")]
    public string? Build { get; init; }

    [Description("Parameters to replace, each with a number, a list or a formula.")]
    public Dictionary<string, JsonElement>? Set { get; init; }

    [Description("The numbers of each parameter that names a CSV column.")]
    public Dictionary<string, double[]>? Columns { get; init; }

    [Description("The CSV files and workbooks that the game file reads, under the names that it gives them.")]
    public Dictionary<string, FileDocument>? Files { get; init; }

    [Description("In place of files, the tables and matrices as cbo has read them, under their names in the game.")]
    public Dictionary<string, TableDocument>? Tables { get; init; }

    [Description("Solver settings, which win over the game file's.")]
    public Dictionary<string, JsonElement>? Settings { get; init; }

    [Description("A value for each variable, in the game's order, to verify in place of solving.")]
    public double[]? Profile { get; init; }

    [Description("What to vary, which makes the run a sweep.")]
    public SweepDocument? Sweep { get; init; }

    /// <summary>The request to run, with all its data.</summary>
    /// <param name="codePage">For files that are not Unicode.</param>
    public SolveRequest ToRunnableRequest(CodePage codePage)
    {
        var request = ToRequest();
        return request with { Game = request.Game.WithFiles(Files, codePage) };
    }

    /// <summary>Within a result, it may lack its tables.</summary>
    public SolveRequest ToRequest()
    {
        if (Format != Json.Format)
            throw new BadInputException($"The submission has format {Format}, but this cbo knows only format {Json.Format}.");
        if (Game is not { Length: > 0 and <= LongestGameName })
            throw new BadInputException("Send a game file as the body, or name a built-in game, as in ?game=rastrigin.");
        if (Columns?.FirstOrDefault(each => each.Value is not [_, ..] || !each.Value.All(double.IsFinite)).Key is { } faulty)
            throw new BadInputException($"The column '{Snippet.Brief(faulty)}' must be a list of finite numbers.");

        var source = new GameSource(Game, Text?.Replace("\r\n", "\n"))
        {
            Overrides = (Set ?? []).ToDictionary(each => each.Key, each => TextOf(each.Value, $"set.{each.Key}")),
            Columns = Columns ?? [],
            PluginBuild = Text is null ? Build : null,
        }.WithTables(Tables);
        var settings = Applied(GameLoader.ReadSettings(source));
        if (Profile is not null && Sweep is not null)
            throw new BadInputException("A submission takes a profile or a sweep, not both.");
        return Profile is null
            ? new(source, settings) { Sweep = Sweep?.ToSweep() }
            : new(source, settings with { Verify = true, Equilibria = null }) { Profile = Profile };
    }

    /// <summary>As a flag would give it: a string without its quotes, and anything else as it is written.</summary>
    private static string TextOf(JsonElement value, string field)
    {
        try
        {
            return value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();
        }
        catch (InvalidOperationException)
        {
            throw new BadInputException($"$.{Snippet.Brief(field)} is not valid Unicode.");
        }
    }

    private SolverSettings Applied(SolverSettings settings)
    {
        foreach (var (name, value) in Settings ?? [])
        {
            var setting = SolverSetting.Find(name.Replace('_', '-')) ?? throw new BadInputException(
                $"There is no solver setting '{Snippet.Brief(name)}'."
                + Spelling.HintOrChoices(name, [.. SolverSetting.All.Select(known => known.Name)]));
            if (value.ValueKind != JsonValueKind.Null)
                settings = setting.Write(settings, TextOf(value, $"settings.{name}"));
        }

        return settings;
    }
}
