using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>A variable's or an output's value.</summary>
/// <param name="Name">With its indexes, as in <c>q[Firm 1,24]</c>.</param>
/// <param name="Player">The position of the player who chooses it, or <see cref="NoPlayer"/>.</param>
internal readonly record struct NamedValue(string Name, double Value, int Player)
{
    public const int NoPlayer = -1;

    public ReadOnlySpan<char> Indexes => Family.IndexesOf(Name);
}

/// <summary>The variables or the outputs that share a name and differ in their indexes, such as q[1] to q[100].</summary>
internal sealed class Family
{
    private readonly List<NamedValue> _members = [];
    private readonly Lazy<CrossTable?> _crossTable;

    private Family(string name) => (Name, _crossTable) = (name, new(() => CrossTable.Of(this)));

    public string Name { get; }

    public IReadOnlyList<NamedValue> Members => _members;

    /// <summary>Null unless the members have two or more indexes, and fill a fair share of the table.</summary>
    public CrossTable? CrossTable => _crossTable.Value;

    /// <summary>A name without its indexes. A label may hold brackets, but the name before the indexes never does.</summary>
    public static ReadOnlySpan<char> NameOf(string indexed) =>
        indexed.IndexOf('[') is >= 0 and var bracket ? indexed.AsSpan(0, bracket) : indexed;

    /// <summary>What stands between a name's brackets. Empty if it has none.</summary>
    public static ReadOnlySpan<char> IndexesOf(string indexed) =>
        indexed.AsSpan(NameOf(indexed).Length) is ['[', .. var inner, ']'] ? inner : [];

    public static List<Family> OfVariables(Answer answer) => Group(VariablesOf(answer));

    public static List<Family> OfOutputs(Answer answer) =>
        Group(answer.Outputs.Select(output => new NamedValue(output.Name, output.Value, NamedValue.NoPlayer)));

    private static IEnumerable<NamedValue> VariablesOf(Answer answer)
    {
        foreach (var (position, player) in answer.Players.Index())
        {
            for (var k = 0; k < player.Variables.Count; k++)
                yield return new(player.Variables[k], player.Strategy[k], position);
        }
    }

    /// <summary>In the order in which they are first met.</summary>
    private static List<Family> Group(IEnumerable<NamedValue> values)
    {
        var families = new List<Family>();
        var byName = new Dictionary<string, Family>().GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (var value in values)
        {
            var name = NameOf(value.Name);
            if (!byName.TryGetValue(name, out var family))
                families.Add(byName[name] = family = new(name.ToString()));
            family._members.Add(value);
        }

        return families;
    }
}
