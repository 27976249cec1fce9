using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;
using Cbo.Model;

namespace Cbo.GameFiles;

/// <summary>The players that one table gave: those from <paramref name="FirstPlayer"/> on.</summary>
internal sealed record Group(PlayerEntry Entry, int FirstPlayer, int FirstIndex, int Count)
{
    public Scope? ScopeOf(int member) => Entry.Group is null ? null : new Scope(Entry.Group.Index, FirstIndex + member, null);
}

/// <summary>Writes out groups into players and vectors into variables, and gives each variable its node.</summary>
internal sealed class PlayerExpander(Expander expander, Graph graph, StepBudget budget)
{
    public List<Group> Groups { get; } = [];

    public List<Player> Players { get; } = [];

    public List<Variable> Variables { get; } = [];

    public void Expand(IReadOnlyList<PlayerEntry> entries)
    {
        // Everything is counted first, so that a game past a limit is refused before it takes any memory.
        var (players, variables) = (0, 0);
        foreach (var entry in entries)
        {
            var (first, count) = entry.Group is null ? (0, 1) : expander.RangeOf(entry.Group, null);
            var group = new Group(entry, players, first, count);
            if ((players += count) > Limits.Players)
                throw Limits.Passed(entry.Group?.To.At ?? entry.At, "The game has more players", Limits.Players);
            budget.Repeat(count, entry.At, member =>
            {
                foreach (var variable in entry.Variables)
                {
                    if ((variables += RangeOf(variable, group.ScopeOf(member)).Count) > Limits.Variables)
                        throw Limits.Passed(variable.Definition.At, "The game has more variables", Limits.Variables);
                }
            });
            Groups.Add(group);
        }

        if (players == 0)
            throw entries[0].Group!.To.At.Error("This range is empty, so the game has no players.");
        foreach (var group in Groups)
            Expand(group);
    }

    private (int First, int Count) RangeOf(VariableEntry variable, Scope? scope) =>
        variable.Vector is null ? (0, 1) : expander.RangeOf(variable.Vector, scope);

    private void Expand(Group group)
    {
        var entry = group.Entry;
        var nodes = entry.Variables.Select(_ => new Datum[group.Count]).ToArray();
        budget.Repeat(group.Count, entry.At, member =>
        {
            var (scope, offset) = (group.ScopeOf(member), Variables.Count);
            int[] indexes = entry.Group is null ? [] : [group.FirstIndex + member];
            for (var v = 0; v < nodes.Length; v++)
                nodes[v][member] = Declare(entry.Variables[v], indexes, scope);

            var name = NameOf(entry.Name, indexes);
            if (Variables.Count == offset)
                throw entry.Variables[0].Vector!.To.At.Error($"This range is empty, so '{name}' has no variables.");
            Players.Add(new Player(name, offset, Variables.Count - offset, entry.Maximizes));
        });

        for (var v = 0; v < nodes.Length; v++)
        {
            var datum = entry.Group is null ? nodes[v][0] : Datum.List(nodes[v], group.FirstIndex);
            expander.Supply(entry.Variables[v].Definition.Name, datum);
        }
    }

    private Datum Declare(VariableEntry entry, int[] indexes, Scope? scope)
    {
        if (entry.Vector is null)
            return Declare(entry, NameOf(entry.Label, indexes), scope);

        var (first, count) = RangeOf(entry, scope);
        var items = new Datum[count];
        budget.Repeat(count, entry.Vector.At, k =>
        {
            var name = NameOf(entry.Label, [.. indexes, first + k]);
            items[k] = Declare(entry, name, new Scope(entry.Vector.Index, first + k, scope));
        });
        return Datum.List(items, first);
    }

    private Datum Declare(VariableEntry entry, string name, Scope? scope)
    {
        var min = entry.Min is null ? double.NegativeInfinity : expander.Number(entry.Min, scope, "A bound");
        var max = entry.Max is null ? double.PositiveInfinity : expander.Number(entry.Max, scope, "A bound");
        if (Variable.FaultInBounds(name, min, max) is { } fault)
            throw (entry.Min ?? entry.Max)!.At.Error(fault);

        var (from, to) = (Finite(entry.SearchFrom, "search"), Finite(entry.SearchTo, "search"));
        if (from > to || (from is not null && from == to && min < max))
            throw entry.SearchFrom!.At.Error($"The search range of '{name}' must run from a lower number to a higher one.");
        var spread = Finite(entry.Spread, "spread");
        if (spread < 0)
            throw entry.Spread!.At.Error($"The spread of '{name}' can't be negative.");

        Variables.Add(new Variable(name, min, max)
        {
            Search = from is null ? null : (from.Value, to!.Value),
            Start = Finite(entry.Start, "start"),
            Spread = spread,
            Equilibrium = Finite(entry.Equilibrium, "equilibrium"),
        });
        return new Datum(graph.AddVariable(Players.Count));

        double? Finite(Expr? formula, string key)
        {
            var value = formula is null ? (double?)null : expander.Number(formula, scope, key);
            return double.IsInfinity(value ?? 0) ? throw formula!.At.Error($"The {key} of '{name}' must be finite.") : value;
        }
    }

    private static string NameOf(string name, int[] indexes) => indexes switch
    {
        [var only] => FormattableString.Invariant($"{name}[{only}]"),
        [var first, var second] => FormattableString.Invariant($"{name}[{first},{second}]"),
        _ => name,
    };
}
