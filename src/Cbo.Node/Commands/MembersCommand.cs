using Cbo.Node.Client;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

internal sealed class MembersCommand : CboCommand
{
    private readonly ClusterFlags _cluster;

    public MembersCommand()
        : base("members", "List a cluster's members, and the players that each hosts.")
    {
        _cluster = new(this);
        AddJsonFlag();
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var cluster = _cluster.Read(call) ?? throw new BadInputException("cbo members needs --cluster URL, or CBO_CLUSTER.");
        await using var client = new ClusterClient(cluster.Access);
        var members = await client.MembersAsync(call.Interruption);
        call.Print(json => json.WriteMembers(members), display => display.ShowMembers(members));
        return ExitCode.Success;
    }
}
