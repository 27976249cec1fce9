using Cbo.Formulas;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Solving;
using Cbo.Sweeps;
using OxyPlot.Legends;

namespace Cbo.Node.Reproduce;

/// <summary>Figure 3: anisotropic against isotropic noise, on the oligopoly of section 3.2.</summary>
internal sealed class NoiseStudy : IPaperFigure
{
    private const int Runs = 20;

    private static readonly SolverSettings Settings =
        Experiment.Algorithm1 with { Particles = 10_000, Dt = 1e-3, Sigma = 1, Alpha = 1e10, Steps = 1000 };

    private static readonly (string Name, Func<HistoryRow, double?> Read)[] Quantities =
        [("V", at => at.Variance), ("residual", at => at.Residual)];

    public string Title => "Figure 3: anisotropic against isotropic noise";

    public IReadOnlyList<Experiment> Experiments { get; } =
    [
        new("figure3", new("oligopoly", null), Settings,
            new([new("solver.lambda", "5.5,50.5"), new("solver.noise", "anisotropic,isotropic")])
            {
                Repeats = Runs,
                SameSeed = true,
                KeepsHistory = true,
            }),
    ];

    public IEnumerable<Illustration> Draw(IReadOnlyList<SweepResult> results, ulong seed)
    {
        var sweep = results[0];
        var cells = sweep.Rows.Chunk(Runs)
            .Select(runs => new Cell(sweep.ValueOf(runs[0]), sweep.Grid.Axes[1].ValueIn(sweep.Grid.CellOf(runs[0].Index)), runs))
            .ToList();
        var panels = Quantities.SelectMany(quantity =>
            cells.GroupBy(cell => cell.Lambda).Select(pair => PanelOf(pair, quantity.Name, quantity.Read)));
        yield return new(
            "figure3",
            new("V and the residual over time", 2, [.. panels]),
            "Four firms and five goods, with N = 10,000, σ = 1, α = 1e10 and dt = 0.001. Each line is the median of 20 runs, and "
            + "its band spans them all. The residual sums the squared slopes of the firms' costs at the consensus points.")
        {
            Measurements = [.. cells.Select(cell => ($"λ = {Limits.Text(cell.Lambda)}, {cell.Noise}", cell.Describe()))],
        };
    }

    private static Panel PanelOf(IGrouping<double, Cell> pair, string quantity, Func<HistoryRow, double?> read)
    {
        var time = new Scale("time t") { Range = (0, Settings.Steps * Settings.Dt) };
        var values = new Scale(quantity) { IsLog = true };
        var panel = new Panel($"λ = {Limits.Text(pair.Key)}", time, values) { LegendCorner = LegendPosition.RightTop };
        foreach (var (cell, colour) in pair.Zip(Colours.Series))
        {
            var moments = cell.Runs.SelectMany(run => run.History).Where(at => read(at) is not null)
                .GroupBy(at => at.Round * Settings.Dt, at => read(at)!.Value).ToList();
            panel.Band(moments.Select(at => (at.Key, at.Min(), at.Max())), colour)
                .Line(moments.Select(at => (at.Key, at.Median())), new(colour, cell.Noise));
        }

        return panel;
    }

    private sealed record Cell(double Lambda, string Noise, CellRow[] Runs)
    {
        public string Describe()
        {
            var finals = Array.ConvertAll(Runs, run => run.Variance);
            var residual = Runs.Select(run => run.History[^1].Residual ?? double.NaN).Median();
            return $"final V {finals.Min().Short()} to {finals.Max().Short()}, median {finals.Median().Short()}; "
                + $"median residual {residual.Short()}";
        }
    }
}
