using Cbo.Node.Commands;
using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Harness;

/// <summary>A test that has a folder of its own, and runs <c>cbo</c> there: in this process, or as real processes.</summary>
public abstract class Sandbox : IAsyncLifetime
{
    /// <summary>A run that is over in a moment.</summary>
    protected static readonly string[] Brief = ["--method", "paper", "--no-verify", "--particles", "100", "--steps", "30"];

    /// <summary>A run that only ends when it is stopped.</summary>
    protected static readonly string[] Endless = ["--method", "paper", "--no-verify", "--particles", "100", "--steps", "1e12"];

    protected static readonly string[] Direct = ["--engine", "direct"];

    private readonly List<CboProcess> _processes = [];

    /// <summary>Its name has a space, so that every test shows that such paths work.</summary>
    protected string Folder { get; } = Directory.CreateTempSubdirectory("cbo test ").FullName;

    /// <summary>The default store of the processes, which commands in this process share.</summary>
    protected string Store => PathOf(".cbo/runs.db");

    /// <summary>The rest of the environment of commands in this process.</summary>
    protected Dictionary<string, string> Variables { get; } = [];

    protected IEnumerable<string> Entries =>
        Directory.EnumerateFileSystemEntries(Folder, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Folder, path))
            .Order(StringComparer.Ordinal);

    public Task InitializeAsync() => Task.CompletedTask;

    public virtual async Task DisposeAsync()
    {
        foreach (var process in _processes)
            await process.DisposeAsync();
        Directory.Delete(Folder, recursive: true);
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Save(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    protected string SaveExample(string name)
    {
        foreach (var (file, bytes) in Example.Named(name).Files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(PathOf(file))!);
            File.WriteAllBytes(PathOf(file), bytes);
        }

        return PathOf($"{name}.toml");
    }

    /// <summary>Runs a command in this process, as if into a pipe.</summary>
    private protected Task<Outcome> Cbo(params string[] arguments) => Cbo(isTerminal: false, arguments);

    private protected async Task<Outcome> Cbo(bool isTerminal, string[] arguments, CancellationToken interruption = default)
    {
        var (output, error) = (new StringWriter { NewLine = "\n" }, new StringWriter { NewLine = "\n" });
        var shell = new Shell(output, error, name => name == "CBO_STORE" ? Store : Variables.GetValueOrDefault(name))
        {
            OutIsTerminal = isTerminal,
            ErrorIsTerminal = isTerminal,
            FirstProgressLine = Eventually.Patience,
        };
        var exit = await CommandLine.RunAsync(arguments, shell, interruption)
            .WaitAsync(Eventually.Patience, CancellationToken.None);
        return new((int)exit, output.ToString(), error.ToString());
    }

    private protected async Task<string> StateOf(string run) => (await Cbo("status", run, "--json")).Exits(0).Text("state");

    /// <summary>The rounds that the store holds, which no crash can undo.</summary>
    private protected async Task<long> StoredRoundsOf(string run) =>
        (long)(await Cbo("status", run, "--json")).Exits(0).Json["done"]!;

    /// <summary>Starts a real process in the folder. It is killed when the test ends.</summary>
    private protected CboProcess Start(string[] arguments, params (string Name, string Value)[] environment)
    {
        _processes.Add(new(Folder, arguments, environment.ToDictionary()));
        return _processes[^1];
    }

    private protected Task<Outcome> Spawn(string[] arguments, params (string Name, string Value)[] environment) =>
        Start(arguments, environment).ExitAsync();
}
