using System.CommandLine;
using System.Text.Json;
using Cbo.Actors.Runs;
using Cbo.Model;
using Cbo.Node.Commands;
using Cbo.Node.Flags;
using Cbo.Node.Pages;
using Cbo.Node.Results;
using Cbo.Node.Running;
using Cbo.Node.Sweeps;
using Cbo.Node.Terminal;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Node.Reproduce;

internal sealed class ReproduceCommand : CboCommand
{
    private readonly Argument<string[]> _figures = new("FIGURE")
    {
        Description = "1 to 4 for the paper's figures, or 5 for the adaptive method beside the paper's. [default: all]",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly SolverFlags _solver;
    private readonly EngineFlags _engine;
    private readonly OutFlag _out;

    public ReproduceCommand()
        : base("reproduce", "Run the experiments of the paper behind cbo, and draw its figures.")
    {
        Add(_figures);
        _out = new(this, "Save the data, the figures and a page of them all in this folder.");
        AddJsonFlag();
        _solver = new(this, [SolverSetting.Find("seed")!]);
        _engine = new(this);
        foreach (var idle in Options.Where(option =>
            option.Name is HomeFlags.DetachFlag or CodeFlags.Plugin or CodeFlags.Program or CodeFlags.Timeout))
        {
            idle.Hidden = true;
        }
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        if (call.Has(HomeFlags.DetachFlag))
            throw new BadInputException("cbo reproduce can't detach, since it draws the figures. Stop it, and repeat it later.");
        var exhibits = Chosen(call.Value(_figures));
        var (home, name, isDirect) = _engine.Choose(call);
        var folder = _out.Read(call).Folder
            ?? throw new BadInputException("cbo reproduce needs --out DIR, the folder for the figures.");
        var seed = _solver.Apply(call, new()).Seed;

        // The names are the same each time, so that the same command goes on where it was stopped.
        var prefix = name ?? (seed == 0 ? "paper" : Invariant($"paper-seed{seed}"));
        await using var runs = isDirect ? null : await home.OpenAsync(call.Interruption);
        var drawings = new List<Task<List<Plate>>>();
        foreach (var exhibit in exhibits)
        {
            var results = new List<SweepResult>();
            foreach (var experiment in exhibit.Experiments)
            {
                var grid = experiment.GridFor(seed);
                call.Shell.Say($"{experiment.Name}: {Printable.Count(grid.Rows, "run")}");
                results.Add(runs is null
                    ? await SweepResult.ComputeAsync(grid, ((Store)home).Threads, call)
                    : await RunAsync(new StoredRun($"{prefix}-{experiment.Name}", runs, home), grid.Request, call));
            }

            // Drawing takes one core, and the next sweep need not wait for it.
            drawings.Add(Task.Run(() => Save(exhibit, results, seed, folder)));
        }

        var plates = await Task.WhenAll(drawings);
        folder.Write([new(ResultFiles.Report, PageOf(exhibits.Zip(plates), seed))]);
        var saved = Path.Combine(folder.Path, ResultFiles.Report);
        call.Print(
            json => WriteSummary(json, plates.SelectMany(some => some), saved, call.Elapsed),
            display => display.Line($"Done in {Printable.Number(call.Elapsed.TotalSeconds, 3)} s. The figures are in {saved}."));
        return ExitCode.Success;
    }

    private static List<IExhibit> Chosen(string[] figures)
    {
        List<IExhibit> all =
            [new SwarmsInMotion(), new SettingsStudy(), new NoiseStudy(), new DimensionStudy(), new MethodComparison()];
        return figures.Length == 0 ? all : [.. figures.Distinct().Order(StringComparer.Ordinal).Select(figure =>
            figure is [var digit] && all.ElementAtOrDefault(digit - '1') is { } exhibit
                ? exhibit
                : throw new BadInputException($"There is no figure '{figure}'. Choose from 1 to {all.Count}, or none for all."))];
    }

    private static async Task<SweepResult> RunAsync(StoredRun run, SolveRequest request, Invocation call)
    {
        try
        {
            var status = await run.WaitAsync(await run.Runs.SubmitAsync(request, run.Id, call.Interruption), call);
            return status.State == RunState.Finished
                ? await SweepResult.FetchAsync(run.Runs, run.Id, call.Interruption)
                : throw new RunFailedException(
                    $"Run {run.Id}: {status.Error ?? "it was cancelled."} To go on from here:\n  {call.Again}");
        }
        catch (OperationCanceledException) when (call.Interruption.IsCancellationRequested)
        {
            throw new InterruptedException($"Interrupted. To go on from here:\n  {call.Again}");
        }
    }

    private static List<Plate> Save(IExhibit exhibit, List<SweepResult> results, ulong seed, OutputFolder folder)
    {
        try
        {
            var plates = exhibit.Draw(results, seed).ToList();
            List<OutputFile> files = [.. plates.Select(plate => plate.Data).OfType<OutputFile>()];
            foreach (var (experiment, result) in exhibit.Experiments.Zip(results))
            {
                files.Add(new($"{experiment.Name}.csv", result.WriteCells));
                if (experiment.Sweep.KeepsHistory)
                    files.Add(new($"{experiment.Name}-history.csv", result.WriteHistory));
            }

            foreach (var (name, figure, _) in plates)
                files.AddRange(new($"{name}.svg", figure.ToSvg()), new($"{name}.png", stream => stream.Write(figure.ToPng())));
            folder.Write(files);
            return plates;
        }
        finally
        {
            results.ForEach(result => result.Dispose());
        }
    }

    private static string PageOf(IEnumerable<(IExhibit, List<Plate>)> exhibits, ulong seed)
    {
        var page = new HtmlPage(
            "Consensus-based optimization for games: the experiments",
            Invariant($"Section 3 of Chenchene, Huang and Qiu (arXiv 2311.08270), run again by cbo with seed {seed}"));
        page.Paragraph("V is the particles' mean squared distance from the known equilibrium, summed over the players. "
            + "Each figure is also saved beside this page as SVG and PNG, with its data as CSV.");
        foreach (var (exhibit, plates) in exhibits)
        {
            page.Heading(exhibit.Title);
            foreach (var plate in plates)
                page.Show(plate.Figure, plate.Caption).Facts(plate.Findings);
        }

        return page.ToString();
    }

    private static void WriteSummary(Utf8JsonWriter json, IEnumerable<Plate> plates, string page, TimeSpan total)
    {
        json.WriteStartDocument();
        json.WriteString("page", page);
        json.WriteStartObject("findings");
        foreach (var plate in plates)
        {
            json.WriteStartObject(plate.Name);
            foreach (var (what, value) in plate.Findings)
                json.WriteString(what, value);
            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteStartObject("seconds");
        json.WriteNumber("total", total.TotalSeconds);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
