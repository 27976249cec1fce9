using Cbo.Formulas;
using Cbo.Model;
using Cbo.Node.Charts;
using Cbo.Node.Results;
using Cbo.Solving;

namespace Cbo.Node.Reproduce;

/// <summary>Figure 4: how many particles, and how large an alpha, the oligopoly needs as its goods grow.</summary>
internal sealed class DimensionStudy : IPaperFigure
{
    private static readonly double[] QuotedGoods = [2, 5, 10, 20];

    public static GameSource Game { get; } = new("oligopoly", null)
    {
        Overrides = new Dictionary<string, string> { ["shift"] = "0.05", ["spread"] = "3" },
    };

    public static SolverSettings Settings { get; } =
        Experiment.Algorithm1 with { Particles = 1000, Dt = 1e-4, Sigma = 0.1, Lambda = 5000.005, Alpha = 1e10, Steps = 15 };

    public static Varied Goods { get; } = new("goods", "2..20");

    public string Title => "Figure 4: the number of goods";

    public IReadOnlyList<Experiment> Experiments { get; } =
    [
        new("figure4-particles", Game, Settings, new([Goods, new("solver.particles", "2..500")])),
        new("figure4-alpha", Game, Settings, new([Goods, new("solver.alpha", "log:10:1e10:100")]) { SameSeed = true }),
    ];

    public IEnumerable<Illustration> Draw(IReadOnlyList<SweepResult> results, ulong seed)
    {
        var (particles, alpha) = (results[0], results[1]);
        yield return new(
            "figure4",
            new("V after 15 steps, by the number of goods", 2,
                [Map(particles, "α = 1e10", new("N")), Map(alpha, "N = 1000", new("α") { IsLog = true })]),
            "Four firms, with λ = 5000.005, σ = 0.1 and dt = 1e-4. The colours span the paper's range, in which the natural "
            + "logarithm of V goes from −10 to 6.")
        {
            Measurements =
            [
                .. QuotedGoods.Select(goods => ($"{Limits.Text(goods)} goods", Describe(particles, alpha, goods))),
                ("Least V in either map", particles.Variances().Concat(alpha.Variances()).Min().Short()),
            ],
        };
    }

    private static string Describe(SweepResult particles, SweepResult alpha, double goods) =>
        $"median V {Median(particles, goods, 40, 60)} for N near 50, and {Median(particles, goods, 400, 500)} for N from 400; "
        + $"{Median(alpha, goods, 10, 100)} for α up to 100, {Median(alpha, goods, 1e3, 1e5)} from 1e3 to 1e5, "
        + $"and {Median(alpha, goods, 1e8, 1e10)} from 1e8";

    private static string Median(SweepResult sweep, double goods, double from, double to) => sweep.Rows
        .Where(row => sweep.ValueOf(row) == goods && sweep.ValueOf(row, axis: 1) is var value && value >= from && value <= to)
        .Select(row => row.Variance).Median().Short();

    private static Panel Map(SweepResult sweep, string title, Scale setting)
    {
        var (goods, values, variances) = (sweep.Grid.Axes[0].Numbers(), sweep.Grid.Axes[1].Numbers(), sweep.Variances());
        return new Panel(title, setting, new("goods")).Heat(
            new Surface(values, goods, (column, row) => variances[(row * values.Length) + column]),
            new("V") { IsLog = true, Range = (Math.Exp(-10), Math.Exp(6)) });
    }
}
