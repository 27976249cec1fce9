using System.Text.Json;
using Cbo.Games;
using Cbo.Node.Documents;
using Cbo.Node.Results;

namespace Cbo.Node.Commands;

/// <summary>A game of the examples folder, which is built into the program.</summary>
/// <param name="Data">The CSV file of the same name, if the game reads one.</param>
internal sealed record Example(string Name, SavedFile Game, SavedFile? Data)
{
    private const string Folder = "examples/";

    public static IReadOnlyList<Example> All { get; } =
    [
        .. typeof(Example).Assembly.GetManifestResourceNames()
            .Where(path => path.StartsWith(Folder, StringComparison.Ordinal) && Path.GetExtension(path) == ".toml")
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .Order(StringComparer.Ordinal)
            .Select(name => new Example(name, Read($"{name}.toml")!, Read($"{name}.csv"))),
    ];

    /// <summary>The comment on the game file's first line.</summary>
    public string Description => Comment(0);

    /// <summary>The comment on its second line.</summary>
    public string Credit => Comment(1);

    public IReadOnlyList<SavedFile> Files => Data is null ? [Game] : [Game, Data];

    public static Example? Find(string name) => All.FirstOrDefault(example => example.Name == name || example.Game.Name == name);

    public static Example Named(string name) => Find(name) ?? throw new BadInputException(GameLoader.BuiltInNames.Contains(name)
        ? $"'{name}' is a built-in game, which has no file. To solve it: cbo solve {name}"
        : $"There is no example '{name}'.{Spelling.Hint(name, All.Select(example => example.Name))} 'cbo example' lists them.");

    private static SavedFile? Read(string name)
    {
        if (typeof(Example).Assembly.GetManifestResourceStream(Folder + name) is not { } stream)
            return null;
        using var reader = new StreamReader(stream);
        return new(name, reader.ReadToEnd());
    }

    private string Comment(int line) => Game.Text.Split('\n')[line].TrimStart('#').Trim();
}

internal static class ExampleJson
{
    public static void WriteExample(this Utf8JsonWriter json, Example example)
    {
        json.WriteStartDocument();
        json.WriteString("name", example.Name);
        json.WriteString("description", example.Description);
        json.WriteString("credit", example.Credit);
        json.WriteStartObject("files");
        foreach (var file in example.Files)
            json.WriteString(file.Name, file.Text);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
