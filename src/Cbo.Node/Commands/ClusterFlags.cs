using System.CommandLine;
using Cbo.Actors.Settings;
using Cbo.Node.Client;
using Cbo.Node.Documents;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>Which cluster, and how the two sides come to trust each other.</summary>
internal sealed class ClusterFlags
{
    private readonly Option<string[]> _cluster = new("--cluster")
    {
        HelpName = "URL",
        Description = "A node's HTTP address. Repeat it, or use commas, to move on when one dies. [default: CBO_CLUSTER]",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _token = new("--token")
    {
        HelpName = "TOKEN",
        Description = "The cluster's token. Other users can see a flag, so prefer the variable. [default: CBO_TOKEN]",
    };

    private readonly Option<string> _ca = new("--ca")
    {
        HelpName = "FILE",
        Description = "For https, trust only this authority: the cluster's ca.crt. [default: CBO_CA]",
    };

    public ClusterFlags(Command command)
    {
        command.Add(_cluster);
        command.Add(_token);
        command.Add(_ca);
    }

    public bool NamesCluster(Invocation call) => call.Has(_cluster.Name);

    /// <summary>A flag that was given and that only makes sense with a cluster.</summary>
    public string? AccessFlag(Invocation call) => call.Has(_token.Name) ? _token.Name : call.Has(_ca.Name) ? _ca.Name : null;

    /// <summary>Null if no cluster is named.</summary>
    public RemoteCluster? Read(Invocation call)
    {
        var listed = NamesCluster(call) ? string.Join(',', call.Value(_cluster)!) : null;
        if (Given(_cluster.Name, listed, "CBO_CLUSTER") is not { } urls)
            return null;

        var authority = Given(_ca.Name, call.Value(_ca), "CBO_CA")?.Text;
        var access = new ClusterAccess([.. urls.Text.Split(',').Select(url => UrlOf(url.Trim(), urls))], call.Shell.Say)
        {
            Token = Given(_token.Name, call.Value(_token), "CBO_TOKEN") is { } token ? BearerToken.Of(token) : null,
            Authority = authority is null ? null : CertificateFolder.Read(authority),
            FetchesTables = call.Has(OutFlag.Name),
        };
        string[] trust = call.Has(_ca.Name) ? [_ca.Name, authority!] : [];
        return new(access, [_cluster.Name, urls.Text, .. trust], call.Has(LocationFlags.DetachFlag));

        GivenValue? Given(string flag, string? typed, string variable) =>
            typed is not null ? new(flag, typed)
            : call.Shell.Variable(variable) is { Length: > 0 } text ? new(variable, text)
            : null;
    }

    private static Uri UrlOf(string text, GivenValue source)
    {
        if (text.Contains('@') || text.Contains('?'))
            throw source.Mistake("takes no user, password or query. Put the token in CBO_TOKEN.");

        var whole = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        return Uri.TryCreate(whole.TrimEnd('/') + "/", UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? url
            : throw source.Mistake($"takes addresses such as http://127.0.0.1:7180, not '{text}'.");
    }
}
