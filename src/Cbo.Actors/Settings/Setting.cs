namespace Cbo.Actors.Settings;

/// <summary>A setting of a node or a seed. It has one name as a flag, as a variable and as a key of the settings file.</summary>
/// <param name="Takes">What help calls its value, or null for a switch.</param>
internal sealed record Setting(string Name, string? Takes, string Description)
{
    /// <summary>The flag may be repeated, a variable has commas between the values, and the file has a list.</summary>
    public bool IsList { get; init; }

    /// <summary>What stands between the values of a list, where they may themselves hold commas.</summary>
    public char Separator { get; init; } = ',';

    public string Flag => $"--{Name}";

    public string Variable => $"CBO_{Name.Replace('-', '_').ToUpperInvariant()}";
}
