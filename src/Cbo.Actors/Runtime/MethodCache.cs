using System.Collections.Concurrent;
using System.Security.Cryptography;
using Cbo.Actors.Protocol;
using Cbo.Games;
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

    public IMethod MethodOf(StoredRequest request) => Get(request).Method;

    public void Clear() => _built.Clear();

    /// <exception cref="BadInputException">The game or the settings are wrong.</exception>
    public Submitted Submit(SolveRequest request)
    {
        request = request with { Game = options.Code.Pin(request.Game) };
        if (request.Sweep is not null)
            return Submitted.Of(options.GridOf(request));

        var stored = StoredRequest.From(request);
        var (game, method) = Get(stored);
        return Submitted.Of(stored, game, method);
    }

    private (string Game, IMethod Method) Get(StoredRequest request)
    {
        var key = Convert.ToHexString(SHA256.HashData(request.ToByteArray()));
        var entry = _built.GetOrAdd(key, _ =>
        {
            _oldestFirst.Enqueue(key);
            return new(() => options.Build(request.ToRequest()));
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
