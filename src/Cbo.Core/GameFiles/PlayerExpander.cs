using Cbo.Formulas;
using Cbo.Formulas.Expansion;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;
using Cbo.Model;

namespace Cbo.GameFiles;

/// <summary>The players that one <c>[[players]]</c> table gave: those from <paramref name="FirstPlayer"/> on.</summary>
internal sealed record Group(PlayerEntry Entry, int FirstPlayer, int Count)
{
    /// <summary>The values of each member's indexes, end to end.</summary>
    public List<Value> Indexes { get; } = new(Count * Entry.Group.Count);

    public Scope? ScopeOf(int member)
    {
        Scope? scope = null;
        for (int k = 0, width = Entry.Group.Count; k < width; k++)
            scope = new Scope(Entry.Group[k].Index, Indexes[(member * width) + k], scope) { IsDistinctive = true };
        return scope;
    }
}

/// <summary>Writes out groups into players and vectors into variables, and gives each variable its node.</summary>
internal sealed class PlayerExpander(Expander expander, Graph graph, StepBudget budget)
{
    // What each takes in the graph, the lists of the game, its plan and the values of a profile.
    private const int BytesPerPlayer = 100;
    private const int BytesPerVariable = 100;

    private readonly Dictionary<string, VariableFamily> _families = [];

    public List<Group> Groups { get; } = [];

    public PlayerList Players { get; private set; } = new(0);

    public VariableList Variables { get; private set; } = new(0);

    /// <summary>Names the players and their variables, which is all that formulas need. Bounds come later.</summary>
    public void Declare(IReadOnlyList<PlayerEntry> entries)
    {
        // Everything is counted first, so that a game past a limit is refused before it takes much memory.
        long players = 0, variables = 0;
        foreach (var entry in entries)
        {
            var count = expander.Count(entry.Group, null, Limits.Players);
            var at = entry.Group is [.., var last] ? last.End : entry.At;
            if (players + count > Limits.Players)
                throw Limits.Passed(at, "The game has more players", Limits.Players);

            // Each player has at least one variable.
            budget.Reserve(count * (BytesPerPlayer + BytesPerVariable), at);
            Groups.Add(new Group(entry, (int)players, (int)count));
            players += count;
            var own = List(Groups[^1], Limits.Variables - variables);
            budget.Reserve((own - count) * BytesPerVariable, entry.At);
            variables += own;
        }

        if (players == 0)
            throw entries[0].Group[0].End.Error("This range is empty, so the game has no players.");
        budget.AllowFor(variables);
        (Players, Variables) = (new PlayerList((int)players), new VariableList((int)variables));
        foreach (var group in Groups)
            Declare(group);
        foreach (var (name, family) in _families)
            expander.Supply(name, family);

        // Any formula may use a discrete variable as an index, so those get their values before the first is written out.
        foreach (var group in Groups.Where(group => group.Entry.Variables.Any(variable => variable.IsDiscrete)))
        {
            budget.Repeat(group.Count, group.Entry.At, k => BoundAll(group.Entry, group.FirstPlayer + k, group.ScopeOf(k)));
            expander.Members = MemberOf;
        }
    }

    /// <summary>Works out the bounds and hints of one player's variables.</summary>
    public void Bound(PlayerEntry entry, int player, Scope? scope)
    {
        if (expander.Members is null || !entry.Variables.Any(variable => variable.IsDiscrete))
            BoundAll(entry, player, scope);
    }

    /// <summary>An open range is counted from its one bound, or else from 1, where a list starts.</summary>
    private double? MemberOf(int variable, int rank) => Variables[variable] is { Set: { } set, Min: var min, Max: var max }
        ? Math.Min(max, set.Member(set.NumberOf(double.IsFinite(min) ? min : Math.Min(1, max)) + rank))
        : null;

    private void BoundAll(PlayerEntry entry, int player, Scope? scope)
    {
        var next = Players[player].Offset;
        for (var v = 0; v < entry.Variables.Count; v++)
        {
            if (entry.Variables[v].Vector.Count == 0)
                Bound(entry.Variables[v], next++, scope);
            else
                next = BoundVector(entry.Variables[v], next, scope);
        }
    }

    /// <summary>Lists a group's members.</summary>
    /// <returns>The number of their variables.</returns>
    private long List(Group group, long mostVariables)
    {
        long variables = 0;
        var (entry, values) = (group.Entry, new Value[group.Entry.Group.Count]);
        expander.ForEach(entry.Group, null, scope =>
        {
            Scope.CopyValues(scope, values);
            group.Indexes.AddRange(values);
            for (var v = 0; v < entry.Variables.Count; v++)
            {
                if ((variables += expander.Count(entry.Variables[v].Vector, scope, mostVariables)) > mostVariables)
                    throw Limits.Passed(entry.Variables[v].Definition.At, "The game has more variables", Limits.Variables);
            }
        });
        return variables;
    }

    private void Declare(Group group)
    {
        var entry = group.Entry;
        var members = new IndexList(entry.Group.Count, expander.Labels.Texts);
        var nameOf = members.Names(entry.Name);
        var declarers = entry.Variables.Select(variable => DeclarerOf(variable, members)).ToArray();
        budget.Repeat(group.Count, entry.At, member =>
        {
            var (scope, offset) = (group.ScopeOf(member), Variables.Count);
            members.Add(scope, expander.Labels);
            for (var v = 0; v < declarers.Length; v++)
                expander.ForEach(entry.Variables[v].Vector, scope, declarers[v]);
            if (Variables.Count == offset)
                throw entry.Variables[0].Vector[0].End.Error($"This range is empty, so '{nameOf(member)}' has no variables.");
            Players.Add(nameOf, member, Variables.Count, entry.Maximizes);
        });
    }

    private Action<Scope?> DeclarerOf(VariableEntry entry, IndexList members)
    {
        var (name, rank, at) = (entry.Definition.Name, entry.Definition.Rank, entry.Definition.At);
        if (!_families.TryGetValue(name, out var family))
            _families[name] = family = new VariableFamily(new IndexList(rank, expander.Labels.Texts));
        family.Groups.Add(members.Keys);
        var nameOf = family.Indexes.Names(entry.Label);
        return scope =>
        {
            var place = family.Indexes.Add(scope, expander.Labels);
            if (place < family.Count)
                throw at.Error($"An earlier player has {nameOf(place)} too. Players that share a name need different indexes.");
            family.Add(graph.AddVariable(Players.Count));
            Variables.Add(nameOf, place);
        };
    }

    /// <returns>The variable after the vector.</returns>
    private int BoundVector(VariableEntry entry, int next, Scope? scope)
    {
        expander.ForEach(entry.Vector, scope, inner => Bound(entry, next++, inner));
        return next;
    }

    private ValueSet ListedValues(Expr list, LazyText name, Scope? scope) => expander.ValuesOf(list, scope) switch
    {
        [] => throw list.At.Error($"'{name}' needs at least one value."),
        var values when !values.All(double.IsFinite) => throw list.At.Error($"The values of '{name}' must be finite."),
        var values => ValueSet.Of(values),
    };

    private void Bound(VariableEntry entry, int variable, Scope? scope)
    {
        var name = Variables[variable].LazyName;
        var min = entry.Min is null ? double.NegativeInfinity : expander.Number(entry.Min, scope, "A bound");
        var max = entry.Max is null ? double.PositiveInfinity : expander.Number(entry.Max, scope, "A bound");
        if (Variable.FaultInBounds(name, min, max) is { } fault)
            throw (entry.Min ?? entry.Max)!.At.Error(fault);
        if (entry.IsDiscrete)
        {
            var set = entry.Values is null ? ValueSet.Integers : ListedValues(entry.Values, name, scope);
            if (Variable.FaultInSet(name, set, min, max) is { } gap)
                throw (entry.Min ?? entry.Max)!.At.Error(gap);
            (min, max) = set.Between(min, max);
            Variables.SetValues(variable, set);
        }

        var (from, to) = (Finite(entry.SearchFrom, "search"), Finite(entry.SearchTo, "search"));
        if (from > to || (from == to && min < max))
            throw entry.SearchFrom!.At.Error($"The search range of '{name}' must run from a lower number to a higher one.");
        var spread = Finite(entry.Spread, "spread");
        if (spread < 0)
            throw entry.Spread!.At.Error($"The spread of '{name}' can't be negative.");

        Variables.SetBounds(variable, min, max);
        if (entry.Stage == 2)
            Variables.SetSecondStage(variable);
        var (start, equilibrium) = (Finite(entry.Start, "start"), Finite(entry.Equilibrium, "equilibrium"));
        Variables.SetHints(variable, new Hints(from, to, start, spread, equilibrium));

        double Finite(Expr? formula, string key)
        {
            var value = formula is null ? double.NaN : expander.Number(formula, scope, key);
            return double.IsInfinity(value) ? throw formula!.At.Error($"The {key} of '{name}' must be finite.") : value;
        }
    }
}
