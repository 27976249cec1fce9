using System.CommandLine;
using Cbo.Node.Results;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>Where a result is saved.</summary>
internal sealed class OutFlag
{
    public const string Name = "--out";

    private readonly Option<string> _out;

    public OutFlag(Command command, string description = "Save the result's files in this folder.") =>
        command.Add(_out = new(Name) { HelpName = "DIR", Description = description });

    public ResultDestination Read(Invocation call) => call.Value(_out) switch
    {
        null => new(Folder: null),
        _ when call.Has(LocationFlags.DetachFlag) => throw new BadInputException(
            "--out has no effect with --detach, which does not wait for the result. Give it to 'cbo result' later."),
        var path => new(OutFolder.Check(path, FileNames.All)),
    };
}
