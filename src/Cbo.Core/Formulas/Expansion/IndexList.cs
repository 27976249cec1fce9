namespace Cbo.Formulas.Expansion;

/// <summary>
/// The indexes of like players, variables, constraints or outputs. It outlives the compiler, so that a name is put together
/// only when it is shown, and keeps nothing of the tables but their labels.
/// </summary>
internal sealed class IndexList(int width, IReadOnlyList<string> labelTexts)
{
    private Dictionary<(int Position, long Key), string>? _spellings;

    public KeyIndex Keys { get; } = new(width);

    /// <summary>Adds the scope's innermost values.</summary>
    /// <returns>Their entry, which is an earlier one if they were there already.</returns>
    public int Add(Scope? scope, Labels labels)
    {
        Span<long> keys = stackalloc long[width];
        for (var k = width - 1; k >= 0; k--, scope = scope.Outer)
        {
            keys[k] = scope!.Value.Key;
            if (labels.SpellingOf(scope.Value) is { } spelling)
                (_spellings ??= []).TryAdd((k, keys[k]), spelling);
        }

        return Keys.Add(keys);
    }

    /// <summary>Gives each entry's name. The function holds on to this list and to nothing else.</summary>
    public Func<int, string> Names(string stem) => entry => NameOf(stem, entry);

    /// <summary>As in <c>q[Firm 1,24]</c>, or the stem alone where there are no indexes.</summary>
    private string NameOf(string stem, int entry) => width switch
    {
        0 => stem,
        1 => $"{stem}[{TextOf(entry, 0)}]",
        _ => $"{stem}[{string.Join(',', Enumerable.Range(0, width).Select(position => TextOf(entry, position)))}]",
    };

    /// <summary>As in <c>q &lt;= 1 (f = Firm 1, t = 24)</c>.</summary>
    public string Describe(string text, string[] indexNames, int entry) => width == 0
        ? text
        : $"{text} ({string.Join(", ", indexNames.Select((name, position) => $"{name} = {TextOf(entry, position)}"))})";

    private string TextOf(int entry, int position)
    {
        var key = Keys[entry, position];
        var value = Value.OfKey(key);
        return value.IsLabel
            ? labelTexts[value.Label]
            : _spellings?.GetValueOrDefault((position, key)) ?? Limits.Text(value.Number);
    }
}
