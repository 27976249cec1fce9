using System.Collections.Concurrent;
using System.Data.Common;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Tests;

/// <summary>A SQLite store in a temporary folder, whose calls a test can count, hold up or fail.</summary>
internal sealed class WatchedStore()
    : SqliteStore(System.IO.Path.Combine(Directory.CreateTempSubdirectory("cbo-").FullName, "runs.db")), IAsyncDisposable
{
    public Action? BeforeCall { get; set; }

    /// <summary>The stack of each.</summary>
    public ConcurrentQueue<string> CallsOnPool { get; } = [];

    public ValueTask DisposeAsync()
    {
        Disconnect();
        new FileInfo(Path).Directory!.Delete(recursive: true);
        return ValueTask.CompletedTask;
    }

    protected override T? Use<T>(Func<DbConnection, T> work) where T : default
    {
        if (Thread.CurrentThread.IsThreadPoolThread)
            CallsOnPool.Enqueue(Environment.StackTrace);
        BeforeCall?.Invoke();
        return base.Use(work);
    }
}
