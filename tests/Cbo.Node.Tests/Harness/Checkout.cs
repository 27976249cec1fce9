namespace Cbo.Node.Tests.Harness;

/// <summary>The files of the repository that the tests were built in.</summary>
internal static class Checkout
{
    public static string Root { get; } = FindRoot(new(AppContext.BaseDirectory));

    public static string Read(string path) => File.ReadAllText(Path.Combine(Root, path));

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "global.json")) ? folder.FullName : FindRoot(folder.Parent!);
}
