using System.IO.Hashing;
using System.Text;

namespace Cbo.Actors.Storage;

/// <summary>
/// A file beside the store, locked by the operating system. A second file asks the holder to cancel.
/// </summary>
internal sealed class FileLock : IRunLock
{
    private readonly string _folder;
    private readonly string _lockFile;
    private readonly string _cancelFile;

    public FileLock(string storePath, string id)
    {
        // A hash keeps the id out of the path, and keeps apart ids that a file system would take for the same.
        var name = Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(id)));
        _folder = storePath + "-locks";
        _lockFile = Path.Combine(_folder, name + ".lock");
        _cancelFile = Path.Combine(_folder, name + ".cancel");
    }

    public bool IsHeld
    {
        get
        {
            try
            {
                if (File.Exists(_lockFile))
                    File.OpenHandle(_lockFile, FileMode.Open, FileAccess.Read, FileShare.Read).Dispose();
                return false;
            }
            catch (IOException e)
            {
                return IsContention(e);
            }
        }
    }

    /// <summary>Null if another has it, or is looking at <see cref="IsHeld"/> at this instant.</summary>
    public ITakenLock? TryTake()
    {
        Directory.CreateDirectory(_folder);
        try
        {
            var held = File.OpenHandle(
                _lockFile, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose);

            // A request left for an earlier holder must not cancel this one.
            File.Delete(_cancelFile);
            return new Taken(held, _cancelFile);
        }
        catch (IOException e) when (IsContention(e))
        {
            return null;
        }
    }

    public void RequestCancel() =>
        File.OpenHandle(_cancelFile, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();

    /// <summary>EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.</summary>
    private static bool IsContention(IOException e) => e.HResult is 11 or 35 or unchecked((int)0x80070020);

    private sealed class Taken(IDisposable file, string cancelFile) : ITakenLock
    {
        public bool CancelRequested => File.Exists(cancelFile);

        public bool IsLost => false;

        public void Dispose() => file.Dispose();
    }
}
