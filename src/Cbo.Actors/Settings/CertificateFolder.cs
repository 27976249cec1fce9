using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Cbo.Actors.Clustering;
using Cbo.Files;

namespace Cbo.Actors.Settings;

/// <summary>A folder of PEM files, under the names that a Kubernetes TLS secret has.</summary>
internal static class CertificateFolder
{
    public const string Authority = "ca.crt";
    public const string AuthorityKey = "ca.key";
    public const string Member = "tls.crt";
    public const string MemberKey = "tls.key";

    /// <summary>Refuses now a certificate that the other members would refuse without saying why.</summary>
    public static MemberTls ReadMember(string folder)
    {
        var tls = new MemberTls(
            Read(Path.Combine(folder, Member), Path.Combine(folder, MemberKey)), Read(Path.Combine(folder, Authority)));
        using var chain = new X509Chain { ChainPolicy = TrustingOnly(tls.Authority) };
        if (chain.Build(tls.Certificate))
            return tls;

        var fault = chain.ChainStatus.Any(status => status.Status == X509ChainStatusFlags.NotTimeValid)
            ? "has expired, or this machine's clock is wrong"
            : $"was not issued by the {Authority} beside it";
        throw new BadInputException($"{Path.Combine(folder, Member)} {fault}. 'cbo certs' makes a new one.");
    }

    public static X509Certificate2 Read(string path, string? keyPath = null)
    {
        try
        {
            if (keyPath is null)
                return X509Certificate2.CreateFromPem(Text(path));

            // Windows can't use a key for TLS until it has been through PKCS #12.
            using var pair = X509Certificate2.CreateFromPem(Text(path), Text(keyPath));
            return X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), password: null);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            var key = keyPath is null ? "" : $", or {keyPath} is not its key";
            throw new BadInputException($"{path} is not a certificate in PEM form{key}.");
        }

        static string Text(string path) => TextFile.Read(path, maxMegabytes: 1);
    }

    public static X509ChainPolicy TrustingOnly(X509Certificate2 authority) => new()
    {
        TrustMode = X509ChainTrustMode.CustomRootTrust,
        CustomTrustStore = { authority },
        RevocationMode = X509RevocationMode.NoCheck,
        DisableCertificateDownloads = true,
    };
}
