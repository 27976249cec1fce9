using System.Text;
using Cbo.Solving;
using static System.IO.Path;

namespace Cbo.Node.Results;

internal sealed record SavedFile(string Name, string Text)
{
    /// <summary>A file that is no text, or too large to hold in memory.</summary>
    public SavedFile(string name, Action<Stream> write)
        : this(name, "") => Write = write;

    public Action<Stream> Write { get; } = stream => stream.Write(Encoding.UTF8.GetBytes(Text));

    /// <summary>Whether only its owner may read it.</summary>
    public bool IsSecret { get; init; }
}

/// <summary>The folder of <c>--out</c>. Files appear in it whole or not at all.</summary>
internal sealed class OutFolder
{
    private OutFolder(string path) => Path = path;

    /// <summary>As the user typed it.</summary>
    public string Path { get; }

    /// <summary>Finds out now, and without leaving a trace, whether these files could be saved once the work is done.</summary>
    public static OutFolder Check(string path, IEnumerable<string> fileNames)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new BadInputException("--out is empty.");
        if (fileNames.FirstOrDefault(name => Directory.Exists(Combine(path, name))) is { } taken)
            throw Unusable($"{taken} is a folder in it.");

        try
        {
            var folder = TrimEndingDirectorySeparator(GetFullPath(path));
            var existing = folder;
            while (!Exists(existing) && GetDirectoryName(existing) is { } parent)
                existing = parent;
            if (!Directory.Exists(existing))
                throw Unusable($"{existing} is a file, not a folder.");

            var trial = Directory.CreateDirectory(Combine(existing, ScratchName()));
            try
            {
                Directory.CreateDirectory(Combine(trial.FullName, GetRelativePath(existing, folder)));
            }
            finally
            {
                trial.Delete(recursive: true);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unusable(error switch
            {
                UnauthorizedAccessException => "you may not write there.",
                PathTooLongException => "the name is too long.",
                _ => $"nothing can be created there. {error.Message}",
            });
        }

        return new(path);

        BadInputException Unusable(string cause) => new($"--out '{path}' can't be used: {cause}");
    }

    /// <summary>Replaces no file until all are safely on disk.</summary>
    public void Write(IReadOnlyList<SavedFile> files)
    {
        var drafts = files.Select(_ => Combine(Path, ScratchName())).ToList();
        try
        {
            Directory.CreateDirectory(Path);
            foreach (var (file, draft) in files.Zip(drafts))
            {
                var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
                if (file.IsSecret && !OperatingSystem.IsWindows())
                    options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
                using var stream = new FileStream(draft, options);
                file.Write(stream);
                stream.Flush(flushToDisk: true);
            }

            foreach (var (file, draft) in files.Zip(drafts))
            {
                var target = Combine(Path, file.Name);
                Directory.CreateDirectory(GetDirectoryName(target)!);
                File.Move(draft, target, overwrite: true);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new RunFailedException(
                $"The files could not be saved in '{Path}': {error.Message}\nMake room, or choose another --out.");
        }
        finally
        {
            foreach (var draft in drafts.Where(File.Exists))
                File.Delete(draft);
        }
    }

    private static string ScratchName() => $".cbo-{Guid.NewGuid():N}.tmp";
}
