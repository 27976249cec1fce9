using System.Collections;
using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;

namespace Cbo.GameFiles;

/// <param name="Excesses">The program of <paramref name="Constraints"/>, or null if there are none.</param>
internal readonly record struct PlayerPlan(LaneProgram Cost, LaneProgram? Excesses, ArraySegment<int> Constraints);

/// <summary>Every player's plan, in flat arrays. Players are added in order, and then the plans are finished once.</summary>
internal sealed class PlayerPlans(int players) : IReadOnlyList<PlayerPlan>
{
    // A pair for each run of like players.
    private readonly List<(LaneCode Cost, LaneCode? Excesses)> _codes = [];
    private readonly ChunkedList<int> _listedConstraints = new();

    // One more than the players, so that each entry's ranges end where the next one's start.
    private readonly Entry[] _entries = new Entry[players + 1];

    // For each player: its cost's inputs, its excesses' inputs, and its cost's offset. Then the sides of the constraints.
    private int[] _positions = [];
    private int[] _constraints = [];

    public int Count { get; private set; }

    public bool HasGuards => _codes.Exists(codes => (codes.Cost.Guarded ?? codes.Excesses?.Guarded) is not null);

    /// <summary>The nodes that will become positions. The <see cref="ProgramExtractor"/> adds the inputs.</summary>
    public ChunkedList<int> Nodes { get; } = new();

    public PlayerPlan this[int player]
    {
        get
        {
            var (entry, next) = (_entries[player], _entries[player + 1]);
            var (cost, excesses) = _codes[entry.Codes];
            return new PlayerPlan(
                new LaneProgram(cost, Segment(_positions, entry.CostInputs, entry.ExcessInputs)),
                excesses is null ? null : new LaneProgram(excesses, Segment(_positions, entry.ExcessInputs, next.CostInputs - 1)),
                Segment(_constraints, entry.Constraints, next.Constraints));

            static ArraySegment<int> Segment(int[] all, int start, int end) => new(all, start, end - start);
        }
    }

    /// <summary>Where among the tape's values the player's cost offset is.</summary>
    public int OffsetOf(int player) => _positions[_entries[player + 1].CostInputs - 1];

    /// <summary>Where among the tape's values a constraint's excess and right-hand side are.</summary>
    public (int Excess, int Right) SidesOf(int constraint)
    {
        var first = _entries[Count].CostInputs + (2 * constraint);
        return (_positions[first], _positions[first + 1]);
    }

    /// <summary>Adds a player, whose inputs are the newest of the <see cref="Nodes"/>.</summary>
    /// <param name="excessInputs">Where those of the excesses start.</param>
    /// <param name="offset">The node of the cost's offset.</param>
    public void Add(LaneCode cost, LaneCode? excesses, int excessInputs, int offset, ReadOnlySpan<int> constraints)
    {
        var codes = Count == 0 ? -1 : _entries[Count - 1].Codes;
        if (codes < 0 || !ReferenceEquals(_codes[codes].Cost, cost) || !ReferenceEquals(_codes[codes].Excesses, excesses))
        {
            codes = _codes.Count;
            _codes.Add((cost, excesses));
        }

        Nodes.Add(offset);
        foreach (var constraint in constraints)
            _listedConstraints.Add(constraint);
        _entries[Count] = _entries[Count] with { Codes = codes, ExcessInputs = excessInputs };
        _entries[++Count] = new Entry(0, Nodes.Count, 0, _listedConstraints.Count);
    }

    /// <param name="sides">The nodes of each constraint's excess and right-hand side, in pairs.</param>
    public Tape Finish(Graph graph, List<int> sides)
    {
        sides.ForEach(side => Nodes.Add(side));
        (var tape, _positions) = Tape.Record(graph, Nodes);
        _constraints = [.. Enumerable.Range(0, _listedConstraints.Count).Select(k => _listedConstraints[k])];
        Nodes.Clear();
        _listedConstraints.Clear();
        return tape;
    }

    public IEnumerator<PlayerPlan> GetEnumerator() => Enumerable.Range(0, Count).Select(player => this[player]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Where a player's codes are, and where each of its ranges starts.</summary>
    private readonly record struct Entry(int Codes, int CostInputs, int ExcessInputs, int Constraints);
}
