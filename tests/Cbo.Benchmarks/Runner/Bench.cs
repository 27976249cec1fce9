using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Cbo.Benchmarks.Runner;

/// <summary>What a process printed, and what it cost.</summary>
internal sealed record Measurement(string Output, double WallSeconds, double PeakMegabytes, int ExitCode)
{
    private JsonNode? _json;

    public JsonNode Json => _json ??= JsonNode.Parse(Output)!;

    public double SolveSeconds => (double)Json["seconds"]!["solve"]!;

    public string Status => (string)Json["status"]!;

    public string Fingerprint => (string)Json["fingerprint"]!;
}

/// <summary>Publishes the programs as users get them, and runs them in a scratch folder.</summary>
internal sealed class Bench : IDisposable
{
    private const string SystemPython = "/usr/bin/python3";

    private readonly Dictionary<string, string> _published = [];

    public static string Repository { get; } = FindRepository();

    public string Scratch { get; } = Directory.CreateTempSubdirectory("cbo-bench-").FullName;

    /// <summary>The path of one of the benchmarks' game files.</summary>
    public static string Game(string name) => Path.Combine(Repository, "tests", "Cbo.Benchmarks", "games", name + ".toml");

    /// <summary>CBO_PUBLISHED names a folder of programs that are published already.</summary>
    public string Program(string project, string name)
    {
        if (Environment.GetEnvironmentVariable("CBO_PUBLISHED") is { Length: > 0 } ready)
            return Path.Combine(ready, name);
        if (_published.TryGetValue(project, out var path))
            return path;

        var folder = Path.Combine(Repository, "artifacts", "benchmarked");
        Run("dotnet", ["publish", Path.Combine(Repository, "src", project), "-c", "Release", "-o", folder]);
        return _published[project] = Path.Combine(folder, name);
    }

    /// <summary>Runs <c>cbo</c> with <c>--json</c>. The arguments are split at spaces, after <paramref name="game"/>.</summary>
    public Measurement Cbo(string verb, string game, string arguments, params (string Name, string Value)[] environment) =>
        Run(Program("Cbo.Node", "cbo"),
            [verb, game, .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--json"], environment);

    public Measurement Solve(string game, string arguments, params (string Name, string Value)[] environment) =>
        Cbo("solve", game, arguments, environment);

    /// <summary>
    /// The slower of two unconnected processes, which shows what the machine allows: its cores slow each other down, and on
    /// a shared host they differ in speed.
    /// </summary>
    public Measurement SolveTwiceAtOnce(string game, string arguments)
    {
        var other = Task.Run(() => Solve(game, arguments));
        return new[] { Solve(game, arguments), other.Result }.MaxBy(run => run.SolveSeconds)!;
    }

    /// <summary>
    /// Takes the runs in turns, so that a drift in the machine's speed touches all alike, and gives each one's median.
    /// </summary>
    public static T[] Medians<T>(int repeats, Func<T, double> by, params Func<T>[] runs)
    {
        var rounds = Enumerable.Range(0, repeats).Select(_ => runs.Select(run => run()).ToArray()).ToArray();
        return [.. runs.Select((_, index) => rounds.Select(round => round[index]).OrderBy(by).ElementAt(repeats / 2))];
    }

    /// <summary>Exit 3 is an answer too: no equilibrium was found.</summary>
    public Measurement Run(string program, IEnumerable<string> arguments, params (string Name, string Value)[] environment) =>
        Run(program, arguments, environment, exits: [0, 3]);

    public Measurement Refusal(string program, IEnumerable<string> arguments) => Run(program, arguments, [], exits: [2]);

    /// <summary>Runs <c>cbo solve</c> with <c>--json</c>, takes any outcome, and ends a process that takes too long.</summary>
    public Measurement Attempt(IEnumerable<string> arguments, double patienceSeconds) =>
        Run(Program("Cbo.Node", "cbo"), ["solve", .. arguments, "--json"], [], exits: null, patienceSeconds);

    /// <param name="script">Relative to the benchmarks' folder.</param>
    public Measurement Python(string script, params IEnumerable<string> arguments)
    {
        // Debian's NumPy is for the system's Python, which need not be first on the path.
        var python = Environment.GetEnvironmentVariable("PYTHON") ?? (File.Exists(SystemPython) ? SystemPython : "python3");
        return Run(python, [Path.Combine(Repository, "tests", "Cbo.Benchmarks", script), .. arguments]);
    }

    private Measurement Run(
        string program, IEnumerable<string> arguments, (string Name, string Value)[] environment, int[]? exits,
        double patienceSeconds = double.PositiveInfinity)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = Scratch };
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        foreach (var (name, value) in environment)
            start.Environment[name] = value;

        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        var peak = 0L;
        while (!process.WaitForExit(TimeSpan.FromMilliseconds(50)))
        {
            peak = Math.Max(peak, PeakBytes(process));
            if (clock.Elapsed.TotalSeconds > patienceSeconds)
                process.Kill();
        }

        var seconds = clock.Elapsed.TotalSeconds;

        return exits is null || exits.Contains(process.ExitCode)
            ? new Measurement(output.Result, seconds, peak / 1e6, process.ExitCode)
            : throw new InvalidOperationException(
                $"{program} {string.Join(' ', start.ArgumentList)} failed:\n{error.Result}{output.Result}");
    }

    public static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }

    public void Dispose() => Directory.Delete(Scratch, recursive: true);

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "cbo-cluster.sln")))
            folder = folder.Parent ?? throw new InvalidOperationException("The benchmarks must run from within the repository.");
        return folder.FullName;
    }
}
