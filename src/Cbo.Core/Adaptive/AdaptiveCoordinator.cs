using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>
/// The adaptive method's main loop, a round at a time:
/// <list type="number">
/// <item>Plan an attempt: which search, and from where.</item>
/// <item>Give the search its rounds, until it ends or a limit is reached.</item>
/// <item>Have the players check the point that it proposes, unless it came nowhere near a solution.</item>
/// <item>Stop if there are enough equilibria or a limit is reached, and otherwise plan the next attempt.</item>
/// </list>
/// </summary>
internal sealed class AdaptiveCoordinator : ICoordinator
{
    private readonly AdaptiveMethod _method;
    private readonly GameModel _game;
    private readonly SolutionPool _pool;
    private readonly History _history = new();
    private Usage _used;
    private Usage _usedAtLastFind;
    private Schedule _schedule;

    // While there is a search, the proposal is where it started. Afterwards it is the point under check.
    private IEquilibriumSearch? _search;
    private Proposal _proposal = new([]);

    public AdaptiveCoordinator(AdaptiveMethod method)
    {
        (_method, _game, _pool) = (method, method.Game, new SolutionPool(method));
        BeginAttempt(Schedule.First(method), previous: null);
        Broadcast = Encode();
    }

    public double[] Broadcast { get; private set; }

    public Solution? Solution { get; private set; }

    public Progress Progress => new(_used.Rounds, Solution?.Rounds ?? _usedAtLastFind.Rounds + SearchLimits.Rounds, Latest);

    /// <summary>At the end, the regret that the check found: the last replies may have been to another profile.</summary>
    private HistoryRow? Latest =>
        Solution?.Answer.Regret is { } regret && _history.Latest is { } last ? last with { Regret = regret } : _history.Latest;

    private AttemptPlan Plan => _schedule.Plan;

    private NoiseKey AttemptKey => NoisePurpose.Restarts.Key(_method.Settings.Seed).With(_used.Attempts);

    private StopReason? LimitReached => SearchLimits.Reached(_game, _used, _usedAtLastFind);

    public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        if (_search is not null)
            ContinueSearch(_search, reports, cancellation);
        else
            FinishAttempt(reports, cancellation);
        Broadcast = Encode();
    }

    public void StopAtTimeLimit()
    {
        var latest = _search?.Best ?? _proposal;
        if (_pool.IsLikelyBeatenBy(latest))
        {
            var evaluation = _method.Verifier.Evaluate(_method.ProfileOf(latest.Point));
            _used.Add(evaluation.Evaluations, evaluation.Work);
            Solution = Conclusion.Unchecked(_method, evaluation, _used, Plan.Search) with { History = _history.ToRows() };
        }
        else
        {
            Conclude(StopReason.TimeLimit, CancellationToken.None);
        }
    }

    public void Save(Stream stream) => Sync(Archive.Saving(stream));

    public void Load(Stream stream)
    {
        Sync(Archive.Loading(stream));
        Broadcast = Encode();
    }

    private void BeginAttempt(Schedule schedule, Candidate? previous)
    {
        _schedule = schedule;
        var checksMoves = schedule.MoveChecksInARow > 0;
        var start = StartingPoints.For(checksMoves ? StartFrom.Deviation : Plan.Start, _method, previous, _pool.Best, AttemptKey);
        _proposal = checksMoves ? new Proposal(start) { HavePricesConverged = true } : new Proposal(start);
        _search = checksMoves ? null : CreateSearch();
    }

    private IEquilibriumSearch CreateSearch() => Plan.Search == SearchKind.Kkt && _method.Verifier.Conditions is { } system
        ? new KktSearch(system, Plan.Steps, _proposal.Point, _schedule.IsImpatient(system))
        : new ReplySearch(
            _method, Plan, _proposal.Point, [.. _pool.Equilibria.Select(found => found.Point)], AttemptKey.With(-1));

    private void ContinueSearch(IEquilibriumSearch search, IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var step = search.Advance(reports, cancellation);
        _used.AddRound(step.Evaluations, step.Work);
        if (step.Measurement is var (point, residual, regret))
            _history.Add(_used.Rounds, _game.SquaredError(point) ?? double.NaN, residual, spread: double.NaN, regret);
        if (!step.HasEnded && LimitReached is null)
            return;

        (_proposal, _search) = (search.Best, null);
        if (!_proposal.IsWorthChecking && LimitReached is null)
        {
            _used.Attempts++;
            BeginAttempt(_schedule.Next(_method, AttemptOutcome.Stuck), _pool.Best);
        }
    }

    private void FinishAttempt(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var check = _method.Verifier.Read(_method.ProfileOf(_proposal.Point), reports, cancellation);
        var candidate = new Candidate(_proposal.Point, check, Plan.Search, _proposal.HavePricesConverged)
        {
            KktPoint = _proposal.KktPoint,
        };
        _used.AddRound(check.Evaluations, check.Work);
        (_used.Attempts, _used.ReplyAttempts) = (_used.Attempts + 1, _schedule.Replies);
        if (_pool.Add(candidate, _proposal.Stakes))
            _usedAtLastFind = _used;

        if (_pool.Equilibria.Count >= (_method.Settings.Equilibria ?? 1))
            Conclude(StopReason.Converged, cancellation);
        else if (LimitReached is { } limit)
            Conclude(limit, cancellation);
        else
            BeginAttempt(_schedule.Next(_method, candidate), candidate);
    }

    private void Conclude(StopReason reason, CancellationToken cancellation) =>
        Solution = Conclusion.From(_method, _pool, _used, reason, cancellation) with { History = _history.ToRows() };

    private double[] Encode()
    {
        // A search that gave up is checked even if the user wants no checks, or the next attempt could not be judged.
        var request = _search?.Request ?? new CheckRequest(
            _method.ProfileOf(_proposal.Point), _used.Attempts, Searches: _method.Settings.Verify || !_proposal.HasConverged,
            _proposal.KktPoint);
        return request.Encode(_used.Rounds);
    }

    private void Sync(Archive archive)
    {
        archive.Value(ref _used);
        archive.Value(ref _usedAtLastFind);
        archive.Value(ref _schedule);
        _proposal = _proposal.Sync(archive);
        _pool.Sync(archive);
        _history.Sync(archive);
        var isSearching = archive.Scalar<bool>(_search is not null);
        if (archive.IsLoading)
            _search = isSearching ? CreateSearch() : null;
        _search?.Sync(archive);
    }
}
