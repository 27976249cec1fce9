using Cbo.Lanes;
using Cbo.UserCode;

namespace Cbo.Simulations;

/// <summary>
/// All that the simulators have been asked, and the budget that is left. A search asks for profiles, yields what
/// <see cref="Flush"/> gives it, and finds the results here when it goes on.
/// </summary>
internal sealed class EvaluationLog(SimulatedGame game)
{
    private readonly List<Experiment> _experiments = [];
    private readonly Dictionary<double[], (Experiment Experiment, int Index)>[] _latest =
        [.. game.Simulators.Select(_ => new Dictionary<double[], (Experiment, int)>(ProfileComparer.Instance))];

    private int _flushed;
    private long _samples;

    public SimulatedGame Game => game;

    /// <summary>The evaluations that have not been asked for yet.</summary>
    public int Left { get; private set; } = game.Budget;

    public RandomSequence Random { get; } = new(game.Key.With(0));

    /// <summary>That of the round whose results the search is working on.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>
    /// Asks one simulator for these profiles on common, fresh samples. Without noise, it is not asked for what is known. What
    /// the budget does not cover is dropped, so that no search can overspend.
    /// </summary>
    public void Ask(int simulator, IEnumerable<double[]> profiles, int samples = 1)
    {
        var isNoisy = game.Simulators[simulator].IsNoisy;
        var fresh = profiles.Distinct(ProfileComparer.Instance).Where(each => isNoisy || !_latest[simulator].ContainsKey(each));
        Add(simulator, fresh, isNoisy ? samples : 1);
    }

    public void AskAll(IReadOnlyList<double[]> profiles, int samples = 1)
    {
        for (var simulator = 0; simulator < game.Simulators.Count; simulator++)
            Ask(simulator, profiles, samples);
    }

    /// <summary>Asks for a known profile once more, of each simulator that is supposed to have no noise.</summary>
    public void AskAgain(double[] profile)
    {
        for (var simulator = 0; simulator < game.Simulators.Count; simulator++)
            Add(simulator, game.Simulators[simulator].IsNoisy ? [] : [profile], samples: 1);
    }

    /// <summary>Compares the observations of a profile, after <see cref="AskAgain"/>.</summary>
    /// <exception cref="Solving.RunFailedException">They differ.</exception>
    public void DemandRepeatable(double[] profile)
    {
        foreach (var player in game.Players.Where(player => !game.IsNoisyFor(player)))
        {
            var who = game.Model.Players[player];
            var objectives = Of(player).Where(each => each.Profile.SequenceEqual(profile))
                .Select(each => who.Maximizes ? -each.Cost : each.Cost).ToArray();
            if (objectives is [var first, .., var last] && !Repeatability.Agree(first, last, size: Math.Abs(first)))
                throw Repeatability.Failure(game.Model, who, profile, first, last);
        }
    }

    /// <summary>The experiments that were asked for since the last call.</summary>
    public Experiment[] Flush()
    {
        Experiment[] asked = [.. _experiments.Skip(_flushed)];
        _flushed = _experiments.Count;
        return asked;
    }

    /// <summary>From the oldest to the newest.</summary>
    public IEnumerable<Observation> Of(int player) => _experiments
        .Where(experiment => experiment.Simulator == game.SimulatorOf(player))
        .SelectMany(experiment => experiment.Profiles.Select((_, index) => new Observation(experiment, ColumnOf(player), index)));

    /// <summary>The newest observation of the profile, if it was asked for.</summary>
    public Observation? At(int player, double[] profile) => _latest[game.SimulatorOf(player)].TryGetValue(profile, out var found)
        ? new Observation(found.Experiment, ColumnOf(player), found.Index)
        : null;

    /// <summary>NaN if it is undefined or unknown.</summary>
    public double CostAt(int player, double[] profile) => At(player, profile)?.Cost ?? double.NaN;

    public bool IsDefinedAt(double[] profile) => game.Players.All(player => !double.IsNaN(CostAt(player, profile)));

    private int ColumnOf(int player) => Array.BinarySearch(game.Simulators[game.SimulatorOf(player)].Players, player);

    private void Add(int simulator, IEnumerable<double[]> profiles, int samples)
    {
        var experiment = new Experiment(game, simulator, [.. profiles.Take(Left / samples)], _samples, samples);
        if (experiment.Count == 0)
            return;
        (Left, _samples) = (Left - experiment.Count, _samples + samples);
        _experiments.Add(experiment);
        foreach (var (index, profile) in experiment.Profiles.Index())
            _latest[simulator][profile] = (experiment, index);
    }
}
