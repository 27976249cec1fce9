using System.Net;

namespace Cbo.Actors.Settings;

internal static class Addresses
{
    /// <summary>Never asks DNS: any other name may come to mean another machine.</summary>
    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    public static bool IsWildcard(string host) =>
        IPAddress.TryParse(host, out var address) && (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any));

    /// <summary>HOST:PORT, as a flag takes it.</summary>
    public static string Written(this DnsEndPoint address) =>
        address.Host.Contains(':') ? $"[{address.Host}]:{address.Port}" : $"{address.Host}:{address.Port}";
}
