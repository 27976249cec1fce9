using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Cbo.Actors.Clustering;
using Cbo.Actors.Hosting;
using Cbo.Actors.Runs;
using Cbo.Actors.Settings;
using Cbo.Node.Api;
using Microsoft.Extensions.Logging;

namespace Cbo.Node.Tests.Harness;

/// <summary>A test with API servers on loopback, in this process. They share one store, as a cluster's nodes do.</summary>
public abstract class ApiSandbox : Sandbox
{
    private protected static readonly ApiOptions Loopback = new(new DnsEndPoint("127.0.0.1", 0));
    private protected static readonly MemberStatus Member = new("10.0.0.7:7100", "node", "up", true, 5000, 8, 16_000_000_000);

    private readonly List<ApiServer> _servers = [];
    private IRuns? _runs;

    protected HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Eventually.Patience };

    /// <summary>All that the servers logged, down to the debug level.</summary>
    protected ConcurrentQueue<string> Log { get; } = [];

    private protected ConcurrentStack<Recovery> Recoveries { get; } = [];

    protected bool IsReady { get; set; } = true;

    /// <summary>A port that this test holds and on which nothing listens.</summary>
    protected string DeadUrl
    {
        get
        {
            if (!Deaf.IsBound)
                Deaf.Bind(new IPEndPoint(IPAddress.Loopback, 0));
            return $"http://127.0.0.1:{((IPEndPoint)Deaf.LocalEndPoint!).Port}";
        }
    }

    private Socket Deaf { get; } = new(SocketType.Stream, ProtocolType.Tcp);

    public override async Task DisposeAsync()
    {
        foreach (var server in _servers)
            await server.DisposeAsync();
        await (_runs?.DisposeAsync() ?? ValueTask.CompletedTask);
        Http.Dispose();
        Deaf.Dispose();
        await base.DisposeAsync();
    }

    private protected async Task<IRuns> RunsAsync() =>
        _runs ??= await EmbeddedRuns.OpenAsync(new(PathOf("served.db"), Threads: 1), CancellationToken.None);

    /// <summary>Starts a server and gives its URL.</summary>
    private protected async Task<string> ServeAsync(ApiOptions? options = null, IRuns? runs = null)
    {
        var backend = new ApiBackend(
            runs ?? await RunsAsync(), () => IsReady, _ => Task.FromResult<IReadOnlyList<MemberStatus>>([Member]))
        {
            Recoveries = _ => Task.FromResult<IReadOnlyList<Recovery>>([.. Recoveries]),
        };
        var logs = new LineLog(LogLevel.Debug, Log.Enqueue);
        _servers.Add(await ApiServer.StartAsync(options ?? Loopback, backend, logs, CancellationToken.None));
        return _servers[^1].Url;
    }

    private protected async Task StopAsync(string url)
    {
        var server = _servers.Single(server => server.Url == url);
        _servers.Remove(server);
        await server.DisposeAsync();
    }

    /// <summary>Sends a request as curl would. The outcome's exit is the status code.</summary>
    private protected async Task<Outcome> Curl(
        string method, string url, string? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new(method), url);
        request.Content = body is null ? null : new StringContent(body, null, "application/x-www-form-urlencoded");
        foreach (var (name, value) in headers)
            request.Headers.TryAddWithoutValidation(name, value);
        using var response = await Http.SendAsync(request);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), response.Headers.ToString());
    }
}
