using System.CommandLine;
using Cbo.Actors.Settings;
using Cbo.Node.Api;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

internal sealed class CertsCommand : CboCommand
{
    private readonly Option<string> _out = new("--out")
    {
        HelpName = "DIR",
        Description = "Where to save the files. None is ever replaced.",
        Required = true,
    };

    private readonly Option<string[]> _hosts = new("--host")
    {
        HelpName = "NAME",
        Description = "A name or IP address at which clients reach a node over https. May be repeated. Loopback is included.",
    };

    private readonly Option<string> _authority = new("--authority")
    {
        HelpName = "DIR",
        Description = "Sign with the authority in this folder, to renew or add a certificate. [default: a new authority]",
    };

    public CertsCommand()
        : base("certs", "Make a cluster's certificates.")
    {
        Add(_out);
        Add(_hosts);
        Add(_authority);
        AddJsonFlag();
    }

    public override Task<ExitCode> RunAsync(Invocation call)
    {
        var path = call.Value(_out)!;
        var signer = call.Value(_authority);
        using var authority = signer is null
            ? Certificates.NewAuthority()
            : CertificateFolder.Read(
                Path.Combine(signer, CertificateFolder.Authority), Path.Combine(signer, CertificateFolder.AuthorityKey));
        using var member = Certificates.Issue(authority, call.Value(_hosts) ?? []);
        List<SavedFile> files =
        [
            new(CertificateFolder.Authority, authority.ExportCertificatePem() + "\n"),
            new(CertificateFolder.Member, member.ExportCertificatePem() + "\n"),
            new(CertificateFolder.MemberKey, Certificates.KeyOf(member)) { IsSecret = true },
        ];
        if (signer is null)
            files.Add(new(CertificateFolder.AuthorityKey, Certificates.KeyOf(authority)) { IsSecret = true });

        var names = files.ConvertAll(file => file.Name);
        var folder = OutFolder.Check(path, names);
        if (names.Select(name => Path.Combine(path, name)).FirstOrDefault(File.Exists) is { } taken)
            throw new BadInputException($"{taken} exists, and a cluster may depend on it. Choose another --out.");

        folder.Write(files);
        Report(path, names, member.NotAfter.ToUniversalTime(), call);
        return Task.FromResult(ExitCode.Success);
    }

    private static void Report(string path, List<string> names, DateTime expiry, Invocation call) => call.Print(
        json =>
        {
            json.WriteStartDocument();
            json.WritePropertyName("files");
            json.WriteArray(names, (_, name) => json.WriteStringValue(Path.Combine(path, name)));
            json.WriteString("expires", expiry);
            json.WriteEndObject();
        },
        display =>
        {
            display.Line($"Saved {Printable.List(names)} in {path}. The members' certificate expires on {expiry:yyyy-MM-dd}.");
            display.Line("Each member needs ca.crt, tls.crt and tls.key in its --certs folder. A client needs only ca.crt.");
            if (names.Contains(CertificateFolder.AuthorityKey))
                display.Line("Keep ca.key off the cluster. It signs new certificates.");
        });
}
