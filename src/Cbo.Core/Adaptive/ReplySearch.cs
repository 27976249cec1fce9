using Cbo.Lanes;
using Cbo.Numerics;
using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>
/// Looks for a point that is its own reply, and so asks nothing of the game but its values. The first round measures the
/// <see cref="Scaling"/>. In each later one the players reply to the trials of a <see cref="ReplyIteration"/>.
/// </summary>
/// <param name="known">The equilibria found so far.</param>
internal sealed class ReplySearch(
    AdaptiveMethod method, AttemptPlan plan, double[] start, IReadOnlyList<double[]> known, NoiseKey key) : IEquilibriumSearch
{
    // Prices converge more slowly than strategies, so they are given a digit more room.
    private const double PriceAccuracy = 1e-5;

    private Scaling _scaling = Scaling.None;
    private ReplyIteration? _iteration;

    public RoundRequest Request => _iteration is null ? new ScalingRequest(method.ProfileOf(start)) : RequestOf(_iteration);

    public Proposal Best => _iteration?.Best is not { } best
        ? new Proposal(start) { HavePricesConverged = method.SharedCount == 0, Stakes = _scaling.Stakes }
        : new Proposal(_iteration.Space.SnapToBounds(best))
        {
            // Proximal replies are local: they say nothing of better moves far away, and understate those nearby.
            HasConverged = plan.ProximalWeight == 0 && _iteration.IsClose,
            RelativeRegret = plan.ProximalWeight == 0 || _iteration.IsClose ? best.Merit : double.PositiveInfinity,
            HavePricesConverged = method.SharedCount == 0 || _iteration.RelativeResidual <= PriceAccuracy,
            Stakes = _scaling.Stakes,
        };

    public SearchStep Advance(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        if (_iteration is null)
        {
            _scaling = ScalingRound.Read(method, method.ProfileOf(start), reports);
            _iteration = CreateIteration();
            return new SearchStep(HasEnded: false, (long)ScalingRound.EvaluationsPerPlayer * _scaling.Stakes.Length, Work: 0);
        }

        var request = RequestOf(_iteration);
        var responses =
            request.Trials.Select((_, trial) => _iteration.Space.Gather(request, trial, reports, cancellation)).ToArray();
        var best = responses.MinBy(response => response.Merit)!;
        var gap = method.ProfileOf(best.Image.Plus(-1, best.Point));
        return new SearchStep(
            HasEnded: !_iteration.Advance(responses),
            responses.Sum(response => response.Evaluations),
            responses.Sum(response => response.Work),
            new Measurement(best.Point, Vectors.Dot(gap, gap), best.Regret));
    }

    public void Sync(Archive archive)
    {
        _scaling = _scaling.Sync(archive);
        if (archive.IsLoading && _scaling.Stakes.Length > 0)
            _iteration = CreateIteration();
        _iteration?.Sync(archive);
    }

    private ReplyIteration CreateIteration()
    {
        var space = new JointSpace(method, _scaling);
        return plan.Search switch
        {
            SearchKind.Anderson => new AndersonIteration(space, start, plan.ProximalWeight),
            SearchKind.Newton => new NewtonIteration(space, start, plan.ProximalWeight),
            SearchKind.Extragradient => new ExtragradientIteration(space, start, plan.ProximalWeight),
            SearchKind.RegretMinimization => new RegretMinimization(space, start, known, key),
            _ => throw new InvalidOperationException($"{plan.Search} is not a search on replies."),
        };
    }

    // Only proximal replies need the whole scaling, and in a large game it would triple the broadcast.
    private ReplyRequest RequestOf(ReplyIteration iteration) => new(
        [.. iteration.Trials],
        plan.Replies,
        iteration.ProximalWeight > 0 ? _scaling : Scaling.None with { Penalties = _scaling.Penalties },
        iteration.ProximalWeight,
        iteration.Anchor);
}
