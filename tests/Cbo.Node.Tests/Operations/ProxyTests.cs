using Cbo.Testing;

namespace Cbo.Node.Tests.Operations;

public sealed class ProxyTests : ApiSandbox
{
    private const int ProxyBufferBytes = 4096;

    [ToolFact("nginx")]
    public async Task Behind_nginx_with_its_defaults_progress_streams_and_a_large_submission_is_explained()
    {
        // The node sends one status, and then only its repeats: a proxy that buffers would pass on a dozen at once.
        var (port, answers) = (PostgresServer.FreePort(), 0);
        var runs = new MeddledRuns(await RunsAsync(), cancellation =>
            Interlocked.Increment(ref answers) <= 3 ? Task.CompletedTask : Task.Delay(Timeout.Infinite, cancellation));
        var folders = string.Concat(
            "client_body proxy fastcgi uwsgi scgi".Split(' ').Select(kind => $"{kind}_temp_path {kind};"));
        var settings = Save("nginx.conf", $$"""
            daemon off; master_process off; pid nginx.pid;
            events {}
            http {
              access_log off; {{folders}}
              server { listen 127.0.0.1:{{port}}; location / { proxy_pass {{await ServeAsync(runs: runs)}}; } }
            }
            """);
        await using var nginx = await Tool.ServeAsync(port, "nginx", "-p", Folder, "-e", "stderr", "-c", settings);
        var url = $"http://127.0.0.1:{port}";

        (await Cbo(["solve", "rastrigin", .. Endless, "--cluster", url, "--name", "long", "--detach"])).Exits(0);
        await using (var events = await Http.GetStreamAsync($"{url}/v1/runs/long/progress"))
        {
            var first = new byte[ProxyBufferBytes];
            var length = await events.ReadAsync(first);
            Assert.StartsWith("data: {", System.Text.Encoding.UTF8.GetString(first));
            Assert.InRange(length, 1, ProxyBufferBytes / 2);
        }

        var large = Save("large.toml", $"# {new string('x', 2 << 20)}\n{Awkward.Game}");
        (await Cbo("solve", large, "--cluster", url)).IsRefused("A proxy", "client_max_body_size");
    }
}
