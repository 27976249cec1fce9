using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Formulas.Syntax;
using Cbo.Model;

namespace Cbo.GameFiles;

/// <summary>Makes a game from a parsed file: all formulas into one graph, then a program for each player out of that.</summary>
internal sealed class GameCompiler
{
    private const int StepsPerConstraint = 10;
    private const int CharactersPerStep = 4;

    private readonly GameFile _file;
    private readonly StepBudget _budget = new();
    private readonly Graph _graph;
    private readonly Expander _expander;
    private readonly PlayerExpander _players;
    private readonly List<Constraint> _constraints = [];
    private readonly List<Term> _excesses = [];
    private readonly List<int> _constraintNodes = [];
    private int _listed;

    public GameCompiler(GameFile file)
    {
        _file = file;
        _graph = new Graph(_budget);
        _expander = new Expander(file.Definitions, _graph, _budget);
        _players = new PlayerExpander(_expander, _graph, _budget);
    }

    private IEnumerable<ParameterDefinition> Parameters => _file.Definitions.Values.OfType<ParameterDefinition>();

    public void Supply(string parameter, Datum numbers) => _expander.Supply(parameter, numbers);

    public Datum ValueOf(string parameter) => _expander.Parameter((ParameterDefinition)_file.Definitions[parameter]);

    public Dictionary<string, Datum> ParameterValues() => Parameters.ToDictionary(each => each.Name, _expander.Parameter);

    /// <summary>The external program of each compiled player, or null for a formula.</summary>
    public string?[] Programs() => [.. _players.Groups.SelectMany(group => Enumerable.Repeat(group.Entry.Program, group.Count))];

    public FormulaGame Compile()
    {
        foreach (var parameter in Parameters)
            _expander.Parameter(parameter);
        _players.Expand(_file.Players);

        Group[] groups = [.. _players.Groups.SelectMany(group => Enumerable.Repeat(group, group.Count))];

        // Constraints are listed before any is written out, so that too many are refused before they take much memory.
        var shared = RulesOf(_file.Constraints, null);
        var own = new Rule[groups.Length][];
        ForEachPlayer(groups, (entry, player, scope) => own[player] = RulesOf(entry.Constraints, scope));

        var candidates = new List<int>?[groups.Length];
        AddConstraints(shared, null, candidates);

        // Each player is finished before the next, so that the first few show the pace of all the work.
        var extractor = new ProgramExtractor(_graph, _budget);
        var (plans, offsets) = (new PlayerPlan[groups.Length], new int[groups.Length]);
        ForEachPlayer(groups, (entry, player, scope) =>
        {
            var objective = _expander.Expand(entry.Objective, scope);
            var cost = entry.Maximizes ? _graph.Apply(Op.Negate, objective) : objective;
            AddConstraints(own[player], player, candidates);

            var (_, first, dimension, _) = _players.Players[player];
            _budget.Begin(entry.Objective.At);
            var (program, offset) = extractor.Cost(player, first, dimension, cost);
            var affected = candidates[player];
            var excesses = affected is null ? null : extractor.Constraints(player, first, dimension, affected, _excesses);
            (plans[player], offsets[player]) = (new(program, excesses, affected?.ToArray() ?? []), _graph.NodeOf(offset));
        });

        int[] sides = [.. _constraintNodes];
        var inputs = plans.Select(plan => plan.Cost.Inputs).Concat(plans.Select(plan => plan.Excesses?.Inputs ?? []));
        var whole = new GamePlan(new Tape(_graph, [offsets, sides, .. inputs]), plans, offsets, sides);
        return new FormulaGame(_file.Name, _players.Players, _players.Variables, _constraints, whole);
    }

    /// <summary>A group's members are paced together, and so are single players in a row, as a script writes them.</summary>
    /// <param name="groups">Each player's group.</param>
    private void ForEachPlayer(Group[] groups, Action<PlayerEntry, int, Scope?> work)
    {
        for (int first = 0, end; first < groups.Length; first = end)
        {
            end = first + groups[first].Count;
            while (groups[first].Count == 1 && end < groups.Length && groups[end].Count == 1)
                end++;
            _budget.Repeat(end - first, groups[first].Entry.Objective.At, k =>
            {
                var (group, player) = (groups[first + k], first + k);
                work(group.Entry, player, group.ScopeOf(player - group.FirstPlayer));
            });
        }
    }

    private Rule[] RulesOf(IReadOnlyList<Condition> conditions, Scope? scope) =>
        conditions.Count == 0 ? [] : [.. conditions.Select(condition => Listed(new Rule(condition, []), 0, scope))];

    private Rule Listed(Rule rule, int loopsEntered, Scope? scope)
    {
        if (loopsEntered == rule.Condition.Loops.Count)
        {
            if (++_listed > Limits.Constraints)
                throw Limits.Passed(rule.Condition.Test.At, "The game has more constraints", Limits.Constraints);
            rule.Scopes.Add(scope);
            return rule;
        }

        var loop = rule.Condition.Loops[loopsEntered];
        var (first, count) = _expander.RangeOf(loop, scope);
        _budget.Repeat(count, loop.At, k =>
        {
            var inner = new Scope(loop.Index, first + k, scope);
            if (loop.Filter is null || _expander.Number(loop.Filter, inner, "The 'if' of a constraint") != 0)
                Listed(rule, loopsEntered + 1, inner);
        });
        return rule;
    }

    /// <param name="candidates">For each player, the constraints that its move may affect.</param>
    private void AddConstraints(Rule[] rules, int? owner, List<int>?[] candidates)
    {
        foreach (var (condition, scopes) in rules)
            _budget.Repeat(scopes.Count, condition.Test.At, k => AddConstraint(condition, scopes[k], owner, candidates));
    }

    private void AddConstraint(Condition condition, Scope? scope, int? owner, List<int>?[] candidates)
    {
        var test = condition.Test;
        var (left, right) = (_expander.Expand(test.Parts[0], scope), _expander.Expand(test.Parts[1], scope));
        var (more, less) = test.Sign == '≥' ? (right, left) : (left, right);
        var excess = _graph.Apply(Op.Add, more, _graph.Apply(Op.Negate, less));
        var node = _graph.NodeOf(excess);
        var text = condition.Text + Scope.Describe(scope);
        _budget.Spend(StepsPerConstraint + (text.Length / CharactersPerStep));

        var owners = owner is { } only ? Owners.Only(only) : _graph.OwnersOf(node);
        foreach (var player in owners.All())
        {
            _budget.Spend(1);
            (candidates[player] ??= []).Add(_constraints.Count);
        }

        _constraints.Add(new Constraint(text, owner, test.Sign == '≡'));
        _excesses.Add(excess);
        _constraintNodes.AddRange(node, _graph.NodeOf(right));
    }

    /// <summary>A constraint as it was written, with its indexes for each time that it applies.</summary>
    private sealed record Rule(Condition Condition, List<Scope?> Scopes);
}
