using Cbo.Lanes;
using Cbo.Numerics;
using Cbo.Search;

namespace Cbo.Adaptive;

/// <summary>
/// A swarm of whole profiles that contracts on the least total regret. It is slow, but asks nothing of the replies:
/// they may jump, and the equilibrium may repel every other search.
/// </summary>
internal sealed class RegretSwarm : ProfileSearch
{
    private const int Patience = 20;

    private readonly ShapedSwarm _swarm;
    private readonly IReadOnlyList<double[]> _avoided;
    private double _least = double.PositiveInfinity;
    private Stall _stall = new();

    /// <param name="avoided">Equilibria already found, which are deflated: regret near them counts for more.</param>
    public RegretSwarm(JointSpace space, double[] start, IReadOnlyList<double[]> avoided, NoiseKey key)
        : base(space, caution: 0)
    {
        _avoided = avoided;
        _swarm = new ShapedSwarm([.. start], space.Units.Times(0.3), start.Length <= 8 ? 16 : 24, key);
        Draw();
    }

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var merits = responses.Select(Merit).ToArray();
        _swarm.Learn(merits);
        var (least, median) = (_swarm.RankedCosts[0], _swarm.RankedCosts[merits.Length / 2]);
        if (Best is null || least < _least)
            (Best, _least) = (responses[_swarm.BestParticle], least);
        _stall.Observe(median, share: 0.9);

        // Particles that agree on a regret above zero have found a minimum that is no equilibrium.
        var dimension = _swarm.Centre.Length;
        var hasSettled = _least < 1e-20 || _swarm.RankedCosts[^1] < 1.001 * least;
        if (hasSettled || _stall.Length >= Patience + dimension || _stall.Steps == 200 + (20 * dimension))
            return false;

        for (var k = 0; k < dimension; k++)
            _swarm.Centre[k] = Space.Domains[k].Clamp(_swarm.Centre[k]);
        Draw();
        return true;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        _swarm.Sync(archive);
        archive.Value(ref _least);
        archive.Value(ref _stall);
    }

    private double Merit(Response response)
    {
        var repulsion = 0.0;
        foreach (var equilibrium in _avoided)
        {
            var away = Space.StepBetween(equilibrium, response.Point);
            repulsion += 0.1 / (Vectors.Dot(away, away) + 1e-12);
        }

        return response.Discontent * (1 + repulsion);
    }

    private void Draw()
    {
        _swarm.Draw();
        Trials.Clear();
        var particles = new Points(_swarm.Particles, _swarm.Centre.Length);
        for (var particle = 0; particle < _swarm.Count; particle++)
        {
            var trial = new double[_swarm.Centre.Length];
            for (var k = 0; k < trial.Length; k++)
                trial[k] = Space.Domains[k].Clamp(particles[particle, k]);
            Trials.Add(trial);
        }
    }
}
