using System.CommandLine;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Documents;
using Cbo.Node.Running;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Commands;

internal sealed class SweepCommand : CboCommand
{
    private readonly Option<string[]> _vary = new("--vary")
    {
        HelpName = "NAME=VALUES",
        Description = "A parameter, or solver.alpha and the like, with 1,2,5 or 1..10 or lin:FROM:TO:COUNT or log:FROM:TO:COUNT. "
            + "May be repeated, for a grid.",
    };

    private readonly Option<string> _scenarios = new("--scenarios")
    {
        HelpName = "FILE",
        Description = "A CSV file or a workbook with a scenario in each row, and a parameter or a setting in each column.",
    };

    private readonly Option<string> _repeats = new("--repeats")
    {
        HelpName = "R",
        Description = "Solve each cell this often, with different seeds. [default: 1]",
    };

    private readonly Option<bool> _sameSeed = new("--same-seed")
    {
        Description = "Give all cells of a repeat the same seed.",
        Arity = ArgumentArity.Zero,
    };

    private readonly Option<bool> _history = new("--history")
    {
        Description = "Also save each cell's measurements by round.",
        Arity = ArgumentArity.Zero,
    };

    private readonly GameFlags _game;
    private readonly SolverFlags _solver;
    private readonly EngineFlags _engine;
    private readonly OutFlag _out;

    public SweepCommand()
        : base("sweep", "Solve a game for many values of its parameters or of the solver's settings.")
    {
        _game = new(this);
        foreach (var option in (Option[])[_vary, _scenarios, _repeats, _sameSeed, _history])
            Add(option);
        _out = new(this, "Save cells.csv and report.html in this folder.");
        AddJsonFlag();
        _solver = new(this, SolverSetting.All);
        _engine = new(this);
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        var runner = _engine.Read(call);
        var destination = _out.Read(call);
        var source = await _game.ReadAsync(call);
        var sweep = new Sweep([.. (call.Value(_vary) ?? []).Select(SweepDocument.ReadVaried)])
        {
            Scenarios = call.Value(_scenarios) is { } path ? ScenarioFile.Read(path, source, _game.ReadCodePage(call)) : null,
            Repeats = SweepDocument.ReadRepeats(call.Value(_repeats) ?? "1"),
            SameSeed = call.Value(_sameSeed),
            KeepsHistory = call.Value(_history),
        };
        if (sweep is { Varied: [], Scenarios: null } && call.Value(_repeats) is null)
            throw new BadInputException("There is nothing to sweep. Add --vary NAME=VALUES, --scenarios FILE or --repeats R.");

        var settings = _solver.Apply(call, GameLoader.ReadSettings(source));
        var grid = await call.WhileShowingAsync("compiling the game", () =>
        {
            var cells = new Grid(new(source, settings) { Sweep = sweep }) { Code = call.Code };
            cells.Check();
            return cells;
        });
        if (grid.Factors.FirstOrDefault(factor => factor.Setting is { Name: not ("seed" or "method" or "verify") } setting
            && call.Has($"--{setting.Name}")) is { } twice)
        {
            throw new BadInputException($"--{twice.Setting!.Name} has no effect, since {twice.Name} is varied. Drop one.");
        }

        if (destination.Folder is null && !call.Has(LocationFlags.DetachFlag))
            throw new BadInputException("cbo sweep needs --out DIR, the folder for cells.csv and report.html.");
        return await runner.SweepAsync(grid, destination, call);
    }
}
