using System.ComponentModel;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Cbo.Fault.Tests;

/// <summary>Two network namespaces of the test's own, joined by one link. The machine's own network is not touched.</summary>
internal sealed class SplitNetwork
{
    private const int NetworkNamespace = 0x40000000;

    private readonly string _home = $"cbo-{Guid.NewGuid():N}";
    private readonly string _far = $"cbo-{Guid.NewGuid():N}";
    private readonly List<string> _created = [];

    public static bool IsPossible => Environment.IsPrivilegedProcess && OnPath("ip") && OnPath("nft");

    public Site Home => new("10.99.0.1", "ip", "netns", "exec", _home);

    public Site Far => new("10.99.0.2", "ip", "netns", "exec", _far);

    public async Task CreateAsync()
    {
        foreach (var name in new[] { _home, _far })
        {
            await Programs.RunAsync("ip", "netns", "add", name);
            _created.Add(name);
        }

        await Programs.RunAsync("ip", "-n", _home, "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", _far);
        foreach (var (name, site) in new[] { (_home, Home), (_far, Far) })
        {
            await Programs.RunAsync("ip", "-n", name, "address", "add", $"{site.Host}/24", "dev", "wire");
            await Programs.RunAsync("ip", "-n", name, "link", "set", "wire", "up");
            await Programs.RunAsync("ip", "-n", name, "link", "set", "lo", "up");
        }
    }

    /// <summary>Silently drops all that crosses the link, except for one port.</summary>
    public Task CutAsync(int sparedPort) => Programs.RunAsync([.. Far.Launcher, "nft", $$"""
        table ip cut {
          chain in { type filter hook input priority 0; iifname "wire" tcp sport != {{sparedPort}} drop; }
          chain out { type filter hook output priority 0; oifname "wire" tcp dport != {{sparedPort}} drop; }
        }
        """]);

    public Task HealAsync() => Programs.RunAsync([.. Far.Launcher, "nft", "delete table ip cut"]);

    /// <summary>Connects from the home namespace. A socket stays in that of the thread that made it.</summary>
    public async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancellation)
    {
        var socket = await Task.Factory.StartNew(
            () =>
            {
                using var home = File.OpenHandle($"/run/netns/{_home}");
                return SetNamespace((int)home.DangerousGetHandle(), NetworkNamespace) == 0
                    ? new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
                    : throw new Win32Exception(Marshal.GetLastPInvokeError());
            },
            cancellation,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default);
        try
        {
            await socket.ConnectAsync(context.DnsEndPoint, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    public async Task RemoveAsync()
    {
        foreach (var name in _created)
            await Programs.RunAsync("ip", "netns", "delete", name);
    }

    private static bool OnPath(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Any(folder => File.Exists(Path.Combine(folder, program)));

    [DllImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static extern int SetNamespace(int file, int kind);
}
