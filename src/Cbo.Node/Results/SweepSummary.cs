using System.Security.Cryptography;
using System.Text;
using Cbo.Sweeps;

namespace Cbo.Node.Results;

/// <summary>What one pass over a sweep's rows tells.</summary>
internal sealed class SweepSummary
{
    private const int MostKept = 20;

    private readonly int[] _counts = new int[Enum.GetValues<CellStatus>().Length];
    private readonly int[] _proved = new int[Enum.GetValues<CellStatus>().Length];
    private readonly List<CellRow> _firstUnsolved = [];

    public int Rows => _counts.Sum();

    /// <summary>Every variable of any cell, with its position.</summary>
    public OrderedDictionary<string, int> Variables { get; } = [];

    public OrderedDictionary<string, int> Players { get; } = [];

    public OrderedDictionary<string, int> SharedConstraints { get; } = [];

    public OrderedDictionary<string, int> Outputs { get; } = [];

    /// <summary>The position of the player who chooses each variable, where the rows tell.</summary>
    public Dictionary<string, int> Owners { get; } = [];

    /// <summary>The first few rows that have a reason.</summary>
    public IReadOnlyList<CellRow> FirstUnsolved => _firstUnsolved;

    /// <summary>A hash of every row's status and fingerprint.</summary>
    public string Fingerprint { get; private set; } = "";

    /// <summary>Rows that were checked or tried, and gave no equilibrium.</summary>
    public int Unsolved => Enum.GetValues<CellStatus>().Where(status => !CellRow.IsSolved(status)).Sum(status => this[status]);

    /// <summary>Whether any row says if it is proved, which those of version 0.1 do not.</summary>
    public bool TellsOfProofs { get; private set; }

    public bool HasRegretErrors { get; private set; }

    public bool HasNotes { get; private set; }

    public bool HasMixtures { get; private set; }

    /// <summary>Where the objectives begin among a row's numbers, after the strategies.</summary>
    public int FirstObjective => Variables.Count;

    public int FirstPrice => FirstObjective + Players.Count;

    public int FirstOutput => FirstPrice + SharedConstraints.Count;

    public int this[CellStatus status] => _counts[(int)status];

    public int ProvedAmong(CellStatus status) => _proved[(int)status];

    public static SweepSummary Of(IEnumerable<CellRow> rows)
    {
        var (summary, shape) = (new SweepSummary(), CellShape.Empty);
        using var hash = SHA256.Create();
        using (var hashed = new StreamWriter(new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write), Encoding.ASCII))
        {
            foreach (var row in rows)
            {
                if (row.Shape != shape)
                    summary.Learn(shape = row.Shape);
                summary.Count(row);
                hashed.Write($"{row.Status.Word()} {row.Fingerprint}\n");
            }
        }

        summary.Fingerprint = Convert.ToHexStringLower(hash.Hash.AsSpan(0, 16));
        return summary;
    }

    private void Count(CellRow row)
    {
        _counts[(int)row.Status]++;
        _proved[(int)row.Status] += row.Proved is true ? 1 : 0;
        TellsOfProofs |= row.Proved is not null;
        HasRegretErrors |= !double.IsNaN(row.RegretError);
        HasNotes |= row.Notes != "";
        HasMixtures |= row.Mixtures.Length > 0;
        if (row.Reason != "" && _firstUnsolved.Count < MostKept)
            _firstUnsolved.Add(new(row.Index, row.Status, row.Reason));
    }

    private void Learn(CellShape shape)
    {
        foreach (var name in shape.Variables)
            Variables.TryAdd(name, Variables.Count);
        foreach (var name in shape.Players)
            Players.TryAdd(name, Players.Count);
        foreach (var text in shape.SharedConstraints)
            SharedConstraints.TryAdd(text, SharedConstraints.Count);
        foreach (var name in shape.Outputs)
            Outputs.TryAdd(name, Outputs.Count);

        // Rows of version 0.1 have no dimensions, but as many players as variables leave no doubt.
        var owners = shape.Players.Length == shape.Variables.Length
            ? shape.Players
            : shape.Players.Zip(shape.Dimensions, Enumerable.Repeat).SelectMany(names => names);
        foreach (var (variable, player) in shape.Variables.Zip(owners))
            Owners.TryAdd(variable, Players[player]);
    }
}

/// <summary>Lays a row's numbers out in the summary's order, with NaN for what it lacks.</summary>
internal sealed class RowLayout(SweepSummary summary)
{
    private readonly double[] _numbers = new double[summary.FirstOutput + summary.Outputs.Count];
    private CellShape? _shape;
    private int[] _places = [];

    /// <summary>The array is used again for the next row.</summary>
    public double[] NumbersOf(CellRow row)
    {
        if (row.Shape != _shape)
        {
            var (variables, players, constraints) = _shape = row.Shape;
            _places =
            [
                .. variables.Select(name => summary.Variables[name]),
                .. players.Select(name => summary.FirstObjective + summary.Players[name]),
                .. constraints.Select(text => summary.FirstPrice + summary.SharedConstraints[text]),
                .. row.Shape.Outputs.Select(name => summary.FirstOutput + summary.Outputs[name]),
            ];
            Array.Fill(_numbers, double.NaN);
        }

        double[] own = [.. row.Strategies, .. row.Objectives, .. row.ShadowPrices, .. row.Outputs];
        for (var k = 0; k < _places.Length; k++)
            _numbers[_places[k]] = own[k];
        return _numbers;
    }
}
