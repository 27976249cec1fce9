namespace Cbo.UserCode;

internal static class Executables
{
    private const UnixFileMode AnyExecute = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>The full path of a program, found as a shell would find it, or null.</summary>
    public static string? Find(string name)
    {
        string[] folders = Path.GetFileName(name) == name ? Split("PATH") : [Environment.CurrentDirectory];
        string[] endings = OperatingSystem.IsWindows() ? [.. Split("PATHEXT"), ""] : [""];
        return folders.SelectMany(folder => endings.Select(ending => Path.GetFullPath(Path.Combine(folder, name + ending))))
            .FirstOrDefault(IsExecutable);
    }

    private static string[] Split(string variable) =>
        Environment.GetEnvironmentVariable(variable)?.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries) ?? [];

    private static bool IsExecutable(string path) =>
        File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & AnyExecute) != 0);
}
