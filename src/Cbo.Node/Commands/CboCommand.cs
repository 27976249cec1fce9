using System.CommandLine;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

/// <summary>A command of <c>cbo</c>. It reports a mistake or a failure by throwing: see <see cref="Failure"/>.</summary>
internal abstract class CboCommand(string name, string description) : Command(name, description)
{
    public abstract Task<ExitCode> RunAsync(Invocation call);

    protected void AddJsonFlag() =>
        Add(new Option<bool>(Invocation.JsonFlag) { Description = "Print one JSON document.", Arity = ArgumentArity.Zero });
}
