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

    private readonly ConcurrentDictionary<string, Lazy<(string Game, IMethod Method)>> _built = new();
    private readonly ConcurrentQueue<string> _oldestFirst = new();

    /// <param name="load">Gives the request with its tables, and is called only if the method has to be built.</param>
    public IMethod MethodOf(StoredRequest request, Func<SolveRequest> load) => Get(request, () => options.Build(load())).Method;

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
        return Submitted.Of(stored, game, method);
    }

    /// <summary>A stored request has only its tables' hashes. Its revision does not count, since a build has just one.</summary>
    private static string KeyOf(StoredRequest request)
    {
        var anyRevision = request.Clone();
        anyRevision.Revision = 0;
        return Convert.ToHexString(SHA256.HashData(anyRevision.ToByteArray()));
    }

    private SolveRequest Pin(SolveRequest request) => request with { Game = options.Code.Pin(request.Game) };

    private (string Game, IMethod Method) Get(StoredRequest request, Func<(string, IMethod)> build)
    {
        var key = KeyOf(request);
        var entry = _built.GetOrAdd(key, _ =>
        {
            _oldestFirst.Enqueue(key);
            return new(build);
        });
        while (_oldestFirst.Count > Capacity && _oldestFirst.TryDequeue(out var oldest))
            _built.TryRemove(oldest, out _);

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
