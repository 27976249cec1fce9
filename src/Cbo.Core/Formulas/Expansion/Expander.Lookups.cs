using Cbo.Files;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

/// <summary>A discrete variable's value of this rank, from 0, or its last if it has fewer. Null for a continuous one.</summary>
/// <param name="variable">Its place in the profile.</param>
internal delegate double? MemberOf(int variable, int rank);

// Lists and matrices whose indexes depend on discrete variables, as in A[r, c] and delay[x + y].
internal sealed partial class Expander
{
    // An index is tried with all its variables at their first value, at their second and so on, and then at their last.
    private const int RanksTried = 64;

    private readonly Dictionary<int, double[]> _indexValues = [];

    // How many tests on variables the current subexpression is under. Such a test may keep an index within its list.
    private int _guards;

    /// <summary>Null while the game has no discrete variables.</summary>
    public MemberOf? Members { get; set; }

    /// <summary>
    /// The numbers of a variable's <c>values</c>: a list in brackets, or the name of a list, a set or a column.
    /// </summary>
    public double[] ValuesOf(Expr list, Scope? scope)
    {
        if (list is ListLiteral)
            return [.. list.Parts.Select(item => Number(item, scope, "A value"))];
        var first = _operands.Count;
        AddItems(list, scope);
        var items = OperandsFrom(first).ToArray();
        Replace(first, default);
        budget.Spend(items.Length);
        return items.All(item => item.IsConstant)
            ? Array.ConvertAll(items, item => item.Value)
            : throw list.At.Error("A value can't depend on a variable.");
    }

    /// <returns>Null if no index depends on a variable.</returns>
    private Term? LookUp(object data, Reference reference, Scope? scope)
    {
        if (Members is null || data is not (Datum or Matrix) || reference.Parts.Length == 0)
            return null;
        var indexes = Array.ConvertAll(reference.Parts, part => Evaluate(part, scope));
        if (!Array.Exists(indexes, index => index.IsNode))
            return null;
        return (data, indexes.Length) switch
        {
            (Datum list, _) => ItemOf(list, position: 0),
            (Matrix { Columns.Count: 1 } matrix, 1) => Pick(0, matrix.Rows, "row", row => matrix[row, 0]),
            (Matrix matrix, 2) =>
                Pick(0, matrix.Rows, "row", row => Pick(1, matrix.Columns, "column", column => matrix[row, column])),
            _ => (Term?)null,
        };

        Term ItemOf(Datum datum, int position) => (datum, position == indexes.Length) switch
        {
            ({ Items: { } items }, false) =>
                Pick(position, KeyIndex.Run(1, items.Length), "index", entry => ItemOf(items[entry], position + 1)),
            (_, false) => throw reference.Parts[position].At.Error($"'{reference.Name}' does not take this many indexes."),
            ({ Items: not null }, _) =>
                throw reference.At.Error($"'{reference.Name}' is a list of lists, so it needs another index."),
            ({ Label: not null }, _) =>
                throw reference.At.Error($"'{reference.Name}' has labels, and a variable can pick only numbers."),
            _ => datum.Term,
        };

        Term Pick(int position, KeyIndex keys, string noun, Func<int, Term> itemOf)
        {
            if (!indexes[position].IsNode)
                return itemOf(Find(keys, reference, position, scope, noun));

            var (index, at) = (new Term(indexes[position].Tag), reference.Parts[position].At);
            var lack = $"This index depends on a variable, and '{reference.Name}' has no {noun}";
            foreach (var value in SomeValuesOf(index.Node, at))
            {
                if (_guards == 0 && keys.Find(((Value)value).Key) == KeyIndex.Missing)
                    throw NoSuchIndex(lack, value, keys, at, scope);
            }

            Term picked = double.NaN;
            for (var entry = keys.Count - 1; entry >= 0; entry--)
            {
                if (Value.OfKey(keys[entry]) is { IsLabel: false } key)
                    picked = graph.Select(graph.Apply(Op.Equal, index, key.Number), itemOf(entry), picked);
            }

            return picked;
        }
    }

    /// <summary>Values that an index really takes. To list them all could take as long as to solve the game.</summary>
    private double[] SomeValuesOf(int index, Location at)
    {
        if (_indexValues.TryGetValue(index, out var known))
            return known;

        SortedSet<int> nodes = [index];
        var pending = new Stack<int>([index]);
        while (pending.TryPop(out var id))
        {
            var node = graph[id];
            for (var k = 0; k < (node.Op == Op.WeightedSum ? node.B : node.Op.Arity()); k++)
            {
                if ((node.Op == Op.WeightedSum ? graph.TermOf(node, k).Variable : node[k]) is var operand && nodes.Add(operand))
                    pending.Push(operand);
            }
        }

        budget.Spend(nodes.Count);
        var values = new Dictionary<int, double>();
        return _indexValues[index] =
            [.. Enumerable.Range(0, RanksTried).Append(int.MaxValue).Select(ValueAt).Where(double.IsFinite).Distinct()];

        // Operands come before their users.
        double ValueAt(int rank)
        {
            foreach (var id in nodes)
            {
                var node = graph[id];
                values[id] = node.Op switch
                {
                    Op.Constant => node.Constant,
                    Op.Variable => Members!(node.A, rank)
                        ?? throw at.Error("An index can depend only on variables that have integer = true or values = [...]."),
                    Op.WeightedSum => Enumerable.Range(0, node.B).Select(k => graph.TermOf(node, k))
                        .Sum(term => term.Weight * values[term.Variable]),
                    _ => ScalarOps.Apply(node.Op, values[node.A], values[node.B], values[node.C]),
                };
            }

            return values[index];
        }
    }

    private Term ExpandGuarded(Expr expr, Scope? scope, bool isGuarded = true)
    {
        _guards += isGuarded ? 1 : 0;
        try
        {
            return Expand(expr, scope);
        }
        finally
        {
            _guards -= isGuarded ? 1 : 0;
        }
    }
}
