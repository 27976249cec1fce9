using System.Diagnostics;
using System.Formats.Tar;

namespace Cbo.Fault.Tests;

/// <summary>Version 0.1's programs, built from the repository's history into its artifacts, where they are kept.</summary>
internal static class Released
{
    private const string Commit = "21c248b";

    private static readonly string Artifacts = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", ".."));

    public static bool IsInHistory
    {
        get
        {
            try
            {
                using var git = Process.Start(MemberProcess.StartInfo(["git", "-C", Artifacts, "cat-file", "-e", Commit]))!;
                git.WaitForExit();
                return git.ExitCode == 0;
            }
            catch (System.ComponentModel.Win32Exception)
            {
                return false;
            }
        }
    }

    /// <summary>Gives the folder of the project's program.</summary>
    public static async Task<string> BuildAsync(string project)
    {
        var programs = Path.Combine(Artifacts, "released", Commit, project);
        if (Directory.Exists(programs))
            return programs;

        // Outside the repository, whose own build settings must not apply.
        var sources = Directory.CreateTempSubdirectory("cbo-released-").FullName;
        try
        {
            var archive = Path.Combine(sources, "sources.tar");
            await Programs.RunAsync("git", "-C", Path.GetDirectoryName(Artifacts)!, "archive", "--output", archive, Commit);
            await TarFile.ExtractToDirectoryAsync(archive, sources, overwriteFiles: false);
            await Programs.RunAsync(
                Programs.Built.Cbo[0], "build", Path.Combine(sources, "src", project), "-c", "Release", "-o", $"{programs}.part",
                "--disable-build-servers", "-p:RunAnalyzers=false", "-p:NuGetAudit=false");
            Directory.Move($"{programs}.part", programs);
            return programs;
        }
        finally
        {
            Directory.Delete(sources, recursive: true);
        }
    }
}

/// <summary>A <see cref="FaultFactAttribute"/> that also needs the release's commit, which a shallow clone lacks.</summary>
public sealed class UpgradeFactAttribute : FactAttribute
{
    public UpgradeFactAttribute() =>
        Skip = new FaultFactAttribute().Skip ?? (Released.IsInHistory ? null : "Needs git and its history.");
}
