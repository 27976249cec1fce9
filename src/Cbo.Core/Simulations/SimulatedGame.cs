using Cbo.Lanes;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Simulations;

/// <summary>A game, with what the surrogate method needs to know of its simulators. Immutable.</summary>
internal sealed class SimulatedGame
{
    // Enough for about 1% of each range, where noise is as large as a tenth of the payoffs.
    private const long DefaultEvaluationsPerVariable = 10_000;

    // An experiment's results are held in memory and in each checkpoint until it is complete.
    private const long MostEvaluations = 2_000_000;

    // At a smooth optimum, this asks for a strategy within about 2% of its own size, which a few dozen evaluations can give.
    private const double DefaultTolerance = 1e-3;

    private readonly int[] _simulatorOf;

    public SimulatedGame(GameModel model, SolverSettings settings)
    {
        (Model, Domains, Key) = (model, Domain.AllOf(model), NoisePurpose.Replies.Key(settings.Seed));
        Simulators = (model as ISimulatedGame)?.Simulators ?? [new FormulaSimulator(model)];
        _simulatorOf = [.. model.Players.Select(_ => -1)];
        foreach (var (index, simulator) in Simulators.Index())
            Array.ForEach(simulator.Players, player => _simulatorOf[player] = index);
        Players = [.. Simulators.SelectMany(simulator => simulator.Players).Order()];
        Free = [.. Enumerable.Range(0, Domains.Length).Where(k => Domains[k].Width > 0)];
        IsNoisy = Simulators.Any(simulator => simulator.IsNoisy);
        var asked = settings.Evaluations ?? (DefaultEvaluationsPerVariable * Math.Max(2, Free.Length));
        Budget = (int)Math.Min(MostEvaluations, asked);
        Settings = settings.Tolerance == SolverSettings.PureTolerance ? settings with { Tolerance = DefaultTolerance } : settings;
    }

    public GameModel Model { get; }

    /// <summary>With this method's own default tolerance.</summary>
    public SolverSettings Settings { get; }

    public Domain[] Domains { get; }

    public IReadOnlyList<Simulator> Simulators { get; }

    /// <summary>Those whose objectives come from a simulator.</summary>
    public int[] Players { get; }

    /// <summary>The variables whose bounds leave them room to move.</summary>
    public int[] Free { get; }

    public bool IsNoisy { get; }

    /// <summary>How many evaluations all the simulators may make together.</summary>
    public int Budget { get; }

    public NoiseKey Key { get; }

    /// <summary>The fewest samples that a mean rests on. With fewer, its standard error would itself be a guess.</summary>
    public int LeastSamples => IsNoisy ? 6 : 1;

    /// <summary>The variables' start values, or the middles of their ranges.</summary>
    public double[] Start => [.. Domains.Select((domain, k) => domain.Clamp(Model.Variables[k].Start ?? domain.Middle))];

    /// <summary>An index into <see cref="Simulators"/>, or -1 for a formula.</summary>
    public int SimulatorOf(int player) => _simulatorOf[player];

    public bool IsNoisyFor(int player) => Simulators[SimulatorOf(player)].IsNoisy;

    public int[] FreeOf(int player) =>
        [.. Free.Where(k => (uint)(k - Model.Players[player].Offset) < Model.Players[player].Dimension)];

    /// <summary>The ranges, widened where the profile has left a hint behind.</summary>
    public Domain[] RangesAround(double[] profile) => [.. Domains.Select((domain, k) =>
    {
        var margin = Math.Max(domain.Width / 4, Math.Abs(profile[k] - domain.Middle) / 2);
        return domain with
        {
            From = domain.Clamp(Math.Min(domain.From, profile[k] - margin)),
            To = domain.Clamp(Math.Max(domain.To, profile[k] + margin)),
        };
    })];

    /// <summary>
    /// A bijection on 31 bits, which every language takes as a seed. Many generators start alike from consecutive seeds.
    /// </summary>
    public int SampleOf(long number)
    {
        var bits = (uint)(Key.Bits + (ulong)number);
        foreach (var multiplier in (ReadOnlySpan<uint>)[0x7FEB352D, 0x846CA68B, 0x2C1B3C6D])
        {
            bits = (bits * multiplier) & int.MaxValue;
            bits ^= bits >> 15;
        }

        return (int)bits;
    }

    /// <summary>Lets a budget be tried out on a game of formulas alone, as if they were one joint simulation.</summary>
    private sealed class FormulaSimulator(GameModel game)
        : Simulator([.. Enumerable.Range(0, game.Players.Count)], isNoisy: false)
    {
        public override void Run(ReadOnlySpan<Evaluation> evaluations, Span<double> objectives, CancellationToken cancellation)
        {
            Span<Block> cost = [Block.Zero];
            for (var index = 0; index < evaluations.Length; index++)
            {
                var evaluated = game.At(evaluations[index].Profile);
                foreach (var (number, player) in game.Players.Index())
                {
                    var problem = evaluated.ProblemOf(number, cancellation);
                    problem.Evaluate(Points.Repeat(evaluations[index].Profile.AsSpan(player.Offset, player.Dimension)), cost);
                    objectives[(index * Players.Length) + number] =
                        (cost[0][0] + problem.CostOffset) * (player.Maximizes ? -1 : 1);
                }
            }
        }
    }
}
