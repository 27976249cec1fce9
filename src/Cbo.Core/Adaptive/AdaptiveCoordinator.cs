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
/// <item>
/// In a small game with no equilibrium so far, or with a list of them, try to prove that there is no other. Make a few more
/// attempts from the places that the proof could not rule out.
/// </item>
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

    // Null until the planned attempts are over. Then the reason why they ended is kept for the result.
    private ExclusionProof? _proof;
    private StopReason _stopped;

    // After the proof: the start of the attempt under way, if it is yet to be checked as it is.
    private double[] _uncheckedStart = [];

    public AdaptiveCoordinator(AdaptiveMethod method)
    {
        (_method, _game, _pool) = (method, method.Game, new SolutionPool(method));
        BeginAttempt(Schedule.First(method), previous: null);
        Broadcast = Encode();
    }

    public double[] Broadcast { get; private set; }

    public Solution? Solution { get; private set; }

    public Progress Progress => new(
        _used.Rounds, Solution?.Rounds ?? Math.Max(_usedAtLastFind.Rounds + SearchLimits.Rounds, _used.Rounds + 1), Latest);

    /// <summary>At the end, the regret that the check found: the last replies may have been to another profile.</summary>
    private HistoryRow? Latest =>
        Solution?.Answer.Regret is { } regret && _history.Latest is { } last ? last with { Regret = regret } : _history.Latest;

    private AttemptPlan Plan => _schedule.Plan;

    private NoiseKey AttemptKey => NoisePurpose.Restarts.Key(_method.Settings.Seed).With(_used.Attempts);

    /// <summary>The attempts after a proof are few and short, and need no other limit.</summary>
    private StopReason? LimitReached => _proof is null ? SearchLimits.Reached(_game, _used, _usedAtLastFind) : null;

    private bool HasEnough => _pool.Equilibria.Count >= (_method.Settings.Equilibria ?? 1);

    public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        if (_proof is { IsRunning: true })
            ContinueProof(_proof, reports, cancellation);
        else if (_search is not null)
            ContinueSearch(_search, reports, cancellation);
        else
            FinishAttempt(reports, cancellation);
        Broadcast = Encode();
    }

    public void StopAtTimeLimit()
    {
        var latest = _search?.Best ?? _proposal;
        if (_proof is null && _pool.IsLikelyBeatenBy(latest))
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
        if (_proposal.IsWorthChecking || LimitReached is not null)
            return;
        _used.Attempts++;
        if (_proof is null)
            BeginAttempt(_schedule.Next(_method, AttemptOutcome.Stuck), _pool.Best);
        else
            FollowProof(_proof, cancellation);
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
            (_usedAtLastFind, _uncheckedStart) = (_used, []);

        if (_proof is not null)
            FollowProof(_proof, cancellation);
        else if ((HasEnough ? StopReason.Converged : LimitReached) is { } reason)
            BeginProof(reason, cancellation);
        else
            BeginAttempt(_schedule.Next(_method, candidate), candidate);
    }

    private void BeginProof(StopReason stopped, CancellationToken cancellation)
    {
        var isWanted = _method.Settings is { Verify: true, SkipsProofs: false }
            && (!HasEnough || _method.Settings.Equilibria is not null);
        if (isWanted && CreateProof() is { } proof && (!HasEnough || proof.AreAllIsolated))
            (_proof, _stopped) = (proof, stopped);
        else
            Conclude(stopped, cancellation);
    }

    private ExclusionProof? CreateProof() => _method.Joint is { } game ? new ExclusionProof(game, _method.Settings, _pool) : null;

    private void ContinueProof(ExclusionProof proof, IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        _used.AddRound(proof.Advance(reports), work: 0);
        if (!proof.IsRunning)
            FollowProof(proof, cancellation);
    }

    /// <summary>Newton steps go from each start. They would step off a kink, so if they fail, the start is checked too.</summary>
    private void FollowProof(ExclusionProof proof, CancellationToken cancellation)
    {
        if (_uncheckedStart.Length > 0)
        {
            (_proposal, _uncheckedStart) = (new Proposal(_uncheckedStart) { HavePricesConverged = true }, []);
        }
        else if (!HasEnough && proof.TakeStart() is { } start)
        {
            (_schedule, _proposal) = (_schedule.Nearby(), new Proposal([.. start, .. new double[_method.SharedCount]]));
            (_search, _uncheckedStart) = (CreateSearch(), _method.SharedCount == 0 ? start : []);
        }
        else
        {
            Conclude(HasEnough ? StopReason.Converged : _stopped, cancellation);
        }
    }

    private void Conclude(StopReason reason, CancellationToken cancellation)
    {
        var isProved = _proof is { IsProved: true };
        Solution = Conclusion.From(_method, _pool, _used, reason, cancellation) with
        {
            History = _history.ToRows(),
            NoneExists = isProved && _pool.Equilibria.Count == 0,
            Complete = isProved && _method.Settings.Equilibria is not null,
        };
    }

    private double[] Encode()
    {
        if (_proof is { IsRunning: true })
            return _proof.Request.Encode(_used.Rounds);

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
        archive.Value(ref _stopped);
        archive.Array(ref _uncheckedStart);
        var isProving = archive.Scalar<bool>(_proof is not null);
        if (archive.IsLoading)
            _proof = isProving ? CreateProof() : null;
        _proof?.Sync(archive);
    }
}
