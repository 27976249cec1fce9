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

    public ResultOutput Read(Invocation call) =>
        new(call.Value(_out) is { } path ? OutputFolder.Check(path, ResultFiles.Names) : null);
}
