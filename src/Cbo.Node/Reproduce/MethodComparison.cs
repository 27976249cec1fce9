using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Reproduce;

/// <summary>Not in the paper: the adaptive method beside Algorithm 1, on the game of Figure 4.</summary>
internal sealed class MethodComparison : IPaperFigure
{
    private const int Runs = 3;

    // Figure 4's settings spend very little, so Algorithm 1 also gets those of Figure 3, which do better.
    private static readonly Scenarios Methods = new(
        ["adaptive", "Algorithm 1, 15 steps", "Algorithm 1, 1000 steps"],
        [
            new("solver.method", ["adaptive", "paper", "paper"]),
            new("solver.steps", ["15", "15", "1000"]),
            new("solver.dt", ["0.0001", "0.0001", "0.001"]),
            new("solver.lambda", ["5000.005", "5000.005", "50.5"]),
            new("solver.sigma", ["0.1", "0.1", "1"]),
        ]);

    public string Title => "One more: the adaptive method beside Algorithm 1";

    public IReadOnlyList<Experiment> Experiments { get; } =
    [
        new("figure5", DimensionStudy.Game, DimensionStudy.Settings,
            new([DimensionStudy.Goods]) { Scenarios = Methods, Repeats = Runs }),
    ];

    public IEnumerable<Illustration> Draw(IReadOnlyList<SweepResult> results, ulong seed)
    {
        var goods = results[0].Grid.Axes[0].Numbers();
        List<(string Name, CellRow[][] Cells)> methods =
            Methods.Labels.Zip(results[0].Rows.Chunk(Runs).Chunk(goods.Length)).ToList();
        Panel PanelOf(string title, string quantity, Func<CellRow, double> read)
        {
            var panel = new Panel(title, new("goods"), new(quantity) { IsLog = true });
            foreach (var ((name, cells), colour) in methods.Zip(Colours.Series))
            {
                var medians = goods.Zip(cells, (count, runs) => (count, runs.Select(read).Median())).ToList();
                panel.Band(goods.Zip(cells, (count, runs) => (count, runs.Min(read), runs.Max(read))), colour)
                    .Line(medians, new(colour, name)).Marks(medians, new(colour) { Weight = 1.3 });
            }

            return panel;
        }

        yield return new(
            "figure5",
            new("Accuracy and cost as the goods grow", 2,
                [PanelOf("Accuracy", "V", row => row.Variance), PanelOf("Cost", "evaluations", row => row.Evaluations)]),
            "The median and the range of three runs. Algorithm 1 has N = 1000, and the other settings of Figure 4 (15 steps) or "
            + "of Figure 3 at λ = 50.5 (1000 steps). The adaptive method has no settings; its V is its answer's squared error.")
        {
            Measurements = methods.ConvertAll(method =>
                (method.Name, $"2 goods: {Describe(method.Cells[0])}; 20 goods: {Describe(method.Cells[^1])}")),
        };
    }

    private static string Describe(CellRow[] runs) =>
        $"V {runs.Select(run => run.Variance).Median().Short()} after "
        + Printable.Count((long)runs.Select(run => (double)run.Evaluations).Median(), "evaluation");
}
