using System.Net;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;

namespace Cbo.Actors.Clustering;

/// <param name="Join">Members to ask for admission. With none, this member founds a cluster.</param>
internal sealed record MemberOptions(DnsEndPoint Listen, IReadOnlyList<DnsEndPoint> Join)
{
    /// <summary>Where the others reach this member, if not at <see cref="Listen"/>.</summary>
    public DnsEndPoint? Advertise { get; init; }

    public MemberTls? Tls { get; init; }

    public ILoggerFactory? Logs { get; init; }
}

/// <param name="Certificate">This member's own, with its private key.</param>
/// <param name="Authority">The only issuer whose members are trusted.</param>
internal sealed record MemberTls(X509Certificate2 Certificate, X509Certificate2 Authority);
