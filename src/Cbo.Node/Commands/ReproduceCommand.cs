using System.CommandLine;
using System.Text.Json;
using Cbo.Actors.Runs;
using Cbo.Model;
using Cbo.Node.Documents;
using Cbo.Node.Reports;
using Cbo.Node.Reproduce;
using Cbo.Node.Results;
using Cbo.Node.Running;
using Cbo.Node.Terminal;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Node.Commands;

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
            option.Name is LocationFlags.DetachFlag or CodeFlags.Plugin or CodeFlags.Program or CodeFlags.Timeout))
        {
            idle.Hidden = true;
        }
    }

    public override async Task<ExitCode> RunAsync(Invocation call)
    {
        if (call.Has(LocationFlags.DetachFlag))
            throw new BadInputException("cbo reproduce can't detach, since it draws the figures. Stop it, and repeat it later.");
        var figures = Chosen(call.Value(_figures));
        var (location, name, isDirect) = _engine.Choose(call);
        var folder = _out.Read(call).Folder
            ?? throw new BadInputException("cbo reproduce needs --out DIR, the folder for the figures.");
        var seed = _solver.Apply(call, new()).Seed;

        // The names are the same each time, so that the same command goes on where it was stopped.
        var prefix = name ?? (seed == 0 ? "paper" : Invariant($"paper-seed{seed}"));
        await using var runs = isDirect ? null : await location.OpenAsync(call.Interruption);
        var drawings = new List<Task<List<Illustration>>>();
        foreach (var figure in figures)
        {
            var results = new List<SweepResult>();
            foreach (var experiment in figure.Experiments)
            {
                var grid = experiment.GridFor(seed);
                call.Shell.Say($"{experiment.Name}: {Printable.Count(grid.Rows, "run")}");
                results.Add(runs is null
                    ? await SweepResult.ComputeAsync(grid, ((LocalStore)location).Threads, call.Shell, call.Interruption)
                    : await RunAsync(new StoredRun($"{prefix}-{experiment.Name}", runs, location), grid.Request, call));
            }

            // Drawing takes one core, and the next sweep need not wait for it.
            drawings.Add(Task.Run(() => Save(figure, results, seed, folder)));
        }

        var pictures = await Task.WhenAll(drawings);
        folder.Write([new(FileNames.Report, PageOf(figures.Zip(pictures), seed))]);
        var saved = Path.Combine(folder.Path, FileNames.Report);
        call.Print(
            json => WriteSummary(json, pictures.SelectMany(some => some), saved, call.Elapsed),
            display => display.Line($"Done in {Printable.Number(call.Elapsed.TotalSeconds, 3)} s. The figures are in {saved}."));
        return ExitCode.Success;
    }

    private static List<IPaperFigure> Chosen(string[] numbers)
    {
        List<IPaperFigure> all =
            [new SwarmsInMotion(), new SettingsStudy(), new NoiseStudy(), new DimensionStudy(), new MethodComparison()];
        return numbers.Length == 0 ? all : [.. numbers.Distinct().Order(StringComparer.Ordinal).Select(number =>
            number is [var digit] && all.ElementAtOrDefault(digit - '1') is { } figure
                ? figure
                : throw new BadInputException($"There is no figure '{number}'. Choose from 1 to {all.Count}, or none for all."))];
    }

    private static async Task<SweepResult> RunAsync(StoredRun run, SolveRequest request, Invocation call)
    {
        try
        {
            var status = await run.WaitAsync(await run.Runs.SubmitAsync(request, run.Id, call.Interruption), call);
            return status.State == RunState.Finished
                ? await SweepResult.FetchAsync(run.Runs, run.Id, call.Interruption)
                : throw new RunFailedException(
                    $"Run {run.Id}: {status.Error ?? "it was cancelled."} To go on from here:\n  {call.CommandText}");
        }
        catch (OperationCanceledException) when (call.Interruption.IsCancellationRequested)
        {
            throw new InterruptedException($"Interrupted. To go on from here:\n  {call.CommandText}");
        }
    }

    private static List<Illustration> Save(IPaperFigure figure, List<SweepResult> results, ulong seed, OutFolder folder)
    {
        try
        {
            var pictures = figure.Draw(results, seed).ToList();
            List<SavedFile> files = [.. pictures.Select(picture => picture.Data).OfType<SavedFile>()];
            foreach (var (experiment, result) in figure.Experiments.Zip(results))
            {
                files.Add(new($"{experiment.Name}.csv", result.WriteCells));
                if (experiment.Sweep.KeepsHistory)
                    files.Add(new($"{experiment.Name}-history.csv", result.WriteHistory));
            }

            foreach (var (name, drawing, _) in pictures)
                files.AddRange(new($"{name}.svg", drawing.ToSvg()), new($"{name}.png", stream => stream.Write(drawing.ToPng())));
            folder.Write(files);
            return pictures;
        }
        finally
        {
            results.ForEach(result => result.Dispose());
        }
    }

    private static string PageOf(IEnumerable<(IPaperFigure, List<Illustration>)> figures, ulong seed)
    {
        var page = new HtmlPage(
            "Consensus-based optimization for games: the experiments",
            Invariant($"Section 3 of Chenchene, Huang and Qiu (arXiv 2311.08270), run again by cbo with seed {seed}"));
        page.Paragraph("V is the particles' mean squared distance from the known equilibrium, summed over the players. "
            + "Each figure is also saved beside this page as SVG and PNG, with its data as CSV.");
        foreach (var (figure, pictures) in figures)
        {
            page.Heading(figure.Title);
            foreach (var picture in pictures)
                page.Show(picture.Figure, picture.Caption).Facts(picture.Measurements);
        }

        return page.ToString();
    }

    private static void WriteSummary(Utf8JsonWriter json, IEnumerable<Illustration> pictures, string page, TimeSpan total)
    {
        json.WriteStartDocument();
        json.WriteString("page", page);
        json.WriteStartObject("findings");
        foreach (var picture in pictures)
        {
            json.WriteStartObject(picture.Name);
            foreach (var (what, value) in picture.Measurements)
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
