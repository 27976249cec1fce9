using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace Cbo.Testing;

/// <summary>A place to start processes.</summary>
/// <param name="Launcher">Goes before each command.</param>
internal sealed record Site(string Host, params string[] Launcher)
{
    public static Site Loopback { get; } = new("127.0.0.1");
}

/// <summary>PostgreSQL, a seed and one-thread nodes as real processes, driven over HTTP. Disposing of it ends them all.</summary>
internal sealed class ProcessCluster : IAsyncDisposable
{
    /// <summary>Only a hang should reach this, even on a busy machine.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(4);

    private readonly ClusterSetup _setup;
    private readonly HttpClient _http;
    private readonly List<MemberProcess> _members = [];
    private readonly ConcurrentQueue<string> _log = new();

    private ProcessCluster(ClusterSetup setup, PostgresServer database)
    {
        (_setup, Database) = (setup, database);
        _http = new(new SocketsHttpHandler { UseProxy = false, ConnectCallback = setup.Connect }) { Timeout = Patience };
        Seed = Start(setup.Seed, setup.Home, url: null);
    }

    public PostgresServer Database { get; }

    public MemberProcess Seed { get; }

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<MemberProcess> Nodes => _members[1..];

    public string Log => string.Join('\n', _log);

    public static async Task<ProcessCluster> StartAsync(ClusterSetup setup) =>
        new(setup, await PostgresServer.StartAsync(setup.Home.Host, setup.Home.Launcher));

    /// <summary>Returns once each is ready, and so older than the next.</summary>
    public async Task AddNodesAsync(int count, Site? site = null)
    {
        site ??= _setup.Home;
        for (var i = 0; i < count; i++)
        {
            var http = Invariant($"{site.Host}:{PostgresServer.FreePort()}");
            string[] flags = ["node", "--http", http, "--join", Seed.Address, "--store", Database.Address, "--threads", "1"];
            await ReadyAsync(Start([.. _setup.Cbo, .. flags, .. _setup.NodeFlags], site, $"http://{http}"));
        }
    }

    private Task ReadyAsync(MemberProcess node) => UntilAsync($"{node.Address} is ready", async () =>
    {
        if (!node.IsRunning || !Seed.IsRunning)
            throw new InvalidOperationException($"A member ended as it started:\n{Log}");
        await _http.GetStringAsync($"{node.Url}/ready");
        return true;
    });

    /// <param name="query">The game's name, if the text is empty, and the settings.</param>
    public async Task SubmitAsync(MemberProcess node, string run, string query, string text = "")
    {
        using var body = new StringContent(text);
        using var answer = await _http.PostAsync($"{node.Url}/v1/runs?name={run}&{query}", body);
        if (!answer.IsSuccessStatusCode)
            throw new InvalidOperationException(await answer.Content.ReadAsStringAsync());
    }

    public async Task CancelAsync(MemberProcess node, string run) =>
        (await _http.PostAsync($"{node.Url}/v1/runs/{run}/cancel", null)).EnsureSuccessStatusCode().Dispose();

    public async Task<JsonNode> GetAsync(MemberProcess node, string path) =>
        JsonNode.Parse(await _http.GetStringAsync($"{node.Url}/v1/{path}"))!;

    public async Task<HttpStatusCode> StatusCodeAsync(MemberProcess node, string path)
    {
        using var answer = await _http.GetAsync($"{node.Url}/{path}");
        return answer.StatusCode;
    }

    public async Task<long> RoundsAsync(MemberProcess node, string run) => (long)(await GetAsync(node, $"runs/{run}"))["done"]!;

    /// <summary>The players of each member that is up and in reach, by address.</summary>
    public Task<Dictionary<string, int>> PlayersAsync(MemberProcess node) => OfMembersAsync(node, "players");

    /// <summary>Likewise, their shares of the work.</summary>
    public Task<Dictionary<string, int>> PartsAsync(MemberProcess node) => OfMembersAsync(node, "parts");

    /// <summary>Zero for a counter that has not counted yet.</summary>
    public async Task<double> MetricAsync(MemberProcess node, string name) => (await _http.GetStringAsync($"{node.Url}/metrics"))
        .Split('\n')
        .Where(line => line.StartsWith($"cbo_{name}", StringComparison.Ordinal))
        .Sum(line => double.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture));

    public async Task<JsonNode> ResultAsync(MemberProcess node, string run)
    {
        await UntilAsync($"run {run} ends", async () => await GetAsync(node, $"runs/{run}") is var status
            && (string)status["state"]! switch
            {
                "queued" or "running" => false,
                "finished" => true,
                _ => throw new InvalidOperationException(status.ToJsonString()),
            });
        return await GetAsync(node, $"runs/{run}/result");
    }

    /// <summary>A node that does not answer, or says that it is unavailable, is asked again.</summary>
    public static async Task UntilAsync(string awaited, Func<Task<bool>> condition)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Patience; await Task.Delay(200))
        {
            try
            {
                if (await condition())
                    return;
            }
            catch (HttpRequestException)
            {
                // Not yet.
            }
        }

        throw new TimeoutException($"Gave up waiting until {awaited}.");
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var member in _members)
            await member.DisposeAsync();
        await Database.DisposeAsync();
        _http.Dispose();
    }

    private async Task<Dictionary<string, int>> OfMembersAsync(MemberProcess node, string field) =>
        (await GetAsync(node, "members")).AsArray()
            .Where(member => (string)member!["state"]! == "up" && (bool)member["reachable"]!)
            .ToDictionary(member => (string)member!["address"]!, member => (int)member![field]!);

    private MemberProcess Start(string[] program, Site site, string? url)
    {
        var address = Invariant($"{site.Host}:{PostgresServer.FreePort()}");
        var member = new MemberProcess([.. site.Launcher, .. program, "--listen", address, .. _setup.Flags], address, url, _log);
        member.Start();
        _members.Add(member);
        return member;
    }
}

/// <param name="Cbo">The command that starts <c>cbo</c>.</param>
/// <param name="Seed">The command that starts <c>cbo-seed</c>.</param>
internal sealed record ClusterSetup(string[] Cbo, string[] Seed)
{
    /// <summary>Where the database and the seed run.</summary>
    public Site Home { get; init; } = Site.Loopback;

    /// <summary>Given to every node. By default no run is left to choose its nodes, which it would do by the clock.</summary>
    public string[] NodeFlags { get; init; } = ["--spread"];

    /// <summary>Given to every member.</summary>
    public string[] Flags { get; init; } = [];

    /// <summary>Opens connections to the nodes, if this process has no route to them.</summary>
    public Func<SocketsHttpConnectionContext, CancellationToken, ValueTask<Stream>>? Connect { get; init; }
}
