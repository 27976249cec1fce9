using Cbo.Games;
using Cbo.Lanes;
using Cbo.Solving;
using static System.Math;

namespace Cbo.Testing;

/// <summary>A game as one joint simulation of the players' costs, which counts its runs.</summary>
/// <param name="Dimension">How many of the variables each player has.</param>
/// <param name="Costs">
/// Of the profile, and of two standard normal shocks in which they are linear, so that zeros give the mean.
/// </param>
internal sealed record BlackBox(
    string Name, int Dimension, (double Min, double Max)[] Ranges, Func<double[], double[], double[]> Costs)
{
    /// <summary>How the shocks are drawn, if there are any.</summary>
    public Shocks Shocks { get; init; }

    public Game Build(Action<double[], int>? onRun = null)
    {
        var game = new GameBuilder(Name);
        var players = Enumerable.Range(1, Ranges.Length / Dimension).Select(number => game.AddPlayer($"p{number}")).ToArray();
        var choices = Ranges.Select((range, k) => players[k / Dimension].AddVariable($"x{k + 1}", range.Min, range.Max))
            .ToArray();
        var simulation = Shocks == Shocks.None ? new Simulation((profile, costs) => Run(profile, 0, costs)) : new Simulation(Run);
        Array.ForEach(players, player => player.Minimize(simulation));
        return game.Build();

        void Run(Profile profile, int sample, Span<double> costs)
        {
            var x = new double[choices.Length];
            for (var k = 0; k < x.Length; k++)
                x[k] = profile[choices[k]];
            onRun?.Invoke(x, sample);
            var key = new NoiseKey((ulong)sample);
            if (Shocks == Shocks.Independent)
                key = x.Aggregate(key, (mixed, value) => mixed.With(BitConverter.DoubleToInt64Bits(value)));
            Costs(x, Shocks == Shocks.None ? [0, 0] : [Normal(key.With(1)), Normal(key.With(2))]).CopyTo(costs);
        }
    }

    /// <summary>The equilibrium of the mean game, by the default method without a budget.</summary>
    public IReadOnlyList<Answer> Equilibria() => Exactly(new() { Equilibria = 1 }).Solve(Mean).Equilibria!;

    /// <summary>Each player's regret in the mean game.</summary>
    public double[] TrueRegrets(Answer answer) => [.. Exactly(new())
        .Verify(Mean, answer.Players.SelectMany(player => player.Variables).ToDictionary(name => name, name => answer[name]))
        .Answer.Players.Select(player => player.Check!.Regret)];

    /// <summary>The largest difference in any variable from the nearest equilibrium, as a share of its range.</summary>
    public double ErrorOf(Answer answer, IReadOnlyList<Answer> equilibria) => equilibria.Min(known =>
        Ranges.Select((range, k) => Abs(answer[$"x{k + 1}"] - known[$"x{k + 1}"]) / (range.Max - range.Min)).Max());

    private Game Mean => (this with { Shocks = Shocks.None }).Build();

    private static GameSolver Exactly(SolverSettings settings) => new() { Settings = settings, Threads = 1 };

    private static double Normal(NoiseKey key) =>
        Sqrt(-2 * Log(1 - key.With(1).Uniform())) * Cos(Tau * key.With(2).Uniform());
}

internal enum Shocks
{
    None,

    /// <summary>The sample alone decides them.</summary>
    Common,

    /// <summary>They also change with every bit of the profile, so common samples cancel nothing.</summary>
    Independent,
}

internal static class BlackBoxes
{
    /// <summary>Problem P1 of Picheny, Binois and Habbal (arXiv 1611.02440). Its equilibrium is at (-3.786, 15).</summary>
    public static BlackBox P1 { get; } = new("P1", 1, [(-5, 10), (0, 15)], (x, _) =>
    {
        var (bend, wave) = (x[1] - (5.1 * Pow(x[0] / Tau, 2)) - 6, ((1 - (1 / (8 * PI))) * Cos(x[0])) + 1);
        var root = Sqrt((10.5 - x[0]) * (x[0] + 5.5) * (x[1] + 0.5));
        return [Pow(bend + (5 / PI * x[0]), 2) + (10 * wave), -root - (bend * bend / 30) - (wave / 3)];
    });

    public static BlackBox[] OfTwo { get; } =
    [
        new("logit prices", 1, [(1, 6), (1, 6)], (p, _) => Logit(p, [2, 2.4], spread: 0.25)),
        new("lopsided contest", 1, [(0, 3), (0, 3)], (x, _) => Each(2, i => x[i] - ((1 + (2 * i)) * x[i] / x.Sum()))),
        new("badly scaled", 1, [(0, 1e-3), (0, 5e5)], (x, _) =>
        [
            (1e-6 * (Exp((4e3 * x[0]) - (x[1] / 2e5)) - (9e3 * x[0]))) + Sin(x[1] / 1e5),
            1e9 + (1e4 * Cosh((x[1] / 4e4) - 1 - (3e3 * x[0]))),
        ]),
        new("on a bound", 1, [(0, 10), (0, 2)], (q, _) => Each(2, i => (0.3 * Pow(q[i], 1.2)) - (q[i] * 20 * Exp(-q.Sum() / 4)))),
        new("local traps", 1, [(-4, 4), (-4, 4)], (x, _) =>
            [Rippled(x[0] - 1.3 - (0.3 * x[1])), Rippled(x[1] + 0.9 + (0.5 * Sin(x[0])))]),
        new("spiralling replies", 1, [(-2, 2), (-2, 2)], (x, _) =>
            [Cosh(x[0] - 0.3) + (4 * x[0] * Sin(x[1] - 0.4)), Cosh(x[1] + 0.2) - (5 * x[1] * Tanh(x[0] + 0.5))]),
        P1,
    ];

    public static BlackBox[] OfSix { get; } =
    [
        new("six firms", 1, Box(6, 1, 100), (q, _) =>
            Each(6, i => ((10 - i) * q[i]) + (0.1 * Pow(q[i], 1.9)) - (q[i] * Pow(5000 / q.Sum(), 1 / 1.1)))),
        new("three fronts", 3, Box(6, 0.01, 2), (x, _) => Each(2, i => Enumerable.Range(0, 3).Sum(front =>
            (0.2 * Pow(x[(3 * i)..((3 * i) + 3)].Sum(), 2) / 3) + ((0.4 + (0.3 * i)) * x[(3 * i) + front])
            - ((1 + front) * x[(3 * i) + front] / (x[front] + x[3 + front]))))),
        new("scales and bounds", 2, [(0, 1e-2), (0, 1e4), (0, 1e-2), (0, 1e4), (0, 1e-2), (0, 1e4)], (x, _) => Each(3, i =>
        {
            var (a, b, rival) = (x[2 * i] * 100, x[(2 * i) + 1] / 1e4, x[((2 * i) + 2) % 6] * 100);
            return Pow(1000, i) * (Exp(2 * a) - ((2 + (2 * rival) + b) * a) + (b * b) - ((0.6 + i) * Log(0.1 + b)));
        })),
        new("traps in six", 2, Box(6, -3, 3), (x, _) => Each(3, i =>
            TwoWells(x[2 * i] - (0.2 * x[((2 * i) + 3) % 6]))
                + Log(Cosh(x[(2 * i) + 1] - (0.5 * x[2 * i]) + (0.4 * x[((2 * i) + 2) % 6]))))),
    ];

    /// <summary>Duopolies in which the price has a standard deviation of 15%.</summary>
    public static BlackBox[] Noisy { get; } =
    [
        Duopoly("linear, common", Shocks.Common, 100, [10, 20], (total, shock) => (100 - total) * shock),
        Duopoly("linear, independent", Shocks.Independent, 100, [10, 20], (total, shock) => (100 - total) * shock),
        Duopoly("noisy intercept", Shocks.Common, 100, [10, 20], (total, shock) => (100 * shock) - total),
        Duopoly("exponential, independent", Shocks.Independent, 10, [1, 2], (total, shock) => 20 * Exp(-total / 4) * shock),
        Duopoly("isoelastic, common", Shocks.Common, 50, [1, 1.3], (total, shock) => 20 * Pow(total + 0.1, -0.8) * shock),
        Duopoly("at capacity, independent", Shocks.Independent, 35, [5, 25], (total, shock) => (100 - total) * shock),
    ];

    /// <summary>Smooth games that have no equilibrium in pure strategies.</summary>
    public static BlackBox[] WithNone { get; } =
    [
        new("steep contest", 1, Box(2, 0, 1), (x, z) =>
            Each(2, i => x[i] - ((1 + (0.15 * z[0])) * Pow(x[i], 3) / (Pow(x[0], 3) + Pow(x[1], 3))))),
        new("hide and seek", 1, Box(2, 0, 1), (x, z) => Each(2, i => (1 - (2 * i)) * Pow(x[0] - x[1], 2) * (1 + (0.15 * z[0])))),
    ];

    private static BlackBox Duopoly(string name, Shocks shocks, double most, double[] costs,
        Func<double, double, double> price) =>
        new(name, 1, Box(2, 0, most), (q, z) => Each(2, i => q[i] * (costs[i] - price(q.Sum(), 1 + (0.15 * z[0])))))
        { Shocks = shocks };

    private static double[] Each(int count, Func<int, double> cost) => [.. Enumerable.Range(0, count).Select(cost)];

    private static (double, double)[] Box(int count, double min, double max) => [.. Enumerable.Repeat((min, max), count)];

    private static double Rippled(double gap) => (0.3 * gap * gap) - Cos(4 * gap);

    /// <summary>The wide well is the shallow one.</summary>
    private static double TwoWells(double x) => (0.02 * x * x) - Exp(-Pow(x + 1, 2) / 2) - (1.5 * Exp(-Pow(x - 1.8, 2) * 4));

    private static double[] Logit(double[] prices, double[] qualities, double spread)
    {
        var weights = Each(prices.Length, i => Exp((qualities[i] - prices[i]) / spread));
        return Each(prices.Length, i => (1 - prices[i]) * weights[i] / (1 + weights.Sum()));
    }
}
