using Markdig;
using Markdig.Syntax;

namespace Cbo.Docs.Tests;

/// <summary>The README and the pages under docs/, as they are in the checkout.</summary>
internal static class Manual
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static IReadOnlyList<Fence> Fences { get; } =
    [
        .. from page in Files("docs", "*.md").Prepend("README.md")
           from block in Markdown.Parse(Read(page)).Descendants<FencedCodeBlock>()
           select new Fence(page, block.Line + 1, block.Info ?? "", block.Lines.ToString()),
    ];

    public static string PathOf(string file) => Path.Combine(Root, file);

    public static string Read(string file) => File.ReadAllText(PathOf(file));

    /// <summary>Relative to the checkout.</summary>
    public static IEnumerable<string> Files(string folder, string pattern) =>
        Directory.EnumerateFiles(PathOf(folder), pattern, SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(Root, file)).Order(StringComparer.Ordinal);

    private static string FindRoot(DirectoryInfo? folder) =>
        folder is null ? throw new InvalidOperationException("These tests run only inside the checkout.")
        : File.Exists(Path.Combine(folder.FullName, "Directory.Packages.props")) ? folder.FullName
        : FindRoot(folder.Parent);
}

/// <summary>A fenced block of code on a page.</summary>
internal sealed record Fence(string Page, int Line, string Language, string Text)
{
    /// <summary>Whether the file has the fence's lines in a row, whatever their indentation, and each of its usings.</summary>
    public bool IsPartOf(string file)
    {
        var (mine, its) = (Lines(Text), Lines(Manual.Read(file)));
        string[] body = [.. mine.Where(line => !IsUsing(line))];
        return mine.Where(IsUsing).All(its.Contains) && its.AsSpan().IndexOf(body) >= 0;
    }

    private static string[] Lines(string text) =>
        text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static bool IsUsing(string line) => line.Split(' ') is ["using", [.., ';']];
}
