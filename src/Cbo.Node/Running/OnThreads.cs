using Cbo.Games;
using Cbo.Node.Commands;
using Cbo.Node.Sweeps;
using Cbo.Node.Terminal;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;
using Cbo.UserCode;

namespace Cbo.Node.Running;

/// <summary>The direct engine: nothing is stored, and Akka is never loaded.</summary>
internal sealed class OnThreads(int threads) : IEngine
{
    public async Task<ExitCode> RunAsync(Job job, ResultOutput output, Invocation call)
    {
        job.Method.DemandLocalMemory();
        call.Code.Offer.Demand(GameLoader.NeedsOf(job.Request.Game), CodeOffer.ThisProcess);
        var bar = new ProgressBar();
        var options = new DirectOptions(threads, job.Request.Settings.TimeLimitSeconds, bar.Report);
        var work = Task.Run(() => DirectEngine.Run(job.Method, options, call.Interruption));

        // A thread may be waiting on a slow program, which is no reason to keep the user waiting.
        var (solution, solveTime) = await bar.ShowDuringAsync(work.WaitAsync(call.Interruption), call.Shell);
        return output.Deliver(new(Run: null, job.Game.Name, job.Request, solution, solveTime), call);
    }

    public async Task<ExitCode> SweepAsync(Grid grid, ResultOutput output, Invocation call)
    {
        call.Code.Offer.Demand(GameLoader.NeedsOf(grid.Request.Game), CodeOffer.ThisProcess);
        using var sweep = await SweepResult.ComputeAsync(grid, threads, call);
        return output.Deliver(sweep, call);
    }
}
