using System.Diagnostics;

namespace Cbo.Fault.Tests;

internal static class Programs
{
    public static ClusterSetup Built { get; } = new(Command("Cbo.Node", "cbo.dll"), Command("Cbo.Seed", "cbo-seed.dll"));

    /// <summary>Gives standard output, and demands success.</summary>
    public static async Task<string> RunAsync(params string[] command)
    {
        using var process = Process.Start(MemberProcess.StartInfo(command))!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', command)} failed: {await error}{await output}");
        return await output;
    }

    /// <summary>From the project's own output. The copy beside the tests lacks what only the seed needs.</summary>
    private static string[] Command(string project, string assembly)
    {
        var here = new DirectoryInfo(AppContext.BaseDirectory);
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        return [dotnet, Path.GetFullPath(Path.Combine(here.FullName, "..", "..", project, here.Name, assembly))];
    }
}

/// <summary>Skipped where it can't run, except on CI, where it then fails.</summary>
public sealed class FaultFactAttribute : FactAttribute
{
    public FaultFactAttribute(bool partitions = false)
    {
        Partitions = partitions;
        Skip = Environment.GetEnvironmentVariable("CI") == "true" ? null
            : !OperatingSystem.IsLinux() ? "Needs Linux."
            : partitions && !SplitNetwork.IsPossible ? "Needs root, iproute2 and nftables."
            : PostgresServer.SkipReason;
    }

    public bool Partitions { get; }
}
