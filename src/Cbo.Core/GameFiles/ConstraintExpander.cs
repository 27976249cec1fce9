using Cbo.Formulas;
using Cbo.Formulas.Expansion;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.GameFiles;

/// <summary>Writes out constraints, one for each comparison and index, and notes which players each may affect.</summary>
internal sealed class ConstraintExpander(Expander expander, Graph graph, StepBudget budget, int players)
{
    private const int StepsPerConstraint = 10;
    private const int FewPlayers = 64;

    private readonly Dictionary<ConstraintFormula, (IndexList Indexes, Func<int, string> TextOf)> _written =
        new(ReferenceEqualityComparer.Instance);
    private readonly List<int>?[] _candidates = new List<int>?[players];
    private long _counted;

    public ConstraintList Constraints { get; } = new();

    public List<Term> Excesses { get; } = [];

    /// <summary>The nodes of each constraint's excess and right-hand side, in pairs.</summary>
    public List<int> Sides { get; } = [];

    /// <summary>Counting comes before any are written out, so that too many are refused before they take much memory.</summary>
    public void Count(IReadOnlyList<ConstraintFormula> formulas, Scope? scope)
    {
        foreach (var (relations, loops) in formulas)
        {
            if ((_counted += relations.Count * expander.Count(loops, scope, Limits.Constraints)) > Limits.Constraints)
                throw Limits.Passed(relations[0].Test.At, "The game has more constraints", Limits.Constraints);
        }
    }

    /// <param name="group">The loops of <paramref name="scope"/>.</param>
    /// <param name="owner">Null for shared constraints.</param>
    public void Add(IReadOnlyList<ConstraintFormula> formulas, IReadOnlyList<Loop> group, Scope? scope, int? owner)
    {
        for (var k = 0; k < formulas.Count; k++)
            Add(formulas[k], group, scope, owner);
    }

    /// <summary>The constraints that the player's move may affect, in order, or null if none. Ask once.</summary>
    public List<int>? TakeCandidates(int player)
    {
        (var taken, _candidates[player]) = (_candidates[player], null);
        return taken;
    }

    /// <summary>Numbers the texts by index, then by comparison. It is static, so that the function holds no compiler.</summary>
    private static Func<int, string> Texts(IndexList indexes, string[] names, string[] relations) =>
        entry => indexes.Describe(relations[entry % relations.Length], names, entry / relations.Length);

    private void Add(ConstraintFormula constraint, IReadOnlyList<Loop> group, Scope? scope, int? owner)
    {
        var (relations, loops) = constraint;
        if (!_written.TryGetValue(constraint, out var written))
        {
            string[] names = [.. group.Concat(loops).Select(loop => loop.Index)];
            var indexes = new IndexList(names.Length, expander.Labels.Texts);
            _written[constraint] = written = (indexes, Texts(indexes, names, [.. relations.Select(relation => relation.Text)]));
        }

        expander.ForEach(loops, scope, inner =>
        {
            var entry = written.Indexes.Add(inner, expander.Labels) * relations.Count;
            for (var k = 0; k < relations.Count; k++)
            {
                Add(relations[k].Test, inner, owner);
                Constraints.Add(written.TextOf, entry + k, owner, relations[k].Test.Sign == '≡');
            }
        });
    }

    private void Add(Comparison test, Scope? scope, int? owner)
    {
        var (left, right) = (expander.Expand(test.Parts[0], scope), expander.Expand(test.Parts[1], scope));
        var (more, less) = test.Sign == '≥' ? (right, left) : (left, right);
        var excess = graph.Apply(Op.Add, more, graph.Apply(Op.Negate, less));
        var node = graph.NodeOf(excess);
        budget.Keep(StepsPerConstraint);

        foreach (var player in owner is { } only ? [only] : PlayersUnder(node))
        {
            budget.Keep(1);
            (_candidates[player] ??= []).Add(Excesses.Count);
        }

        Excesses.Add(excess);
        Sides.AddRange(node, graph.NodeOf(right));
    }

    /// <summary>A few neighbours in a network may span nearly all the players, so they are sought one by one.</summary>
    private IEnumerable<int> PlayersUnder(int node)
    {
        var owners = graph.OwnersOf(node);
        return (owners.Count > FewPlayers ? graph.PlayersUnder(node, owners.Count / 2) : null) ?? owners.All();
    }
}
