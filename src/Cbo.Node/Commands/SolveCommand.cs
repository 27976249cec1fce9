using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Running;
using Cbo.Solving;

namespace Cbo.Node.Commands;

internal sealed class SolveCommand : CboCommand
{
    private readonly GameFlags _game;
    private readonly SolverFlags _solver;
    private readonly EngineFlags _engine;
    private readonly OutFlag _out;

    public SolveCommand()
        : base("solve", "Find an equilibrium of a game.")
    {
        _game = new(this);
        _out = new(this);
        AddJsonFlag();
        _solver = new(this, SolverSetting.All);
        _engine = new(this);
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var runner = _engine.Read(call);
        var destination = _out.Read(call);
        var source = await _game.ReadAsync(call);
        var settings = _solver.Apply(call, GameLoader.ReadSettings(source));
        var compiled = await CompiledRequest.CompileAsync(source, _ => new(source, settings), call);
        foreach (var warning in Methods.Warnings(settings))
            call.Shell.Say($"warning: {warning}");

        return await runner.RunAsync(compiled, destination with { Game = compiled.Game }, call);
    }
}
