using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Http;
using Prometheus;

namespace Cbo.Node.Api;

/// <summary>
/// The counters and gauges of cbo's meter, and the process's own figures, for Prometheus. The library's adapter would
/// serve counters as gauges, and drop those that have been quiet for a while.
/// </summary>
internal sealed class NodeMetrics : IDisposable
{
    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly MeterListener _listener = new();
    private readonly MetricFactory _factory;

    public NodeMetrics(ApiBackend backend)
    {
        _factory = Metrics.WithCustomRegistry(_registry);
        var ready = _factory.CreateGauge("cbo_ready", "1 while the node can take work.");
        _registry.AddBeforeCollectCallback(() => ready.Set(backend.IsReady() ? 1 : 0));
        _registry.AddBeforeCollectCallback(_listener.RecordObservableInstruments);
        DotNetStats.Register(_registry);

        _listener.InstrumentPublished = Export;
        _listener.SetMeasurementEventCallback<int>((source, value, tags, counter) => Record(source, value, tags, counter));
        _listener.SetMeasurementEventCallback<long>((source, value, tags, counter) => Record(source, value, tags, counter));
        _listener.Start();
    }

    public Task WriteAsync(HttpResponse response, CancellationToken cancellation)
    {
        response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
        return _registry.CollectAndExportAsTextAsync(response.Body, cancellation);
    }

    public void Dispose() => _listener.Dispose();

    private static string NameOf(Instrument instrument) =>
        instrument.Name.Replace('.', '_') + (instrument.Unit == "By" ? "_bytes" : "");

    private void Export(Instrument instrument, MeterListener listener)
    {
        if (instrument.Meter.Name != Actors.Common.Metrics.MeterName)
            return;

        var counter = instrument is Counter<long>
            ? _factory.CreateCounter($"{NameOf(instrument)}_total", instrument.Description ?? "")
            : null;
        listener.EnableMeasurementEvents(instrument, counter);
    }

    private void Record(Instrument instrument, long value, ReadOnlySpan<KeyValuePair<string, object?>> tags, object? counter)
    {
        if (counter is Counter total)
        {
            total.Inc(value);
            return;
        }

        var labels = tags.ToArray();
        _factory.CreateGauge(NameOf(instrument), instrument.Description ?? "", Array.ConvertAll(labels, label => label.Key))
            .WithLabels(Array.ConvertAll(labels, label => $"{label.Value}"))
            .Set(value);
    }
}
