using System.CommandLine;
using Cbo.Node.Commands;
using Cbo.Node.Results;

namespace Cbo.Node.Flags;

/// <summary>Where a result is saved.</summary>
internal sealed class OutFlag
{
    private readonly Option<string> _out = new("--out")
    {
        HelpName = "DIR",
        Description = "Save the result in this folder, as JSON and CSV.",
    };

    public OutFlag(Command command) => command.Add(_out);

    public ResultOutput Read(Invocation call) => call.Value(_out) switch
    {
        null => new(Folder: null),
        _ when call.Has(HomeFlags.DetachFlag) => throw new BadInputException(
            "--out has no effect with --detach, which does not wait for the result. Give it to 'cbo result' later."),
        var path => new(OutputFolder.Check(path, ResultFiles.Names)),
    };
}
