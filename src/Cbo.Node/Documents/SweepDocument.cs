using System.ComponentModel;
using Cbo.Actors.Runs;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Documents;

internal sealed record SweepDocument
{
    [Description("Each name of the grid, the last changing fastest, with its values as --vary takes them.")]
    public OrderedDictionary<string, string>? Vary { get; init; }

    [Description("A label for each scenario.")]
    public string[]? Labels { get; init; }

    [Description("Each name that the scenarios set, with a value for each scenario.")]
    public OrderedDictionary<string, string[]>? Scenarios { get; init; }

    public int Repeats { get; init; } = 1;

    [Description("Whether all cells of a repeat get the same seed.")]
    public bool SameSeed { get; init; }

    [Description("Whether each cell keeps its measurements by round.")]
    public bool History { get; init; }

    public static Varied ReadVaried(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } values]
            ? new(name, values)
            : throw new BadInputException($"--vary takes NAME=VALUES, as in tax=0,0.1,0.2 or tax=lin:0:1:11, not '{text}'.");

    public static int ReadRepeats(string text) =>
        Levels.Number(text) is >= 1 and <= Grid.MaxRows and var repeats && double.IsInteger(repeats)
            ? (int)repeats
            : throw new BadInputException(
                $"--repeats must be a whole number from 1 to {Printable.Count(Grid.MaxRows)}, not '{text}'.");

    public SweepDocument Varying(string name, string values) => this with { Vary = new(Vary ?? []) { [name] = values } };

    public Sweep ToSweep()
    {
        var (vary, columns) = (Vary ?? [], Scenarios ?? []);
        string[]?[] texts = [.. columns.Values, [.. vary.Values], Labels ?? []];
        if (texts.Any(values => values is null || values.Any(value => value is null)))
            throw new BadInputException("$.sweep has a null in place of a value.");

        var labels = Labels ?? ScenarioFile.Numbering(columns.Values.FirstOrDefault()?.Length ?? 0);
        return new([.. vary.Select(each => new Varied(each.Key, each.Value))])
        {
            Scenarios = Scenarios is null && Labels is null
                ? null
                : new(labels, [.. columns.Select(each => new ScenarioColumn(each.Key, each.Value))]),
            Repeats = Repeats,
            SameSeed = SameSeed,
            KeepsHistory = History,
        };
    }
}

/// <param name="Request">Submitting it again, under another name, repeats the sweep.</param>
internal sealed record SweepInputDocument(int Format, Submission Request, double SolveSeconds)
{
    public SweepInput ToInput() => new(Request.ToRequest(), TimeSpan.FromSeconds(SolveSeconds));
}

internal sealed record BatchDocument(int First, int Count, [property: Description("In cbo's own packing.")] byte[] Rows)
{
    public RowBatch ToBatch() => new(new(First, Count), Rows);
}

internal sealed record SweepSummaryDocument(
    int Format,
    string Run,
    string Kind,
    string Game,
    string Method,
    ulong Seed,
    [property: Description("complete or partial.")] string Status,
    int Done,
    int Total,
    [property: Description("How many cells have each status.")] Dictionary<string, int> Cells,
    [property: Description("How many cells have a proved verdict.")] int Proved,
    [property: Description("A hash of every cell's status and fingerprint.")] string Fingerprint,
    SecondsDocument Seconds);
