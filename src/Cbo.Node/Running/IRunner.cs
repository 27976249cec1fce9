using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Running;

/// <summary>A place where new work runs.</summary>
internal interface IRunner
{
    Task<ExitCode> RunAsync(CompiledRequest compiled, ResultDestination destination, Invocation call);

    Task<ExitCode> SweepAsync(Grid grid, ResultDestination destination, Invocation call);
}

/// <summary>A request whose game has compiled and whose method has accepted it.</summary>
internal sealed record CompiledRequest(SolveRequest Request, GameModel Game, IMethod Method)
{
    /// <param name="requestFor">Makes the request, which may need the names of the game's variables.</param>
    public static Task<CompiledRequest> CompileAsync(
        GameSource source, Func<GameModel, SolveRequest> requestFor, Invocation call) =>
        call.WhileShowingAsync("compiling the game", () =>
        {
            var game = GameLoader.Compile(source, call.Code);
            var request = requestFor(game);
            return new CompiledRequest(request, game, Methods.Create(game, request.Settings, request.Profile));
        });
}
