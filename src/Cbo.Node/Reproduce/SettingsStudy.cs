using Cbo.Formulas;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;
using OxyPlot;
using OxyPlot.Legends;

namespace Cbo.Node.Reproduce;

/// <summary>Figure 2: how V on the game of section 3.1 depends on alpha, lambda, sigma and N.</summary>
internal sealed class SettingsStudy : IPaperFigure
{
    // The decay is measured until V has fallen by this factor, which is well above any floor but the smallest alphas'.
    private const double Fall = 10;

    // A run that ends above this is at one of the game's other equilibria, or at none.
    private const double Arrived = 1e-2;

    private static readonly GameSource Game = new("rastrigin", null);

    private static readonly SolverSettings Usual =
        Experiment.Algorithm1 with { Particles = 40, Dt = 1e-4, Sigma = 0.1, Lambda = 5000.005, Alpha = 1e7, Steps = 100 };

    private static readonly Varied[] MapAxes =
    [
        new("solver.particles", "10,100,1000"),
        new("solver.lambda", "log:0.1:316.227766017:100"),
        new("solver.sigma", "log:0.1:15.8489319246:100"),
    ];

    public string Title => "Figure 2: the settings of Algorithm 1";

    public IReadOnlyList<Experiment> Experiments { get; } =
    [
        OverTime("alpha", "log:1e-6:1e7:500"),
        OverTime("lambda", Lambdas()),
        OverTime("particles", "lin:4:4000:500"),
        new("figure2-maps", Game, Usual with { Alpha = 1e6, Dt = 1e-2, Steps = 10 }, new(MapAxes) { SameSeed = true }),
    ];

    public IEnumerable<Illustration> Draw(IReadOnlyList<SweepResult> results, ulong seed)
    {
        var (alpha, lambda, particles) = (results[0], results[1], results[2]);
        Panel[] curves =
            [Curves(alpha, "α", isLog: true), Curves(lambda, "λ", isLog: true), Curves(particles, "N", isLog: false)];
        yield return new(
            "figure2a",
            new("V over time", 3, curves) { PanelSize = (420, 340) },
            "500 runs in each panel. Unless varied, N = 40, α = 1e7, λ = 5000.005, σ = 0.1 and dt = 1e-4. The dashed line is "
            + "the theorem's bound V(0) exp(−(2λ − σ²) t / 2) at that λ. Runs that level off at 1.55 have found another of the "
            + "game's equilibria.")
        {
            Measurements = [.. Decay(alpha, lambda, particles)],
        };

        var maps = Maps(results[3]).ToList();
        yield return new(
            "figure2b",
            new("V after ten steps, by lambda and sigma", 3, maps.ConvertAll(map => map.Panel)) { PanelSize = (420, 340) },
            "100 × 100 runs in each panel, with α = 1e6 and dt = 0.01. V has fallen inside the black line. The theorem needs "
            + "2λ > σ², below the dashed line. Past λ = 200, each step overshoots.")
        {
            Measurements = [.. maps.SelectMany(map => map.Measurements)],
        };
    }

    /// <summary>Runs start from the same particles wherever they have equally many.</summary>
    private static Experiment OverTime(string setting, string values) => new(
        $"figure2-{setting}", Game, Usual,
        new([new(Factor.SolverPrefix + setting, values)]) { KeepsHistory = true, SameSeed = setting != "particles" });

    /// <summary>It is 2λ - σ² that is evenly spaced in the logarithm.</summary>
    private static string Lambdas()
    {
        var rates = Levels.Parse("log:1e2:1e4:500", whole: false);
        return string.Join(',', Enumerable.Range(0, rates.Count)
            .Select(level => Limits.Text(Math.Round((Levels.Number(rates[level])!.Value + (Usual.Sigma * Usual.Sigma)) / 2, 8))));
    }

    private static double BoundRate(double lambda) => ((2 * lambda) - (Usual.Sigma * Usual.Sigma)) / 2;

    private static Panel Curves(SweepResult sweep, string symbol, bool isLog)
    {
        var values = sweep.Grid.Axes[0].Numbers();
        var end = Usual.Steps * Usual.Dt;
        var panel = new Panel(
            $"Varying {symbol}", new("time t") { Range = (0, end) }, new("V") { IsLog = true, Range = (1e-12, 1e3) });
        var rows = sweep.Rows.ToList();
        foreach (var row in rows)
        {
            var colour = Colours.Magnitudes.At(row.Index / (values.Length - 1.0));
            panel.Line(row.History.Select(at => (at.Round * Usual.Dt, at.Variance ?? double.NaN)), new(colour) { Weight = 0.7 });
        }

        var start = rows[^1].History[0].Variance!.Value;
        return panel
            .Line([(0, start), (end, start * Math.Exp(-BoundRate(Usual.Lambda) * end))],
                new(Colours.Alarm) { Stroke = Stroke.Dashed })
            .ColourBar(new(symbol) { IsLog = isLog, Range = (values[0], values[^1]) }, Colours.Magnitudes);
    }

    private static IEnumerable<(string, string)> Decay(SweepResult alpha, SweepResult lambda, SweepResult particles)
    {
        var ratios = lambda.Rows.Select(row => RateOf(row) / BoundRate(lambda.ValueOf(row))).Where(double.IsFinite).ToList();
        yield return ("Rate of V's first tenfold fall, over the theorem's (2λ − σ²)/2, as λ varies",
            $"{ratios.Min().Short()} to {ratios.Max().Short()}, median {ratios.Median().Short()}, "
            + $"in the {Printable.Count(ratios.Count)} runs that fall so far");
        foreach (var (sweep, symbol, bounds) in new (SweepResult, string, double[])[]
        {
            (alpha, "α", [1e-6, 1e-3, 1, 1e3, 1e5, 1e7]),
            (lambda, "λ", [50, 500, 1000, 2000, 5001]),
            (particles, "N", [4, 100, 1000, 4000]),
        })
        {
            var rows = sweep.Rows.ToList();
            foreach (var (from, to) in bounds.Zip(bounds[1..]))
            {
                var some = rows.FindAll(row => sweep.ValueOf(row) >= from && sweep.ValueOf(row) <= to);
                var rate = some.Select(RateOf).Where(double.IsFinite).Median();
                yield return ($"{symbol} from {from.Short()} to {to.Short()}",
                    $"median final V {some.Select(row => row.Variance).Median().Short()}; "
                    + $"{some.Share(row => row.Variance < Arrived)} end below {Arrived.Short()}"
                    + (double.IsNaN(rate) ? "" : $"; median rate {rate.Short()}"));
            }
        }
    }

    private static double RateOf(CellRow row) =>
        row.History.FirstOrDefault(at => at.Variance * Fall <= row.History[0].Variance) is { Variance: { } low } fallen
            ? Math.Log(row.History[0].Variance!.Value / low) / (fallen.Round * Usual.Dt)
            : double.NaN;

    private static IEnumerable<(Panel Panel, (string, string)[] Measurements)> Maps(SweepResult sweep)
    {
        var axes = sweep.Grid.Axes;
        var (counts, lambdas, sigmas) = (axes[0].Numbers(), axes[1].Numbers(), axes[2].Numbers());
        var (variances, size) = (sweep.Variances(), lambdas.Length * sigmas.Length);
        foreach (var (index, count) in counts.Index())
        {
            var start = FirstVariance(sweep.Grid.RequestOf(index * size));
            double At(int column, int row) => variances[(index * size) + (column * sigmas.Length) + row];
            var surface = new Surface(lambdas, sigmas, (column, row) => Math.Min(At(column, row), 1e99));
            var name = $"N = {Limits.Text(count)}";
            var (x, y) = (new Scale("λ") { IsLog = true }, new Scale("σ") { IsLog = true });
            var panel = new Panel(name, x, y) { LegendCorner = LegendPosition.LeftBottom }
                .Heat(surface, new("V") { IsLog = true, Range = (1e-6, 1e6) })
                .Contour(surface, start, new(OxyColors.Black, "V = V(0)") { Weight = 1.4 })
                .Line(lambdas.Select(lambda => (lambda, Math.Sqrt(2 * lambda))),
                    new(Colours.Alarm, "2λ = σ²") { Stroke = Stroke.Dashed });

            var cells = (from lambda in lambdas.Index()
                         from sigma in sigmas.Index()
                         select (Allowed: 2 * lambda.Item > sigma.Item * sigma.Item, V: At(lambda.Index, sigma.Index))).ToList();
            yield return (panel,
            [
                ($"{name}: cells in which V falls",
                    $"{cells.FindAll(cell => cell.Allowed).Share(cell => cell.V < start)} where 2λ > σ², and "
                    + $"{cells.FindAll(cell => !cell.Allowed).Share(cell => cell.V < start)} elsewhere; "
                    + $"least V {cells.Min(cell => cell.V).Short()}"),
            ]);
        }
    }

    private static double FirstVariance(SolveRequest cell)
    {
        var method = Methods.Create(GameLoader.Compile(cell.Game), cell.Settings with { Steps = 1 });
        return DirectEngine.Run(method, new(Threads: 1), CancellationToken.None).Solution.History[0].Variance!.Value;
    }
}
