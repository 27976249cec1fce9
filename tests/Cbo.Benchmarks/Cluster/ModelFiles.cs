using System.Text.Json.Nodes;
using Cbo.Benchmarks.Runner;

namespace Cbo.Benchmarks.Cluster;

/// <summary>The games of models.py, for the benchmarks of clusters.</summary>
internal static class ModelFiles
{
    public const string Ripples = "--set ripples=0.5";

    /// <summary>CBO_NETWORK_SIZE shrinks the two networks, as in 0.1, for a quick look.</summary>
    public static double NetworkSize { get; } = double.Parse(Environment.GetEnvironmentVariable("CBO_NETWORK_SIZE") ?? "1", null);

    /// <summary>Makes the model's data, and gives the path of its game file.</summary>
    public static string Model(this Bench bench, string name, double size)
    {
        var folder = Path.Combine(bench.Scratch, $"{name}-{size}");
        if (!Directory.Exists(folder))
            bench.Python(Path.Combine("models", "models.py"), name, folder, "--size", $"{size}");
        return Path.Combine(folder, "game.toml");
    }

    /// <summary>The run with only the fields that follow its players, of which there may be a million.</summary>
    public static Measurement WithoutPlayers(this Measurement run) => new(
        JsonNode.Parse($"{{{run.Output[run.Output.LastIndexOf("\"rounds\":", StringComparison.Ordinal)..]}")!.ToJsonString(),
        run.WallSeconds, run.PeakMegabytes, run.ExitCode);
}
