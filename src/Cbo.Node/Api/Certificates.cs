using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Cbo.Node.Api;

/// <summary>Makes a cluster's private authority, and the certificates that it issues to members.</summary>
internal static class Certificates
{
    private const int AuthorityDays = 3650;

    // The longest that Apple's systems accept from a private authority.
    private const int MemberDays = 825;

    private static readonly string[] Loopback = ["localhost", "127.0.0.1", "::1"];
    private static readonly Oid ServerUse = new("1.3.6.1.5.5.7.3.1");
    private static readonly Oid ClientUse = new("1.3.6.1.5.5.7.3.2");

    /// <summary>A day early, for machines whose clocks are behind.</summary>
    private static DateTimeOffset Start => DateTimeOffset.UtcNow.AddDays(-1);

    public static X509Certificate2 NewAuthority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = Request($"cbo authority {RandomNumberGenerator.GetHexString(8)}", key, X509KeyUsageFlags.KeyCertSign);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        return request.CreateSelfSigned(Start, Start.AddDays(AuthorityDays));
    }

    /// <summary>A member both calls and answers, so its certificate serves for both.</summary>
    public static X509Certificate2 Issue(X509Certificate2 authority, IEnumerable<string> hosts)
    {
        using var signer = authority.GetECDsaPrivateKey();
        if (signer is null || authority.NotAfter < DateTime.Now)
            throw new BadInputException("That authority has expired or is not from 'cbo certs'. Drop --authority to make one.");

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = Request("cbo member", key, X509KeyUsageFlags.DigitalSignature);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([ServerUse, ClientUse], critical: false));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));
        request.CertificateExtensions.Add(Names(hosts.Union(Loopback)));

        var end = new[] { Start.AddDays(MemberDays), authority.NotAfter }.Min();
        var signature = X509SignatureGenerator.CreateForECDsa(signer);
        using var issued = request.Create(authority.SubjectName, signature, Start, end, RandomNumberGenerator.GetBytes(16));
        return issued.CopyWithPrivateKey(key);
    }

    public static string KeyOf(X509Certificate2 certificate)
    {
        using var key = certificate.GetECDsaPrivateKey()!;
        return key.ExportPkcs8PrivateKeyPem() + "\n";
    }

    private static CertificateRequest Request(string name, ECDsa key, X509KeyUsageFlags use)
    {
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509KeyUsageExtension(use, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    private static X509Extension Names(IEnumerable<string> hosts)
    {
        var names = new SubjectAlternativeNameBuilder();
        foreach (var host in hosts)
        {
            switch (Uri.CheckHostName(host.StartsWith("*.", StringComparison.Ordinal) ? "any" + host[1..] : host))
            {
                case UriHostNameType.Dns:
                    names.AddDnsName(host);
                    break;
                case UriHostNameType.IPv4 or UriHostNameType.IPv6 when IPAddress.TryParse(host, out var address):
                    names.AddIpAddress(address);
                    break;
                default:
                    throw new BadInputException($"--host takes one name or IP address, with no port, not '{host}'.");
            }
        }

        return names.Build();
    }
}
