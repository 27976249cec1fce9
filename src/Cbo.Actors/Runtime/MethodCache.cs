using System.Collections.Concurrent;
using System.Security.Cryptography;
using Cbo.Actors.Protocol;
using Cbo.Rounds;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Runtime;

/// <summary>Keeps the last few methods for submissions, barriers and relays to share: a large game compiles slowly.</summary>
internal sealed class MethodCache(NodeOptions options)
{
    private const int Capacity = 4;

    /// <summary>Of the node's memory. The queue of runs does not count the methods of runs that wait or have ended.</summary>
    private const double MostShare = 0.25;

    private readonly ConcurrentDictionary<string, Lazy<(string Game, IMethod Method)>> _built = new();
    private readonly ConcurrentQueue<string> _oldestFirst = new();

    /// <param name="load">Gives the request with its tables, and is called only if the method has to be built.</param>
    public IMethod MethodOf(StoredRequest request, Func<SolveRequest> load) => Get(request, () => options.Build(load())).Method;

    /// <summary>Null unless the method has been built.</summary>
    public IMethod? Find(StoredRequest request) =>
        _built.GetValueOrDefault(KeyOf(request)) is { IsValueCreated: true } entry ? entry.Value.Method : null;

    /// <summary>Takes a method that the caller has built, so that its game is not compiled again.</summary>
    public void Add(SolveRequest request, string game, IMethod method) =>
        Get(StoredRequest.From(Pin(request)), () => (game, method));

    public void Clear() => _built.Clear();

    /// <exception cref="BadInputException">The game or the settings are wrong.</exception>
    public Submitted Submit(SolveRequest request)
    {
        request = Pin(request);
        if (request.Sweep is not null)
            return Submitted.Of(options.GridOf(request));

        var stored = StoredRequest.From(request);
        var (game, method) = Get(stored, () => options.Build(request));
        var submission = Submitted.Of(stored, game, method);
        var cells = request.Game.Tables.Values.Sum(table => (long)table.RowCount * table.Columns.Count);
        submission.WorkingBytes += sizeof(double) * cells;
        return submission;
    }

    /// <summary>A stored request has only its tables' hashes. Its revision does not count, since a build has just one.</summary>
    private static string KeyOf(StoredRequest request)
    {
        var anyRevision = request.Clone();
        anyRevision.Revision = 0;
        return Convert.ToHexString(SHA256.HashData(anyRevision.ToByteArray()));
    }

    private bool IsFull() => _oldestFirst.Count >= Capacity
        || _built.Values.Where(entry => entry.IsValueCreated).Sum(entry => entry.Value.Method.WorkingBytes)
            > MostShare * options.MemoryBytes;

    private SolveRequest Pin(SolveRequest request) => request with { Game = options.Code.Pin(request.Game) };

    private (string Game, IMethod Method) Get(StoredRequest request, Func<(string, IMethod)> build)
    {
        var key = KeyOf(request);
        while (!_built.ContainsKey(key) && IsFull() && _oldestFirst.TryDequeue(out var oldest))
            _built.TryRemove(oldest, out _);

        var entry = _built.GetOrAdd(key, _ =>
        {
            _oldestFirst.Enqueue(key);
            return new(build);
        });
        try
        {
            return entry.Value;
        }
        catch
        {
            // The failure may pass, as a lack of memory does.
            _built.TryRemove(key, out _);
            throw;
        }
    }
}
