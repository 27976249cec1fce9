using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Security.Authentication;
using System.Text.Json;
using Cbo.Actors.Runs;
using Cbo.Actors.Settings;
using Cbo.Node.Documents;
using Cbo.Solving;
using static System.Net.Http.HttpRequestError;

namespace Cbo.Node.Client;

/// <summary>Sends a request to one node after another until one answers it. Requests must be safe to repeat.</summary>
internal sealed class Failover : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    /// <summary>A node takes in a submission's tables and compiles its game before it answers.</summary>
    private static readonly TimeSpan TimePerMegabyte = TimeSpan.FromSeconds(1);

    private readonly ClusterAccess _access;
    private readonly HttpClient _http;
    private int _current;

    /// <summary>Until some node has answered, a wrong address is likelier than an outage.</summary>
    private bool _hasAnswered;

    public Failover(ClusterAccess access)
    {
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !access.Nodes.All(node => node.IsLoopback),
            ConnectTimeout = access.ResponseTimeout / 2,
            SslOptions = { CertificateChainPolicy = access.Authority is { } only ? CertificateFolder.TrustingOnly(only) : null },
        };
        _access = access;
        _http = new(handler) { Timeout = Timeout.InfiniteTimeSpan };
        _http.DefaultRequestHeaders.Authorization = access.Token?.Header;
    }

    private Uri Node => _access.Nodes[_current];

    /// <param name="read">Takes over a successful response, and disposes of it.</param>
    /// <exception cref="UnavailableException">The cluster stayed away for too long.</exception>
    public async Task<T> SendAsync<T>(
        ApiRequest request, Func<HttpResponseMessage, CancellationToken, Task<T>> read, CancellationToken cancellation)
    {
        var megabytes = request.WorkBytes >> 20;
        var (started, allowed) = (Stopwatch.GetTimestamp(), _access.ResponseTimeout + (TimePerMegabyte * megabytes));
        for (var isFirstPass = true; ; isFirstPass = false)
        {
            var (faults, wasSlow) = (new List<string>(), false);
            for (; faults.Count < _access.Nodes.Count; MoveOn())
            {
                using var attempt = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                attempt.CancelAfter(allowed);
                try
                {
                    return await read(await AskAsync(request, attempt.Token), attempt.Token);
                }
                catch (Exception error) when (IsPassing(error))
                {
                    cancellation.ThrowIfCancellationRequested();
                    wasSlow |= attempt.IsCancellationRequested;
                    request.MayHaveArrived |= attempt.IsCancellationRequested || !IsBeforeSending(error);
                    var fault = error is OperationCanceledException ? "No answer in time." : error.GetBaseException().Message;
                    faults.Add($"  {Node}: {fault}");
                }
                catch (JsonException)
                {
                    throw NotANode("its answer is not the expected document");
                }
            }

            var report = string.Join('\n', faults);
            if (!_hasAnswered && !wasSlow)
            {
                var cause = $"No node answered:\n{report}\nCheck that the nodes are running, and that --cluster gives their "
                    + "--http addresses, with https:// where they have --https.";
                throw request.MayHaveArrived ? new UnavailableException(cause) : new RunFailedException(cause);
            }

            if (Stopwatch.GetElapsedTime(started) > _access.OutageLimit)
                throw new UnavailableException($"The cluster is not available:\n{report}");
            if (isFirstPass)
                _access.Say($"Waiting for the cluster:\n{report}");

            // A large game or a slow link may honestly need longer.
            allowed *= wasSlow ? 2 : 1;
            await Task.Delay(Pause, cancellation);
        }
    }

    /// <summary>Gives up on the current node, whose stream has broken off.</summary>
    public Task MoveOnAsync(CancellationToken cancellation)
    {
        MoveOn();
        return Task.Delay(Pause, cancellation);
    }

    public void Dispose() => _http.Dispose();

    private static bool IsPassing(Exception error) =>
        error is UnavailableException or IOException or OperationCanceledException or HttpRequestException;

    private static bool IsBeforeSending(Exception error) => error
        is OperationCanceledException { InnerException: TimeoutException }
        or HttpRequestException { HttpRequestError: ConnectionError or NameResolutionError or SecureConnectionError };

    private static async Task<string?> CauseOfAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        try
        {
            return (await response.Content.ReadFromJsonAsync<FailureDocument>(JsonReading.Lenient, cancellation))?.Error;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private void MoveOn() => _current = (_current + 1) % _access.Nodes.Count;

    private RunFailedException NotANode(string sign) =>
        new($"{Node} does not seem to be a node of this version of cbo: {sign}. --cluster takes a node's --http address.");

    private async Task<HttpResponseMessage> TransmitAsync(ApiRequest request, CancellationToken cancellation)
    {
        using var message = new HttpRequestMessage(request.Method, new Uri(Node, request.Path));
        if (request.Accept is { } mediaType)
            message.Headers.Accept.Add(new(mediaType));
        if (request.ToContent() is { } content)
        {
            // Asking first lets a refusal arrive, where otherwise the upload would only break off.
            message.Content = content;
            message.Headers.ExpectContinue = true;
        }

        try
        {
            return await _http.SendAsync(message, HttpCompletionOption.ResponseHeadersRead, cancellation);
        }
        catch (HttpRequestException error) when (error.InnerException is AuthenticationException refusal)
        {
            throw new BadInputException(
                $"The certificate of {Node} is not trusted: {refusal.Message}\nCheck that the node has --https, that --ca or "
                + "CBO_CA names the cluster's ca.crt, and that 'cbo certs' was given this --host.");
        }
    }

    private async Task<HttpResponseMessage> AskAsync(ApiRequest request, CancellationToken cancellation)
    {
        var response = await TransmitAsync(request, cancellation);
        _hasAnswered = true;
        if (response.IsSuccessStatusCode)
            return response;

        using (response)
        {
            var (code, cause) = (response.StatusCode, await CauseOfAsync(response, cancellation));
            throw code switch
            {
                HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout =>
                    new UnavailableException(cause ?? $"It answered {(int)code}."),
                HttpStatusCode.TooManyRequests => new UnavailableException("A proxy before it allows no more requests for now."),
                HttpStatusCode.RequestEntityTooLarge when cause is null => new BadInputException(
                    $"A proxy before {Node} refused the submission as too large. It has {request.Length >> 10} kB. "
                    + "Raise the proxy's limit, which in nginx is client_max_body_size."),
                _ when cause is null => NotANode($"it answered {(int)code}"),
                HttpStatusCode.NotFound when request.Method == HttpMethod.Delete && request.MayHaveArrived =>
                    new AlreadyDeletedException(),
                < HttpStatusCode.InternalServerError => new BadInputException(cause),
                _ => new RunFailedException(cause),
            };
        }
    }
}

/// <summary>One request, over all its attempts.</summary>
internal sealed record ApiRequest(HttpMethod Method, string Path, byte[]? Body = null)
{
    /// <summary>In place of the body.</summary>
    public PackedSubmission? Packed { get; init; }

    /// <summary>The media type in which the answer may come, in place of JSON.</summary>
    public string? Accept { get; init; }

    public long Length => Packed?.Length ?? Body?.Length ?? 0;

    /// <summary>How much a node must take in before it answers, from the request or from its store.</summary>
    public long WorkBytes { get => Math.Max(field, Length); init; }

    /// <summary>Whether a node may have acted on an attempt that seemed to fail.</summary>
    public bool MayHaveArrived { get; set; }

    public HttpContent? ToContent() => Packed?.ToContent()
        ?? (Body is null ? null : new ByteArrayContent(Body) { Headers = { ContentType = new("application/json") } });
}

/// <summary>The run is gone, after an attempt to delete it whose answer was lost.</summary>
internal sealed class AlreadyDeletedException : Exception;
