using Cbo.Benchmarks.Runner;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Benchmarks.Cluster;

/// <summary>Checks <see cref="RoundModel"/> against rounds on two and four nodes, and applies it to larger clusters.</summary>
internal sealed class Rounds : IBenchmark
{
    private static readonly Load[] Loads =
    [
        new("Next to no work", "oligopoly", ("players", 8), Particles: 8, Steps: 3000),
        new("One swarm of 4 million", "oligopoly", ("players", 1), Particles: 4_000_000, Steps: 150),
        new("10,000 firms", Bench.Game("isoelastic-market"), ("n", 10_000), Particles: 1000, Steps: 50),
        new("200 costly players", Bench.Game("costly"), ("n", 200), Particles: 10_000, Steps: 20),
    ];

    public string Name => "rounds";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var measured = MeasureAsync(bench).Result;
        var trip = measured[2][0];
        foreach (var (index, load) in Loads.Index())
        {
            var alone = measured[1][index];
            var model = RoundModel.Of(load.Source, load.Settings, alone);
            yield return Figure.Plain($"{load.What}: one node, {1000 * model.Serial:G2} ms of it serial", 1000 * alone, "ms");
            foreach (var nodes in (int[])[2, 4])
            {
                var predicted = 1000 * model.Predict(nodes, Math.Min(nodes, Environment.ProcessorCount), trip);
                yield return Figure.Plain($"{nodes} nodes (model: {predicted:G3} ms)", 1000 * measured[nodes][index], "ms");
            }

            foreach (var figure in OnManyMachines(model, trip))
                yield return figure;
        }

        foreach (var (name, ripples) in ((string, string)[])[("ripples", "0.5"), ("million", "0")])
        {
            // A small one comes first, or compiling the solver's code would count as serial work.
            var set = new Dictionary<string, string> { ["ripples"] = ripples };
            RoundModel.OfWholeRun(GameLoader.Read(bench.Model(name, size: 0.02), set));
            var model = RoundModel.OfWholeRun(GameLoader.Read(bench.Model(name, size: 0.1), set));
            var what = $"{name} at a tenth of its size: a mean round on one thread, {1000 * model.Serial:G3} ms of it serial";
            yield return Figure.Plain(what, 1000 * (model.Serial + model.Shared), "ms");
            foreach (var figure in OnManyMachines(model, trip))
                yield return figure;
        }
    }

    private static IEnumerable<Figure> OnManyMachines(RoundModel model, double trip) =>
        from machines in (int[])[10, 100]
        let fastest = model.Fastest(machines, trip)
        select Figure.Plain($"Model of {machines} machines, of which it takes {fastest.Nodes}", 1000 * fastest.Seconds, "ms");

    /// <summary>The seconds of a round of each load, by the number of nodes.</summary>
    private static async Task<Dictionary<int, double[]>> MeasureAsync(Bench bench)
    {
        await using var cluster = await bench.StartClusterAsync(nodes: 0);
        var measured = new Dictionary<int, double[]>();
        foreach (var nodes in (int[])[1, 2, 4])
        {
            await cluster.AddNodesAsync(nodes - cluster.Nodes.Count);
            measured[nodes] = Bench.Medians(3, seconds => seconds, [.. Loads.Select(Timing)]);
        }

        return measured;

        Func<double> Timing(Load load) => () => bench.SolveOn(cluster, load.Game, load.Flags).SolveSeconds / load.Rounds;
    }

    /// <param name="Players">The parameter that counts them, and its value.</param>
    private sealed record Load(string What, string Game, (string Name, int Count) Players, long Particles, long Steps)
    {
        public string Flags =>
            $"--method paper --no-verify --dt 1e-4 --set {Players.Name}={Players.Count} --particles {Particles} --steps {Steps}";

        public GameSource Source => GameLoader.Read(Game, new Dictionary<string, string> { [Players.Name] = $"{Players.Count}" });

        public SolverSettings Settings => new() { Method = MethodKind.Paper, Dt = 1e-4, Particles = Particles, Steps = Steps };

        /// <summary>A step takes two rounds where a swarm is cut into slices. One more scatters, and one assesses.</summary>
        public long Rounds => 2 + (IsSliced ? 2 * Steps : Steps);

        private bool IsSliced => Methods.Create(GameLoader.Compile(Source), Settings).PartCount > Players.Count;
    }
}
