using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

// Functions of a whole list, as in length(plants), sum(q), max(q[f]) and mean(plants.cost).
internal sealed partial class Expander
{
    private readonly Dictionary<int, Term> _wholes = [];

    private Term Length(Expr list, Scope? scope)
    {
        if (list is not Reference reference)
            return WholeColumn((CellReference)list).Table.Count;
        switch (DataOf(reference.Name, reference.At), reference.Parts.Length)
        {
            case (Collection collection, _):
                return collection.Count;
            case (Datum datum, _):
                return (Select(datum, reference, scope).Items ?? throw NoList(reference)).Length;
            case (Matrix matrix, 0):
                return matrix.Rows.Count;
            case (Matrix matrix, 1):
                Find(matrix.Rows, reference, 0, scope, "row");
                return matrix.Columns.Count;
            case (VariableFamily variables, var indexes):
                var context = ContextOf(list, list, scope);
                return _wholes.TryGetValue(context, out var known)
                    ? known
                    : _wholes[context] = variables.KeysAt(indexes, Under(variables, reference, scope)).Count;
            default:
                throw NoList(reference);
        }
    }

    private Term ReduceWhole(Reducer reducer, Call call, Scope? scope)
    {
        var context = ContextOf(call, call.Parts[0], scope);
        if (_wholes.TryGetValue(context, out var known))
            return known;

        var first = _operands.Count;
        AddItems(call.Parts[0], scope);
        var count = _operands.Count - first;
        budget.Spend(count);
        var total = Replace(first, graph.JoinByOwner(reducer, OperandsFrom(first)));
        return _wholes[context] = call.Name == "mean" ? graph.Apply(Op.Divide, total, count) : total;
    }

    /// <summary>Numbers a use of a list together with its indexes.</summary>
    private int ContextOf(Expr use, Expr list, Scope? scope) => (list is Reference ? list.Parts : [])
        .Aggregate(ContextOf(use), (context, index) => ContextOf(context, Constant(index, scope, "An index")));

    /// <summary>Adds all the numbers in a list to the operands, however many indexes they have.</summary>
    private void AddItems(Expr list, Scope? scope)
    {
        if (list is not Reference reference)
        {
            _operands.AddRange(WholeColumn((CellReference)list).Data!.Numbers().Select(number => (Term)number));
            return;
        }

        var items = (DataOf(reference.Name, reference.At), reference.Parts.Length) switch
        {
            (Collection members, _) => Enumerable.Range(0, members.Count).Select(k => TermOf(members[k], list, scope)),
            (Datum datum, _) => (Select(datum, reference, scope).Items ?? throw NoList(reference)).SelectMany(NumbersIn),
            (Matrix matrix, 0) => Enumerable.Range(0, matrix.Rows.Count).SelectMany(row => RowOf(matrix, row)),
            (Matrix matrix, 1) => RowOf(matrix, Find(matrix.Rows, reference, 0, scope, "row")),
            (VariableFamily variables, _) => Under(variables, reference, scope).Select(entry => variables[entry]),
            _ => throw NoList(reference),
        };
        _operands.AddRange(items);

        IEnumerable<Term> NumbersIn(Datum datum) => datum.Items?.SelectMany(NumbersIn)
            ?? [datum.Label is null ? datum.Term : NumberOfLabel(Labels.ValueOf(datum.Label), list.At, scope)];

        static IEnumerable<Term> RowOf(Matrix matrix, int row) => matrix.Data.Columns.Select(column => (Term)column.Number(row));
    }

    private IEnumerable<int> Under(VariableFamily variables, Reference reference, Scope? scope)
    {
        if (reference.Parts.Length == variables.Rank)
            throw NoList(reference);
        long[] prefix = [.. reference.Parts.Select(index => Constant(index, scope, "An index").Key)];
        return prefix.Length == 0
            ? Enumerable.Range(0, variables.Count)
            : variables.Under(prefix) ?? throw NoSuchVariable(variables, reference, scope, prefix);
    }

    private static BadInputException NoList(Reference reference) =>
        reference.At.Error($"'{reference.Name}' is a single number here, not a list. Is a 'for' missing?");
}
