using Cbo.Files;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

// Labels that are not there. In a look-up that can't be missed; in a comparison it would silently match nothing.
internal sealed partial class Expander
{
    private const string Declare = " If it is meant to match nothing, list it in a set under [sets].";

    private readonly HashSet<(int Column, long Key)> _checkedLabels = [];

    /// <summary>Searches the data itself, which fails with its own hint.</summary>
    private static Column NoSuchColumn(Table table, CellReference cell) =>
        cell.ColumnAt.Locating(() => table.Find(table.Data.Column(cell.Column).Name)!);

    /// <summary>Points at the cell from which the index came, or else at the formula.</summary>
    /// <param name="lack">As in "'plants' has no row".</param>
    private BadInputException NoSuchIndex(string lack, Value index, KeyIndex keys, Location at, Scope? scope)
    {
        if (Labels.ColumnOf(index)?.Data is { } data)
        {
            var use = at.Error("").Place is { } place ? $"at {place}" : "by --set";
            var cell = data.Refusal(index.Row, $"is used {use}, but {lack} of that name");
            return new BadInputException(cell.Cause + Labels.Choices(index, keys), cell.Place);
        }

        return index.IsNumber && !double.IsInteger(index.Number) && keys.IsRun
            ? at.Error($"An index must be a whole number, not {Labels.Quote(index)}{Labels.Describe(scope)}.")
            : at.Error($"{lack} {Labels.Quote(index)}{Labels.Describe(scope)}.{Labels.Choices(index, keys)}");
    }

    private BadInputException NoSuchVariable(VariableFamily variables, Reference reference, Scope? scope, ReadOnlySpan<long> keys)
    {
        var position = 0;
        while (position < keys.Length - 1 && variables.Under(keys[..(position + 1)]) is not null)
            position++;
        var (at, index) = (reference.Parts[position].At, Evaluate(reference.Parts[position], scope));

        // An index that goes with other first indexes is no fault of the data.
        if (variables.KeysAt(position, Enumerable.Range(0, variables.Count)).Find(index.Key) != KeyIndex.Missing)
            index = Value.OfKey(index.Key);
        var before = string.Join(", ", keys[..position].ToArray().Select(key => Labels.Quote(Value.OfKey(key))));
        var lack = position == 0 ? $"'{reference.Name}' has no index" : $"{reference.Name}[{before}, ...] has no index";
        return NoSuchIndex(lack, index, variables.KeysAt(position, variables.Under(keys[..position])!.Value), at, scope);
    }

    /// <summary>Refuses <c>g.fuel == 'cole'</c>.</summary>
    private void CheckWrittenLabel(Value label, Value other, Location at)
    {
        if (!label.IsLabel || label.ColumnId >= 0 || !_checkedLabels.Add((other.ColumnId, label.Key)) || IsDeclared(label))
            return;
        var column = Labels.ColumnOf(other);
        var known = column is null
            ? ListedSets().Select(set => set.Keys).FirstOrDefault(keys => keys.Find(other.Key) != KeyIndex.Missing)
            : new KeyIndex(1);
        for (var row = 0; row < column?.Table.Count; row++)
            known!.Add(column[row].Key);
        if (known is null || known.Find(label.Key) != KeyIndex.Missing)
            return;
        var place = column switch
        {
            null => "the set",
            { IsRow: true } => $"the keys of '{column.Table.Data.Origin}'",
            _ => $"the column '{Snippet.Brief(column.Data!.Name)}' of '{column.Table.Data.Origin}'",
        };
        throw at.Error($"{Labels.Quote(label)} is not in {place}.{Labels.Choices(label, known)}{Declare}");
    }

    /// <summary>Refuses a link that <c>e.agent == i</c> would drop for every row i, because it names no agent.</summary>
    private void CheckMatchedCell(Value cell, Table table)
    {
        if (table.Keys.Find(cell.Key) != KeyIndex.Missing || Labels.ColumnOf(cell) is not { IsRow: false, Data: { } data }
            || IsDeclared(cell))
        {
            return;
        }

        var error = data.Refusal(cell.Row, $"is no row of '{table.Name}'");
        throw new BadInputException(error.Cause + Labels.Choices(cell, table.Keys) + Declare, error.Place);
    }

    /// <summary>Whether it is blank, a table's key, or listed in a set.</summary>
    private bool IsDeclared(Value label) => Labels.TextOf(label) == ""
        || _tables.Where(table => table.Data.Key is not null).Concat(ListedSets())
            .Any(known => known.Keys.Find(label.Key) != KeyIndex.Missing);

    private IEnumerable<Collection> ListedSets() => definitions.Values.OfType<SetDefinition>()
        .Where(set => set.Members.Body is ListLiteral).Select(set => (Collection)DataOf(set.Name, set.At));
}
