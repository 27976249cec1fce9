using Cbo.Model;
using Cbo.Node.Commands;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>A place where new work runs.</summary>
internal interface IEngine
{
    Task<ExitCode> RunAsync(Job job, ResultOutput output, Invocation call);

    Task<ExitCode> SweepAsync(Grid grid, ResultOutput output, Invocation call);
}

/// <summary>A request whose game has compiled and whose method has accepted it.</summary>
internal sealed record Job(SolveRequest Request, GameModel Game, IMethod Method);
