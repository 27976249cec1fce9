using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using System.Threading.Channels;

namespace Cbo.Seed.Tests;

public sealed class SeedCommandTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    [Fact]
    public async Task A_seed_founds_a_cluster_that_another_joins_and_both_leave_when_asked()
    {
        using var stopFounder = new CancellationTokenSource();
        using var stopJoiner = new CancellationTokenSource();
        using var log = new Lines();
        var founder = new SeedCommand(log, log, _ => null).RunAsync(["--listen", "127.0.0.1:0"], stopFounder.Token);
        var address = Regex.Match(await log.AwaitAsync("is up"), @"127\.0\.0\.1:\d+").Value;

        var joiner = new SeedCommand(TextWriter.Null, TextWriter.Null, name => name == "CBO_JOIN" ? address : null)
            .RunAsync(["--listen", "127.0.0.1:0"], stopJoiner.Token);

        Assert.DoesNotContain(address, await log.AwaitAsync("is up"));
        await stopJoiner.CancelAsync();
        Assert.Equal(0, await joiner.WaitAsync(Patience));
        await stopFounder.CancelAsync();
        Assert.Equal(0, await founder.WaitAsync(Patience));
    }

    [Fact]
    public async Task A_port_that_is_taken_fails_with_its_address()
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        var (exit, said) = await RunAsync($"--listen {taken.LocalEndpoint}");

        Assert.Equal(1, exit);
        Assert.Contains($"{taken.LocalEndpoint}", said);
    }

    [Theory]
    [InlineData("--jion a:1", "Did you mean '--join'?")]
    [InlineData("--store=postgres://me:hush@localhost/db", "has no flag --store.")]
    [InlineData("hush", "takes only flags")]
    [InlineData("--join a", "--join must be HOST:PORT")]
    [InlineData("--listen", "--listen")]
    public async Task A_mistake_is_refused_without_showing_a_secret(string arguments, string cause)
    {
        var (exit, said) = await RunAsync(arguments);

        Assert.Equal(2, exit);
        Assert.Contains(cause, said);
        Assert.DoesNotContain("hush", said);
    }

    [Fact]
    public void The_seed_needs_no_web_framework() => Assert.DoesNotContain(
        "AspNetCore", File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "cbo-seed.runtimeconfig.json")));

    private static async Task<(int Exit, string Said)> RunAsync(string arguments)
    {
        var said = new StringWriter();
        using var patience = new CancellationTokenSource(Patience);
        var exit = await new SeedCommand(TextWriter.Null, said, _ => null).RunAsync(arguments.Split(' '), patience.Token);
        return (exit, said.ToString());
    }

    private sealed class Lines : TextWriter
    {
        private readonly Channel<string> _lines = Channel.CreateUnbounded<string>();

        public override Encoding Encoding => Encoding.UTF8;

        public override void WriteLine(string? value) => _lines.Writer.TryWrite(value ?? "");

        /// <summary>The next line that holds the text.</summary>
        public async Task<string> AwaitAsync(string text)
        {
            using var patience = new CancellationTokenSource(Patience);
            while (true)
            {
                if (await _lines.Reader.ReadAsync(patience.Token) is var line && line.Contains(text))
                    return line;
            }
        }
    }
}
