using System.Net;
using Cbo.Actors.Clustering;
using Microsoft.Extensions.Logging;

namespace Cbo.Actors.Settings;

/// <summary>The settings that <c>cbo node</c> and <c>cbo-seed</c> share, and the rule for opening a port.</summary>
internal static class MemberSettings
{
    private static readonly DnsEndPoint UsualListen = new("127.0.0.1", 7100);

    private static readonly Setting Listen =
        new("listen", "HOST:PORT", $"Where to accept other members. [default: {UsualListen.Written()}]");

    private static readonly Setting Advertise =
        new("advertise", "HOST:PORT", "Where other members reach this one, if not at --listen.");

    private static readonly Setting Join =
        new("join", "HOST:PORT", "A member to join. May be repeated. With none, this one founds a cluster.") { IsList = true };

    private static readonly Setting Certs =
        new("certs", "DIR", "Certificates from 'cbo certs'. Turns on mutual TLS between members.");

    private static readonly Setting Log = new("log", "debug|info|warning|error", "The least that is logged. [default: info]");

    public static Setting Insecure { get; } =
        new("insecure", null, "Open ports beyond loopback without protection. Whoever reaches them controls the cluster.");

    public static IReadOnlyList<Setting> All { get; } = [GivenSettings.File, Listen, Advertise, Join, Certs, Insecure, Log];

    /// <param name="log">Takes each line of the log.</param>
    public static MemberOptions Read(GivenSettings given, Action<string> log)
    {
        var listen = given.One(Listen)?.ToAddress() ?? UsualListen;
        var options = new MemberOptions(listen, [.. given.All(Join).Select(Reachable)])
        {
            Advertise = given.One(Advertise) is { } advertised ? Reachable(advertised) : null,
            Tls = given.One(Certs) is { } folder ? CertificateFolder.ReadMember(folder.Text) : null,
            Logs = new LineLog(LevelOf(given.One(Log)), log),
        };
        if (!given.IsOn(Insecure) && options.Tls is null && !Addresses.IsLoopback(listen.Host))
        {
            throw new BadInputException(
                $"Other machines could reach {listen.Written()}, so members need mutual TLS. Make certificates with "
                + "'cbo certs --out DIR' and add --certs DIR, or add --insecure on a network that you trust.");
        }

        return options.Advertise is null && Addresses.IsWildcard(listen.Host)
            ? throw new BadInputException($"Other members can't call {listen.Written()}. Add --advertise HOST:PORT.")
            : options;
    }

    private static DnsEndPoint Reachable(GivenValue value) =>
        value.ToAddress() is { Port: > 0 } address && !Addresses.IsWildcard(address.Host)
            ? address
            : throw value.Unlike("the address of one machine and one port");

    private static LogLevel LevelOf(GivenValue? value) => value?.Text.ToLowerInvariant() switch
    {
        "debug" => LogLevel.Debug,
        "info" or null => LogLevel.Information,
        "warning" => LogLevel.Warning,
        "error" => LogLevel.Error,
        _ => throw value.Unlike("debug, info, warning or error"),
    };
}
