using System.Collections;
using Cbo.Model;

namespace Cbo.GameFiles;

/// <summary>A list that keeps its items' fields in arrays of numbers, and makes an item when it is read.</summary>
internal abstract class FlatList<T> : IReadOnlyList<T>
{
    private readonly List<(Func<int, string> TextOf, int Entry)> _runs = [];
    private readonly List<int> _runStarts = [];
    private readonly Func<int, string> _textOf;

    protected FlatList() => _textOf = index =>
    {
        var found = _runStarts.BinarySearch(index);
        var run = found >= 0 ? found : ~found - 1;
        return _runs[run].TextOf(_runs[run].Entry + index - _runStarts[run]);
    };

    public int Count { get; private set; }

    public abstract T this[int index] { get; }

    public IEnumerator<T> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
            yield return this[index];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    protected LazyText TextOf(int index) => new(_textOf, index);

    /// <summary>Counts one more item, whose text is <c>textOf(entry)</c>. Entries that come in a row take no memory.</summary>
    protected void AddText(Func<int, string> textOf, int entry)
    {
        if (_runs is not [.., var last] || !ReferenceEquals(last.TextOf, textOf) || last.Entry + Count - _runStarts[^1] != entry)
        {
            _runs.Add((textOf, entry));
            _runStarts.Add(Count);
        }

        Count++;
    }
}

internal sealed class PlayerList(int capacity) : FlatList<Player>
{
    private readonly int[] _offsets = new int[capacity + 1];
    private readonly bool[] _maximizes = new bool[capacity];

    public override Player this[int index] =>
        new(TextOf(index), _offsets[index], _offsets[index + 1] - _offsets[index], _maximizes[index]);

    /// <param name="end">The number of variables of this player and all before it.</param>
    public void Add(Func<int, string> nameOf, int member, int end, bool maximizes)
    {
        (_offsets[Count + 1], _maximizes[Count]) = (end, maximizes);
        AddText(nameOf, member);
    }
}

internal sealed class VariableList(int capacity) : FlatList<Variable>
{
    private readonly (double Min, double Max)[] _bounds = new (double, double)[capacity];

    // Most games give none.
    private Hints[]? _hints;
    private ValueSet?[]? _sets;
    private bool[]? _isLater;

    public override Variable this[int index]
    {
        get
        {
            var variable = new Variable(TextOf(index), _bounds[index].Min, _bounds[index].Max)
            {
                Set = _sets?[index],
                Stage = _isLater?[index] == true ? 2 : 1,
            };
            if (_hints is null)
                return variable;
            var (from, to, start, spread, equilibrium) = _hints[index];
            return variable with
            {
                Search = double.IsNaN(from) ? null : (from, to),
                Start = Given(start),
                Spread = Given(spread),
                Equilibrium = Given(equilibrium),
            };

            static double? Given(double hint) => double.IsNaN(hint) ? null : hint;
        }
    }

    public void Add(Func<int, string> nameOf, int entry) => AddText(nameOf, entry);

    public void SetBounds(int index, double min, double max) => _bounds[index] = (min, max);

    public void SetValues(int index, ValueSet set) => (_sets ??= new ValueSet?[_bounds.Length])[index] = set;

    public void SetSecondStage(int index) => (_isLater ??= new bool[_bounds.Length])[index] = true;

    public void SetHints(int index, Hints hints)
    {
        if (_hints is null && hints != Hints.None)
            Array.Fill(_hints = new Hints[_bounds.Length], Hints.None);
        _hints?[index] = hints;
    }
}

/// <summary>A variable's optional numbers, with NaN for those that are not given.</summary>
internal readonly record struct Hints(double From, double To, double Start, double Spread, double Equilibrium)
{
    public static Hints None => new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
}

internal sealed class ConstraintList : FlatList<Constraint>
{
    private readonly List<(int Owner, bool IsEquality)> _kinds = [];

    public override Constraint this[int index] =>
        new(TextOf(index), _kinds[index].Owner is >= 0 and var owner ? owner : null, _kinds[index].IsEquality);

    public void Add(Func<int, string> textOf, int entry, int? owner, bool isEquality)
    {
        _kinds.Add((owner ?? -1, isEquality));
        AddText(textOf, entry);
    }
}
