using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Documents;
using Cbo.Node.Results;

namespace Cbo.Node.Commands;

/// <summary>A game of the examples folder, which is built into the program.</summary>
internal sealed record Example(string Name, SavedFile Game)
{
    private const string Folder = "examples/";

    public static IReadOnlyList<Example> All { get; } =
    [
        .. typeof(Example).Assembly.GetManifestResourceNames()
            .Where(path => path.StartsWith(Folder, StringComparison.Ordinal) && Path.GetExtension(path) == ".toml")
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .Order(StringComparer.Ordinal)
            .Select(name => new Example(name, new($"{name}.toml", Encoding.UTF8.GetString(Read($"{name}.toml"))))),
    ];

    /// <summary>The comment on the game file's first line.</summary>
    public string Description => Comment(0);

    /// <summary>The comment on its second line.</summary>
    public string Credit => Comment(1);

    /// <summary>The CSV files and workbooks that the game reads, under the paths that it gives them.</summary>
    public IReadOnlyList<(string Name, byte[] Bytes)> Data =>
        [.. DataFiles.PathsOf(new GameSource(Game.Name, Game.Text)).Select(path => (path, Read(path)))];

    public IReadOnlyList<(string Name, byte[] Bytes)> Files => [(Game.Name, Encoding.UTF8.GetBytes(Game.Text)), .. Data];

    public static Example? Find(string name) => All.FirstOrDefault(example => example.Name == name || example.Game.Name == name);

    public static Example Named(string name) => Find(name) ?? throw new BadInputException(GameLoader.BuiltInNames.Contains(name)
        ? $"'{name}' is a built-in game, which has no file. To solve it: cbo solve {name}"
        : $"There is no example '{name}'.{Spelling.Hint(name, All.Select(example => example.Name))} 'cbo example' lists them.");

    private static byte[] Read(string path)
    {
        // A build on Windows names the resources of subfolders with backslashes.
        var assembly = typeof(Example).Assembly;
        var resource = assembly.GetManifestResourceNames().First(name => name.Replace('\\', '/') == Folder + path);
        using var stream = assembly.GetManifestResourceStream(resource)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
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
        foreach (var (name, bytes) in example.Files)
            json.WriteString(name, Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : null);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
