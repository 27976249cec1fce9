using System.CommandLine;
using Cbo.Games;
using Cbo.Node.Results;
using Cbo.Node.Running;

namespace Cbo.Node.Commands;

internal sealed class VerifyCommand : CboCommand
{
    private readonly Option<string> _at = new("--at")
    {
        HelpName = "PROFILE",
        Description = "A value for every variable, such as \"x=1,q[2]=3.5\".",
    };

    private readonly Option<string> _result = new("--result")
    {
        HelpName = "FILE",
        Description = "Take the profile from a result's JSON, or from the folder that --out saved it in.",
    };

    private readonly GameFlags _game;
    private readonly SolverFlags _solver;
    private readonly EngineFlags _engine;
    private readonly OutFlag _out;

    public VerifyCommand()
        : base("verify", "Check whether any player would move away from a profile.")
    {
        Add(_at);
        Add(_result);
        _game = new(this);
        _out = new(this);
        AddJsonFlag();
        _solver = new(this, SettingsInUse.ByCheck);
        _engine = new(this);
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var given = (call.Value(_at), call.Value(_result)) switch
        {
            ({ } text, null) => GivenProfile.Parse(text),
            (null, { } path) => GivenProfile.ReadResult(Directory.Exists(path) ? Path.Combine(path, FileNames.Result) : path),
            _ => throw new BadInputException("Give the profile with either --at \"x=1,q[2]=3.5\" or --result FILE."),
        };
        var runner = _engine.Read(call);
        var destination = _out.Read(call);
        var source = await _game.ReadAsync(call, given.Overrides);
        var settings = _solver.Apply(call, GameLoader.ReadSettings(source)) with { Verify = true, Equilibria = null };
        var compiled = await CompiledRequest.CompileAsync(
            source, game => new(source, settings) { Profile = given.For(game) }, call);

        return await runner.RunAsync(compiled, destination with { Game = compiled.Game }, call);
    }
}
