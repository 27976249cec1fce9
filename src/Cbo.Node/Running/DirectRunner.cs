using Cbo.Games;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;
using Cbo.UserCode;

namespace Cbo.Node.Running;

/// <summary>The direct engine: nothing is stored, and Akka is never loaded.</summary>
internal sealed class DirectRunner(int threads) : IRunner
{
    public async Task<ExitCode> RunAsync(CompiledRequest compiled, ResultDestination destination, Invocation call)
    {
        compiled.Method.DemandLocalMemory();
        call.Code.Offer.Demand(GameLoader.NeedsOf(compiled.Request.Game), CodeOffer.ThisProcess);
        var bar = new ProgressBar();
        var options = new DirectOptions(threads, compiled.Request.Settings.TimeLimitSeconds, bar.Report);
        var work = Task.Run(() => DirectEngine.Run(compiled.Method, options, call.Interruption));

        // A thread may be waiting on a slow program, which is no reason to keep the user waiting.
        var (solution, solveTime) = await bar.ShowDuringAsync(work.WaitAsync(call.Interruption), call.Shell);
        var result = new RunResult(Run: null, compiled.Game.Name, compiled.Request, solution, solveTime);
        return await destination.DeliverAsync(result, call);
    }

    public async Task<ExitCode> SweepAsync(Grid grid, ResultDestination destination, Invocation call)
    {
        call.Code.Offer.Demand(GameLoader.NeedsOf(grid.Request.Game), CodeOffer.ThisProcess);
        using var sweep = await SweepResult.ComputeAsync(grid, threads, call.Shell, call.Interruption);
        return await destination.DeliverAsync(sweep, call);
    }
}
