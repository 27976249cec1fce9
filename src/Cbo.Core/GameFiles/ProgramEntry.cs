using Cbo.Files;

namespace Cbo.GameFiles;

/// <summary>An objective that an external program works out.</summary>
/// <param name="IsJoint">Whether one run gives the objectives of all players who name the program.</param>
/// <param name="IsNoisy">Whether the program takes a sample, which seeds its random numbers.</param>
internal sealed record ProgramEntry(string Name, bool IsJoint, bool IsNoisy, Location At)
{
    public static ProgramEntry Parse(TomlTable table)
    {
        table.AllowOnly("an objective", "program", "joint", "noisy");
        var given = table["program"] ?? throw table.At.Error("An external objective is written { program = \"name\" }.");
        var name = given as TomlString ?? throw given.At.Error("program must be text in quotes.");
        return name.Text.Length > 0 && name.Text.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-')
            ? new ProgramEntry(name.Text, Flag("joint"), Flag("noisy"), name.At)
            : throw name.At.Error("A game file gives only a program's name. Its command comes from --program NAME=COMMAND.");

        bool Flag(string key) => table[key] switch
        {
            null or TomlScalar { Text: "false" } => false,
            TomlScalar { Text: "true" } => true,
            var other => throw other.At.Error($"{key} is true or false, without quotes."),
        };
    }

    /// <summary>A program reads one kind of line, so all who name it must describe it alike.</summary>
    public static void DemandAgreement(IEnumerable<ProgramEntry> entries)
    {
        var firsts = new Dictionary<string, ProgramEntry>();
        foreach (var entry in entries.Where(entry => !firsts.TryAdd(entry.Name, entry)))
        {
            var first = firsts[entry.Name];
            if ((first.IsJoint != entry.IsJoint ? "joint" : first.IsNoisy != entry.IsNoisy ? "noisy" : null) is { } key)
            {
                throw entry.At.Error(
                    $"Only some players say {key} = true of the program '{entry.Name}'. Say it for all or for none.");
            }
        }
    }
}
