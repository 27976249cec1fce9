using Microsoft.AspNetCore.Http;
using Prometheus;

namespace Cbo.Node.Api;

/// <summary>The instruments of the meter "Cbo" and the process's own figures, in Prometheus's text format.</summary>
internal sealed class NodeMetrics : IDisposable
{
    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly IDisposable _listener;

    public NodeMetrics(Backend backend)
    {
        var factory = Metrics.WithCustomRegistry(_registry);
        var ready = factory.CreateGauge("cbo_ready", "1 while the node can take work.");
        _registry.AddBeforeCollectCallback(() => ready.Set(backend.IsReady() ? 1 : 0));
        DotNetStats.Register(_registry);
        _listener = MeterAdapter.StartListening(new()
        {
            Registry = _registry,
            MetricFactory = factory,
            InstrumentFilterPredicate = instrument => instrument.Meter.Name == "Cbo",

            // The longest allowed. By default a counter would vanish after five quiet minutes.
            MetricsExpireAfter = TimeSpan.FromDays(1),
        });
    }

    public Task WriteAsync(HttpResponse response, CancellationToken cancellation)
    {
        response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
        return _registry.CollectAndExportAsTextAsync(response.Body, cancellation);
    }

    public void Dispose() => _listener.Dispose();
}
