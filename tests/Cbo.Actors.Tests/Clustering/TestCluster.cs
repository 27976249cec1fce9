using System.Net;
using Cbo.Actors.Clustering;
using Cbo.Actors.Hosting;
using Cbo.Testing;
using Microsoft.Extensions.Logging;
using Xunit.Abstractions;

namespace Cbo.Actors.Tests.Clustering;

/// <summary>One server for a class of tests, started by the first that needs it.</summary>
public sealed class SharedPostgres : IAsyncLifetime
{
    private readonly Lazy<Task<PostgresServer>> _server = new(() => PostgresServer.StartAsync());

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_server.IsValueCreated)
            await (await _server.Value).DisposeAsync();
    }

    internal async Task<string> NewDatabaseAsync() => await (await _server.Value).NewDatabaseAsync();

    internal async Task<string> SqlAsync(string database, string sql) => await (await _server.Value).SqlAsync(database, sql);
}

/// <summary>Members in this process, over loopback. They leave when the test ends.</summary>
public abstract class TestCluster(SharedPostgres postgres, ITestOutputHelper output)
    : IClassFixture<SharedPostgres>, IAsyncLifetime
{
    private readonly List<IAsyncDisposable> _members = [];

    protected SharedPostgres Postgres => postgres;

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => Task.WhenAll(_members.Select(member => member.DisposeAsync().AsTask()));

    /// <summary>A member's options, with a port of its own.</summary>
    private protected MemberOptions Member(params MemberOptions[] contacts)
    {
        var port = PostgresServer.FreePort();
        return new(new DnsEndPoint("127.0.0.1", port), [.. contacts.Select(contact => contact.Advertise ?? contact.Listen)])
        {
            Logs = new OutputLog(output, port),
        };
    }

    private protected async Task<SeedMember> StartSeedAsync(MemberOptions member) =>
        Keep(await SeedMember.StartAsync(member, default));

    private protected async Task<ClusterNode> StartNodeAsync(MemberOptions member, string store, NodeOptions? options = null) =>
        Keep(await ClusterNode.StartAsync(member, store, threads: 1, options ?? new(), default));

    private protected async Task<ClusterNode> ReadyNodeAsync(MemberOptions member, string store, NodeOptions? options = null)
    {
        var node = await StartNodeAsync(member, store, options);
        await Eagerly.Until(() => node.IsReady || node.Stopped.IsCompleted);
        return node.Stopped.IsCompleted ? throw new InvalidOperationException(await node.Stopped) : node;
    }

    private protected static Task PlayersAreAsync(ClusterNode node, params int[] counts) =>
        Eagerly.Until(async () => (await node.MembersAsync(default)).Select(member => member.Players).SequenceEqual(counts));

    /// <summary>Times that suit a network, and checkpoints back to back.</summary>
    private protected static NodeOptions Running(HashingMethod method, Link? link = null) => method.Options with
    {
        Link = link ?? method.Options.Link,
        Tick = TimeSpan.FromMilliseconds(50),
        Patience = TimeSpan.FromMilliseconds(100),
    };

    private T Keep<T>(T member)
        where T : IAsyncDisposable
    {
        lock (_members)
            _members.Add(member);
        return member;
    }
}

/// <summary>Writes a member's log to the test's output, and keeps it.</summary>
internal sealed class OutputLog(ITestOutputHelper output, int port) : ILoggerFactory, ILogger
{
    private readonly System.Collections.Concurrent.ConcurrentQueue<string> _lines = new();

    public bool Says(string words) => _lines.Any(line => line.Contains(words, StringComparison.Ordinal));

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        _lines.Enqueue(formatter(state, exception));
        try
        {
            output.WriteLine($"{DateTime.UtcNow:mm:ss.ff} {port}: {formatter(state, exception)}");
        }
        catch (InvalidOperationException)
        {
            // The test is over.
        }
    }

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }
}
