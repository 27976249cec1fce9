using System.Net;
using Cbo.Actors.Clustering;
using Cbo.Actors.Settings;
using Cbo.Games;
using Cbo.Node.Api;
using Cbo.Node.Documents;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>All that <c>cbo node</c> was told, checked before any port opens.</summary>
internal sealed record NodeSettings(MemberOptions Member, string Store, int Threads, ApiOptions Http)
{
    private const int LargestBodyMegabytes = 1000;

    private static readonly DnsEndPoint UsualHttp = new("127.0.0.1", 7180);

    private static readonly Setting StoreSetting = new(
        "store", "STORE", $"A postgres:// address, or a SQLite file for a lone node. [default: {StoreAddress.DefaultPath}]");

    private static readonly Setting ThreadsSetting = new("threads", "N", "Compute threads. [default: every core]");

    private static readonly Setting Spread =
        new("spread", null, "Share every run among all nodes, even where fewer would be faster.");

    private static readonly Setting HttpSetting =
        new("http", "HOST:PORT", $"Where to serve the API and the dashboard. [default: {UsualHttp.Written()}]");

    private static readonly Setting Https = new("https", null, "Serve the API over TLS, with the certificate of --certs.");

    private static readonly Setting Token =
        new("token", "TOKEN", "What clients must present. Other users can see a flag, so prefer the variable or the file.");

    private static readonly Setting MaxBody =
        new("max-body", "MB", $"The largest submission. [default: {ApiOptions.UsualBodyMegabytes}]");

    private static readonly Setting Plugin = new("plugin", "FILE", CodeFlags.PluginHelp) { IsList = true, Separator = '\n' };

    private static readonly Setting Program =
        new("program", "NAME=COMMAND", CodeFlags.ProgramHelp) { IsList = true, Separator = '\n' };

    private static readonly Setting ProgramTimeout = new("program-timeout", "SECONDS", CodeFlags.TimeoutHelp);

    public static IReadOnlyList<Setting> All { get; } =
    [
        .. MemberSettings.All, StoreSetting, ThreadsSetting, Spread, HttpSetting, Https, Token, MaxBody, Plugin, Program,
        ProgramTimeout,
    ];

    public bool Spreads { get; init; }

    public static LocalCode ReadCode(GivenSettings given) => CodeFlags.Load(
        given.All(Plugin).Select(path => path.Text),
        given.All(Program).Select(assignment => assignment.Text),
        given.One(ProgramTimeout)?.Text);

    /// <param name="log">Takes each line of the log.</param>
    public static NodeSettings Read(GivenSettings given, Action<string> log)
    {
        var member = MemberSettings.Read(given, log);
        if (given.IsOn(Https) && member.Tls is null)
            throw new BadInputException("--https needs --certs DIR. 'cbo certs --out DIR' makes the files.");

        var http = new ApiOptions(given.One(HttpSetting)?.ToAddress() ?? UsualHttp)
        {
            Token = given.One(Token) is { } token ? BearerToken.Chosen(token) : null,
            Certificate = given.IsOn(Https) ? member.Tls?.Certificate : null,
            MaxBodyMegabytes = given.One(MaxBody)?.ToWhole(LargestBodyMegabytes) ?? ApiOptions.UsualBodyMegabytes,
        };
        if (http is { IsLoopback: false, Token: null } && !given.IsOn(MemberSettings.Insecure))
        {
            throw new BadInputException(
                $"Other machines could reach {http.Address.Written()}, so the API needs a token. Set CBO_TOKEN to a long "
                + "random one, or add --insecure on a network that you trust.");
        }

        var threads = given.One(ThreadsSetting)?.ToWhole(StoreFlags.MaxThreads) ?? Environment.ProcessorCount;
        return new(member, given.One(StoreSetting)?.Text.Trim() ?? StoreAddress.DefaultPath, threads, http)
        {
            Spreads = given.IsOn(Spread),
        };
    }
}
