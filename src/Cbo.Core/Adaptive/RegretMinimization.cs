using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// Minimizes the players' total regret (Nikaido and Isoda 1955) over whole profiles, by <see cref="MaEs"/>. It is slow, but
/// asks nothing of the replies: they may jump, and the equilibrium may repel every other search.
/// </summary>
internal sealed class RegretMinimization : ReplyIteration
{
    // In units. Three standard deviations span about one, so the first generation sees the whole neighbourhood.
    private const double FirstWidth = 0.3;

    // Progress is a median a tenth lower. The matrix takes longer to adapt for each variable more.
    private const double ProgressShare = 0.9;
    private const int Patience = 20, MaxSteps = 200, StepsPerVariable = 20;

    // Regret is the square of the error, so this is ten digits.
    private const double NegligibleMerit = 1e-20;

    // A generation that agrees this closely on a regret above zero has found a minimum that is no equilibrium.
    private const double Agreement = 1.001;

    // A known equilibrium doubles the merit at a third of a unit, and the floor keeps it finite on the spot.
    private const double Deflation = 0.1, LeastSquaredDistance = 1e-12;

    private readonly MaEs _strategy;
    private readonly IReadOnlyList<double[]> _known;
    private double _least = double.PositiveInfinity;
    private StallCounter _stall = new();

    /// <param name="known">Equilibria already found, which are deflated: regret near them counts for more.</param>
    public RegretMinimization(JointSpace space, double[] start, IReadOnlyList<double[]> known, NoiseKey key)
        : base(space, proximalWeight: 0)
    {
        _known = known;
        _strategy = new MaEs([.. start], space.Box.Units.Times(FirstWidth), MaEs.UsualPopulation(start.Length), key);
        Draw();
    }

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var merits = responses.Select(Deflated).ToArray();
        _strategy.Update(merits);
        var (least, median) = (_strategy.RankedCosts[0], _strategy.RankedCosts[merits.Length / 2]);
        if (Best is null || least < _least)
            (Best, _least) = (responses[_strategy.BestIndex], least);
        _stall.Observe(median, ProgressShare);

        var dimension = _strategy.Mean.Length;
        var hasConverged = _least < NegligibleMerit || _strategy.RankedCosts[^1] < Agreement * least;
        if (hasConverged || _stall.Length >= Patience + dimension || _stall.Steps == MaxSteps + (StepsPerVariable * dimension))
            return false;

        for (var k = 0; k < dimension; k++)
            _strategy.Mean[k] = Space.Box.Clamp(k, _strategy.Mean[k]);
        Draw();
        return true;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        _strategy.Sync(archive);
        archive.Value(ref _least);
        archive.Value(ref _stall);
    }

    private double Deflated(Response response)
    {
        var repulsion = 0.0;
        foreach (var equilibrium in _known)
        {
            var away = Space.Box.StepBetween(equilibrium, response.Point);
            repulsion += Deflation / (Vectors.Dot(away, away) + LeastSquaredDistance);
        }

        return response.Merit * (1 + repulsion);
    }

    private void Draw()
    {
        _strategy.Draw();
        Trials.Clear();
        var samples = new Points(_strategy.Samples, _strategy.Mean.Length);
        for (var sample = 0; sample < _strategy.Population; sample++)
        {
            var trial = new double[_strategy.Mean.Length];
            for (var k = 0; k < trial.Length; k++)
                trial[k] = Space.Box.Clamp(k, samples[sample, k]);
            Trials.Add(trial);
        }
    }
}
