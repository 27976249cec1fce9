using Cbo.Games;
using Cbo.Node.Commands;
using Cbo.Node.Terminal;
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
internal sealed record Job(SolveRequest Request, Game Game, IMethod Method)
{
    /// <summary>Refuses now what the system would otherwise kill halfway, without a word.</summary>
    public void DemandLocalMemory()
    {
        var needed = Method.TotalStateBytes();
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new BadInputException(
                $"The swarms need {Gigabytes(needed)} of memory, but this process can have only {Gigabytes(available)}. "
                + "Use fewer --particles, or a smaller game.");
        }

        static string Gigabytes(double bytes) => $"{Printable.Number(bytes / 1e9, 3)} GB";
    }
}
