using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.DistributedData;
using Akka.Remote.Transport.DotNetty;
using Cbo.Actors.Hosting;

namespace Cbo.Actors.Clustering;

/// <summary>The Akka settings of a cluster's member.</summary>
internal static class MemberConfig
{
    public const string SystemName = "cbo";

    private const string Common = """
        akka {
          actor.provider = cluster

          # Membership and remoting have threads that nothing else uses. Sharding, which a run keeps busy, is not among them.
          cluster.use-dispatcher = cbo.membership-dispatcher
          remote.default-remote-dispatcher { executor = fork-join-executor, dedicated-thread-pool.thread-count = 2 }

          # AkkaLog takes the events from the stream.
          loggers = []
          loglevel = WARNING
          stdout-loglevel = OFF
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          scheduler.tick-duration = 25ms

          coordinated-shutdown {
            run-by-clr-shutdown-hook = off
            # Membership holds a shutdown in this phase until it is wanted.
            phases.before-service-unbind.timeout = 3650d
            # Time for a last checkpoint, of a large swarm too.
            phases.before-cluster-shutdown.timeout = 60s
            phases.cluster-sharding-shutdown-region.timeout = 5s
          }

          remote {
            log-remote-lifecycle-events = off
            retry-gate-closed-for = 500ms
            # No member may create actors on another.
            deployment { enable-whitelist = on, whitelist = [] }
            dot-netty.tcp {
              connection-timeout = 5s
              # On Linux this would let two members share a port.
              tcp-reuse-addr = off
              # A round waits for each of its few messages.
              batching.enabled = false
            }
          }

          # A dead node is noticed after about 5 s, and downed 5 s later.
          cluster {
            failure-detector.acceptable-heartbeat-pause = 4s
            split-brain-resolver { active-strategy = keep-majority, stable-after = 5s, down-all-when-unstable = 20s }
            # The journal fences off a former barrier, so its successor need not wait for it to die.
            down-removal-margin = 500ms

            allow-weakly-up-members = off
            periodic-tasks-initial-delay = 100ms
            gossip-interval = 250ms
            leader-actions-interval = 250ms
            unreachable-nodes-reaper-interval = 500ms
            seed-node-timeout = 2s
            retry-unsuccessful-join-after = 3s

            singleton.hand-over-retry-interval = 250ms
            sharding {
              # The store says what runs, so sharding remembers nothing.
              state-store-mode = ddata
              distributed-data.durable.keys = []
              # Rounds reach an entity past its region, which would take it for idle.
              passivate-idle-entity-after = off
              retry-interval = 200ms
              waiting-for-state-timeout = 1s
              updating-state-timeout = 2s
            }
          }
        }

        cbo.membership-dispatcher { type = Dispatcher, executor = fork-join-executor, dedicated-thread-pool.thread-count = 2 }
        """;

    /// <exception cref="BadInputException">A host is malformed.</exception>
    public static ActorSystemSetup For(MemberOptions options, IEnumerable<string> roles, Config hosted)
    {
        var advertised = options.Advertise ?? options.Listen;
        var own = ConfigurationFactory.ParseString(FormattableString.Invariant($$"""
            akka.cluster.roles = [{{string.Join(", ", roles.Select(role => $"\"{role}\""))}}]
            akka.remote.dot-netty.tcp {
              hostname = "{{Checked(options.Listen.Host).Trim('[', ']')}}"
              port = {{options.Listen.Port}}
              public-hostname = "{{HostOf(advertised)}}"
              public-port = {{advertised.Port}}
              dns-use-ipv6 = {{(NeedsIpv6(options) ? "true" : "false")}}
              enable-ssl = {{(options.Tls is null ? "false" : "true")}}
            }
            """));
        var config = own.WithFallback(Common).WithFallback(hosted).WithFallback(NodeConfig.Protocol)
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig())
            .WithFallback(DistributedData.DefaultConfig());
        var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(config));
        return options.Tls is { } tls
            ? setup.And(new DotNettySslSetup(
                tls.Certificate, suppressValidation: false, requireMutualAuthentication: true,
                (certificate, _, _, _, _) => certificate is not null && IsIssuedBy(tls.Authority, certificate)))
            : setup;
    }

    public static Address AddressOf(DnsEndPoint member, MemberOptions options) =>
        new(options.Tls is null ? "akka.tcp" : "akka.ssl.tcp", SystemName, HostOf(member), member.Port);

    public static string HostAndPort(this Address address) => FormattableString.Invariant($"{address.Host}:{address.Port}");

    /// <summary>Akka looks up all names in one family of addresses. Names that do not resolve yet leave it to --listen.</summary>
    private static bool NeedsIpv6(MemberOptions options)
    {
        var advertised = options.Advertise ?? options.Listen;
        if (options.Listen.Host == "0.0.0.0" && HasOnlyIpv6(advertised.Host) == true)
        {
            throw new BadInputException(FormattableString.Invariant(
                $"{advertised.Host} has only IPv6 addresses, and 0.0.0.0 is IPv4. Give --listen [::]:{options.Listen.Port}."));
        }

        return options.Join.Prepend(advertised).Where(member => Uri.CheckHostName(member.Host) == UriHostNameType.Dns)
            .Select(member => HasOnlyIpv6(member.Host)).FirstOrDefault(answer => answer is not null)
            ?? options.Listen.Host.Contains(':');
    }

    /// <summary>Null for a name that does not resolve.</summary>
    private static bool? HasOnlyIpv6(string host)
    {
        try
        {
            return Dns.GetHostAddresses(Checked(host)) is [_, ..] addresses
                ? addresses.All(address => address.AddressFamily == AddressFamily.InterNetworkV6)
                : null;
        }
        catch (Exception e) when (e is SocketException or ArgumentException)
        {
            return null;
        }
    }

    private static string HostOf(DnsEndPoint member) =>
        Checked(member.Host).Contains(':') ? $"[{member.Host.Trim('[', ']')}]" : member.Host.ToLowerInvariant();

    private static string Checked(string host) => Uri.CheckHostName(host) != UriHostNameType.Unknown
        ? host
        : throw new BadInputException($"'{host}' is neither a host name nor an IP address.");

    /// <summary>The system's own authorities count for nothing.</summary>
    private static bool IsIssuedBy(X509Certificate2 authority, X509Certificate2 certificate)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(certificate);
    }
}
