using Cbo.Actors.Clustering;
using Cbo.Actors.Settings;
using Cbo.Node.Api;
using Cbo.Node.Running;
using Cbo.Solving;

namespace Cbo.Node.Commands;

internal sealed class NodeCommand : CboCommand
{
    private readonly SettingFlags _flags = new(NodeSettings.All);

    public NodeCommand()
        : base("node", "Run a member of a cluster, which hosts players and takes work over HTTP.") => _flags.AddTo(this);

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var given = call.Value(_flags);
        var settings = NodeSettings.Read(given, call.Shell.Say);
        using var code = NodeSettings.ReadCode(given);
        try
        {
            // The API closes first, so that its clients have moved on by the time the node hands over its players.
            await using var node = await ClusterNode.StartAsync(
                settings.Member, settings.Store, settings.Threads, new() { Code = code, Spreads = settings.Spreads },
                call.Interruption);
            var backend = new ApiBackend(node, () => node.IsReady, node.MembersAsync)
            {
                Recoveries = node.RecoveriesAsync,
                Code = code,
            };
            await using var api = await ApiServer.StartAsync(settings.Http, backend, settings.Member.Logs!, call.Interruption);
            throw new RunFailedException(await node.Stopped.WaitAsync(call.Interruption));
        }
        catch (OperationCanceledException) when (call.Interruption.IsCancellationRequested)
        {
            return ExitCode.Success;
        }
    }
}
