using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cbo.Files;
using Cbo.Formulas;
using Cbo.Formulas.Expansion;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Formulas.Syntax;
using Cbo.Model;

namespace Cbo.GameFiles;

/// <summary>Makes a game from a parsed file: all formulas into one graph, then a program for each player out of that.</summary>
internal sealed class GameCompiler
{
    private const int StepsPerOutput = 10;

    // Some hundred megabytes of graph. Left to itself, the collector would let the solver's arrays pile up on top of them.
    private const int NodesWorthCollecting = 2_000_000;

    private readonly GameFile _file;
    private readonly StepBudget _budget;
    private readonly Graph _graph;
    private readonly Expander _expander;
    private readonly PlayerExpander _players;

    /// <param name="memory">In bytes. The default is all that the machine has.</param>
    public GameCompiler(GameFile file, long? memory = null)
    {
        (_file, _budget) = (file, new StepBudget(memory ?? StepBudget.MachineMemory));
        _graph = new Graph(_budget);
        _expander = new Expander(file.Definitions, _graph, _budget);
        _players = new PlayerExpander(_expander, _graph, _budget);
    }

    /// <summary>If set, all other players have a cost of zero and no constraints, and there are no outputs.</summary>
    public Range? OnlyPlayers { get; init; }

    private IEnumerable<ParameterDefinition> Parameters => _file.Definitions.Values.OfType<ParameterDefinition>();

    public void Supply(string parameter, Datum numbers) => _expander.Supply(parameter, numbers);

    public void Supply(string tableOrMatrix, DataTable data) => _expander.Supply(tableOrMatrix, data);

    public Datum ValueOf(string parameter) => _expander.Parameter((ParameterDefinition)_file.Definitions[parameter]);

    public Dictionary<string, Datum> ParameterValues() => Parameters.ToDictionary(each => each.Name, _expander.Parameter);

    /// <summary>The external program of each compiled player, or null for a formula.</summary>
    public ProgramEntry?[] Programs() =>
        [.. _players.Groups.SelectMany(group => Enumerable.Repeat(group.Entry.Program, group.Count))];

    /// <summary>Only once. Parameters can still be read afterwards.</summary>
    public FormulaGame Compile()
    {
        var game = WriteOut();
        var isLarge = _graph.Count > NodesWorthCollecting;
        _graph.Clear();
        _expander.Forget();
        if (isLarge)
            GC.Collect();
        return game;
    }

    // Kept apart, so that its locals are gone when it returns.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private FormulaGame WriteOut()
    {
        foreach (var definition in _file.Definitions.Values.Where(each => each is not (FormulaDefinition or VariableDefinition)))
            _expander.Prepare(definition);
        _players.Declare(_file.Players);

        var count = _players.Players.Count;
        var (firstBuilt, built) = (OnlyPlayers ?? ..).GetOffsetAndLength(count);
        var constraints = new ConstraintExpander(_expander, _graph, _budget, count);
        constraints.Count(_file.Constraints, null);
        if (_file.Players.Any(entry => entry.Constraints.Count > 0))
            ForEachPlayer((group, _, scope) => constraints.Count(group.Entry.Constraints, scope));
        constraints.Add(_file.Constraints, [], null, owner: null);

        // Each player is finished before the next, so that the first few show the pace of all the work.
        var plans = new PlayerPlans(count);
        var extractor = new ProgramExtractor(_graph, _budget, plans.Nodes);
        ForEachPlayer((group, player, scope) =>
        {
            var entry = group.Entry;
            _players.Bound(entry, player, scope);
            if (player < firstBuilt || player >= firstBuilt + built)
            {
                var (none, zero) = extractor.Cost(player, firstVariable: 0, _players.Players[player].Dimension, cost: 0);
                plans.Add(none, excesses: null, plans.Nodes.Count, _graph.NodeOf(zero), constraints: []);
                return;
            }

            var objective = _expander.ExpandObjective(entry.Objective, scope, group.FirstPlayer + group.Count - 1 - player);
            var cost = entry.Maximizes ? _graph.Apply(Op.Negate, objective) : objective;
            constraints.Add(entry.Constraints, entry.Group, scope, player);

            var (_, first, dimension, _) = _players.Players[player];
            _budget.Begin(entry.Objective.At);
            var (code, offset) = extractor.Cost(player, first, dimension, cost);
            var (affected, excessInputs) = (constraints.TakeCandidates(player), plans.Nodes.Count);
            var excesses = affected is null
                ? null
                : extractor.Constraints(player, first, dimension, affected, constraints.Excesses);
            plans.Add(code, excesses, excessInputs, _graph.NodeOf(offset), CollectionsMarshal.AsSpan(affected));
        });

        var whole = new GamePlan(plans.Finish(_graph, constraints.Sides), plans);
        var outputs = OnlyPlayers is null ? CompileOutputs() : null;
        return new FormulaGame(_file.Name, _players.Players, _players.Variables, constraints.Constraints, whole, outputs);
    }

    private OutputPlan? CompileOutputs()
    {
        var (names, nodes) = (new List<LazyText>(), new ChunkedList<int>());
        foreach (var (name, (body, loops)) in _file.Outputs)
        {
            if (nodes.Count + _expander.Count(loops, null, Limits.Outputs) > Limits.Outputs)
                throw Limits.Passed(body.At, "The game has more outputs", Limits.Outputs);
            var indexes = new IndexList(loops.Count, _expander.Labels.Texts);
            var nameOf = indexes.Names(name);
            _expander.ForEach(loops, null, scope =>
            {
                nodes.Add(_graph.NodeOf(_expander.Expand(body, scope)));
                names.Add(new LazyText(nameOf, indexes.Add(scope, _expander.Labels)));
                _budget.Keep(StepsPerOutput);
            });
        }

        return nodes.Count > 0 && Tape.Record(_graph, nodes) is var (tape, positions) ? new(tape, names, positions) : null;
    }

    /// <summary>A group's members are paced together, and so are single players in a row, as a script writes them.</summary>
    private void ForEachPlayer(Action<Group, int, Scope?> work)
    {
        var groups = _players.Groups;
        for (int first = 0, end; first < groups.Count; first = end)
        {
            end = first + 1;
            while (groups[first].Count == 1 && end < groups.Count && groups[end].Count == 1)
                end++;
            var areSingle = groups[first].Count == 1;
            _budget.Repeat(areSingle ? end - first : groups[first].Count, groups[first].Entry.Objective.At, k =>
            {
                var (group, member) = areSingle ? (groups[first + k], 0) : (groups[first], k);
                work(group, group.FirstPlayer + member, group.ScopeOf(member));
            });
        }
    }
}
