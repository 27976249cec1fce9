using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Formulas.Syntax;
using Cbo.UserCode;

namespace Cbo.Games;

/// <summary>Makes a game from a parsed file: all formulas into one graph, then a program for each player out of that.</summary>
internal sealed class GameCompiler
{
    private const int StepsPerConstraint = 10;

    private readonly GameFile _file;
    private readonly Budget _budget = new();
    private readonly Graph _graph;
    private readonly Expander _expander;
    private readonly Roster _roster;
    private readonly List<Constraint> _constraints = [];
    private readonly List<Term> _excesses = [];
    private readonly List<int> _constraintNodes = [];

    public GameCompiler(GameFile file)
    {
        _file = file;
        _graph = new Graph(_budget);
        _expander = new Expander(file.Definitions, _graph, _budget);
        _roster = new Roster(_expander, _graph, _budget);
    }

    public void Supply(string parameter, Datum numbers) => _expander.Supply(parameter, numbers);

    public Datum ValueOf(string parameter) => _expander.Parameter((ParameterDefinition)_file.Definitions[parameter]);

    /// <param name="code">Where the programs that the file names are looked for, once they are first asked.</param>
    public Game Compile(LocalCode code)
    {
        foreach (var parameter in _file.Definitions.Values.OfType<ParameterDefinition>())
            _expander.Parameter(parameter);
        _roster.Enrol(_file.Players);

        var costs = new Term[_roster.Players.Count];
        var candidates = new List<int>?[costs.Length];
        foreach (var condition in _file.Constraints)
            AddConstraints(condition, 0, null, null, candidates);
        ForEachPlayer((group, player) =>
        {
            var scope = group.ScopeOf(player - group.FirstPlayer);
            var objective = _expander.Expand(group.Entry.Objective, scope);
            costs[player] = group.Entry.Maximizes ? _graph.Apply(Op.Negate, objective) : objective;
            foreach (var condition in group.Entry.Constraints)
                AddConstraints(condition, 0, scope, player, candidates);
        });

        var extractor = new ProgramExtractor(_graph, _budget);
        var plans = new PlayerPlan[costs.Length];
        var offsets = new int[costs.Length];
        ForEachPlayer((group, player) =>
        {
            var (_, first, dimension, _) = _roster.Players[player];
            _budget.Begin(group.Entry.Objective.At);
            var (cost, offset) = extractor.Cost(player, first, dimension, costs[player]);
            var affected = candidates[player];
            var excesses = affected is null ? null : extractor.Constraints(player, first, dimension, affected, _excesses);
            (plans[player], offsets[player]) = (new PlayerPlan(cost, excesses, affected?.ToArray() ?? []), _graph.NodeOf(offset));
        });

        int[] sides = [.. _constraintNodes];
        var inputs = plans.Select(plan => plan.Cost.Inputs).Concat(plans.Select(plan => plan.Excesses?.Inputs ?? []));
        var whole = new GamePlan(new Tape(_graph, [offsets, sides, .. inputs]), plans, offsets, sides);
        var game = new FormulaGame(_file.Name, _roster.Players, _roster.Variables, _constraints, whole);
        if (_file.Players.All(player => player.Program is null))
            return game;

        string?[] programs = [.. _roster.Groups.SelectMany(group => Enumerable.Repeat(group.Entry.Program, group.Count))];
        var parameters = _file.Definitions.Values.OfType<ParameterDefinition>().ToDictionary(each =>
            each.Name, _expander.Parameter);
        return new ProgramGame(game, programs, parameters, code);
    }

    private void ForEachPlayer(Action<Group, int> work)
    {
        foreach (var group in _roster.Groups)
            _budget.Repeat(group.Count, group.Entry.Objective.At, member => work(group, group.FirstPlayer + member));
    }

    /// <param name="candidates">For each player, the constraints that its move may affect.</param>
    private void AddConstraints(Condition condition, int loopsEntered, Scope? scope, int? owner, List<int>?[] candidates)
    {
        if (loopsEntered == condition.Loops.Count)
        {
            AddConstraint(condition, scope, owner, candidates);
            return;
        }

        var loop = condition.Loops[loopsEntered];
        var (first, count) = _expander.RangeOf(loop, scope);
        _budget.Repeat(count, loop.At, k =>
        {
            var inner = new Scope(loop.Index, first + k, scope);
            if (loop.Filter is null || _expander.Number(loop.Filter, inner, "The 'if' of a constraint") != 0)
                AddConstraints(condition, loopsEntered + 1, inner, owner, candidates);
        });
    }

    private void AddConstraint(Condition condition, Scope? scope, int? owner, List<int>?[] candidates)
    {
        var test = condition.Test;
        if (_constraints.Count == Limits.Constraints)
            throw Limits.Passed(test.At, "The game has more constraints", Limits.Constraints);

        var (left, right) = (_expander.Expand(test.Parts[0], scope), _expander.Expand(test.Parts[1], scope));
        var (more, less) = test.Sign == '≥' ? (right, left) : (left, right);
        var excess = _graph.Apply(Op.Add, more, _graph.Apply(Op.Negate, less));
        var node = _graph.NodeOf(excess);
        _budget.Spend(StepsPerConstraint);

        var owners = owner is { } only ? Owners.Only(only) : _graph.OwnersOf(node);
        foreach (var player in owners.All())
        {
            _budget.Spend(1);
            (candidates[player] ??= []).Add(_constraints.Count);
        }

        _constraints.Add(new Constraint(condition.Text + Scope.Describe(scope), owner, test.Sign == '≡'));
        _excesses.Add(excess);
        _constraintNodes.AddRange(node, _graph.NodeOf(right));
    }
}
