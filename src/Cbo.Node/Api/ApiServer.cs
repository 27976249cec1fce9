using System.Net;
using System.Net.Sockets;
using Cbo.Actors.Settings;
using Cbo.Solving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Cbo.Node.Api;

/// <summary>A node's HTTP API. It reads no ASP.NET Core settings, so nothing but its options can open a port.</summary>
internal sealed partial class ApiServer : IAsyncDisposable
{
    /// <summary>For requests under way at a stop. Their clients ask another node after that.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(1);

    private readonly WebApplication _app;
    private readonly NodeMetrics _metrics;

    private ApiServer(WebApplication app, NodeMetrics metrics) => (_app, _metrics) = (app, metrics);

    /// <summary>With the port that the system chose, if the options left it 0.</summary>
    public string Url => _app.Urls.First();

    public static async Task<ApiServer> StartAsync(
        ApiOptions options, ApiBackend backend, ILoggerFactory logs, CancellationToken cancellation)
    {
        var log = logs.CreateLogger<ApiServer>();
        ApiServer? server = null;
        try
        {
            var hosts = await ResolveAsync(options.Address.Host, cancellation);
            server = new(Build(options, hosts, logs), new NodeMetrics(backend));
            server.Map(options, backend, log);
            await server._app.StartAsync(cancellation);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await (server?.DisposeAsync() ?? ValueTask.CompletedTask);
            throw new RunFailedException(
                $"The API can't be served at {options.Address.Written()}: {error.GetBaseException().Message}. "
                + "Choose another --http.");
        }

        LogServing(log, server.Url);
        if (options is { IsLoopback: false, Token: not null, Certificate: null })
            LogTokenInClear(log);
        return server;
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        _metrics.Dispose();
    }

    private static async Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) =>
        IPAddress.TryParse(host, out var address) ? [address]
        : Addresses.IsLoopback(host) ? [IPAddress.Loopback]
        : await Dns.GetHostAddressesAsync(host, cancellation);

    private static WebApplication Build(ApiOptions options, IPAddress[] hosts, ILoggerFactory logs)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = (long)options.MaxBodyMegabytes << 20;
            foreach (var host in hosts.Distinct())
            {
                kestrel.Listen(host, options.Address.Port, port =>
                {
                    if (options.Certificate is { } certificate)
                        port.UseHttps(certificate);
                });
            }
        });
        builder.Services
            .AddSingleton(logs)
            .AddSingleton<IHostLifetime, OwnedLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout)
            .AddRoutingCore()
            .AddDescription();
        return builder.Build();
    }

    [LoggerMessage(LogLevel.Information, "Serving the API at {Url}")]
    private static partial void LogServing(ILogger log, string url);

    [LoggerMessage(LogLevel.Warning, "The token crosses the network unencrypted, unless a proxy adds TLS. --https protects it.")]
    private static partial void LogTokenInClear(ILogger log);

    private void Map(ApiOptions options, ApiBackend backend, ILogger log)
    {
        _app.Use(new ErrorResponses(options, log).InvokeAsync);
        _app.Use(new AccessControl(options).InvokeAsync);
        _app.Use(new RequestLimits(options).InvokeAsync);
        var runs = new RunRoutes(backend.Runs, _app.Lifetime.ApplicationStopping);
        runs.Map(_app);
        runs.MapResultFiles(_app, backend.Code);
        new NodeRoutes(backend, _metrics).Map(_app);
        _app.MapDashboard();
        _app.MapOpenApi("/openapi.json").AllowAnonymous();
    }

    /// <summary>Leaves signals to the program, which must also take the node out of its cluster.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
