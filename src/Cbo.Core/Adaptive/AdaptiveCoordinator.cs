using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>
/// Makes attempt after attempt, each a survey, a search and a check, until one is verified or the budget is spent.
/// </summary>
internal sealed class AdaptiveCoordinator : ICoordinator
{
    private const double PriceAccuracy = 1e-5;

    private readonly AdaptiveMethod _method;
    private readonly GameModel _game;
    private readonly Findings _findings;
    private readonly History _history = new();
    private AdaptivePhase _phase;
    private Spending _done;
    private Spending _doneAtLastFind;
    private bool _isOutOfTime;
    private bool _arePricesSettled;
    private Gauge _gauge = Gauge.None;

    // Where the attempt starts, and after its search, where it ended.
    private double[] _point;
    private JointSpace? _space;
    private ProfileSearch? _search;

    public AdaptiveCoordinator(AdaptiveMethod method)
    {
        (_method, _game, _findings) = (method, method.Game, new Findings(method));
        _point = Origins.Start(method, RestartKey);
        Broadcast = Encode();
    }

    public double[] Broadcast { get; private set; }

    public Solution? Solution { get; private set; }

    public Progress Progress => new(_done.Rounds, Solution?.Rounds ?? _doneAtLastFind.Rounds + Budget.Rounds, Latest);

    /// <summary>At the end, the regret that the check found: the last replies may have been to another profile.</summary>
    private HistoryRow? Latest =>
        Solution?.Answer.Regret is { } regret && _history.Latest is { } last ? last with { Regret = regret } : _history.Latest;

    private Plan Plan => Plan.For(_game, _done.Attempts);

    private NoiseKey RestartKey => NoisePurpose.Restarts.Key(_method.Settings.Seed).With(_done.Attempts);

    private bool MustStop => _isOutOfTime || Budget.IsSpent(_game, _done, _doneAtLastFind);

    private double[] Profile => _point[.._method.Domains.Length];

    public void Accept(IReadOnlyList<double[]> reports)
    {
        _done.Rounds++;
        if (_phase == AdaptivePhase.Survey)
            TakeSurvey(reports);
        else if (_phase == AdaptivePhase.Reply)
            TakeReplies(reports);
        else
            TakeCheck(new Candidate(_point, _method.Verifier.Read(Profile, reports), _arePricesSettled));
        Broadcast = Encode();
    }

    public void WrapUp() => _isOutOfTime = true;

    public void Save(Stream stream) => Sync(Archive.Saving(stream));

    public void Load(Stream stream)
    {
        Sync(Archive.Loading(stream));
        Broadcast = Encode();
    }

    private double[] Encode()
    {
        var call = new Call(_phase, _done.Attempts, _done.Rounds, [_point]);
        if (_phase != AdaptivePhase.Reply)
            return call.Encode();

        // Only cautious players need the whole gauge, and in a large game it would triple the broadcast.
        var gauge = _search!.Caution > 0 ? _gauge : Gauge.None with { Stiffness = _gauge.Stiffness };
        call = call with { Points = _search.Trials, Gauge = gauge, Caution = _search.Caution, Anchor = _search.Anchor };
        return call.Encode();
    }

    private void TakeSurvey(IReadOnlyList<double[]> reports)
    {
        _done.Evaluations += reports.Sum(report => (long)report[SurveyRound.Evaluations]);
        _gauge = Gauge.From(Domain.Scales(_method.Domains, Profile), reports);
        _phase = AdaptivePhase.Reply;
        StartSearch();
    }

    private void StartSearch()
    {
        _space = new JointSpace(_game, _method.Domains, _gauge);
        _search = Plan.Solver switch
        {
            Solver.Anderson => new AndersonSearch(_space, _point, Plan.Caution),
            Solver.Extragradient => new ExtragradientSearch(_space, _point, Plan.Caution),
            Solver.Newton => new NewtonSearch(_space, _point, Plan.Caution),
            _ => new RegretSwarm(_space, _point, [.. _findings.Equilibria.Select(found => found.Point)], RestartKey.With(-1)),
        };
    }

    private void TakeReplies(IReadOnlyList<double[]> reports)
    {
        var (space, search) = (_space!, _search!);
        var responses = Enumerable.Range(0, search.Trials.Count).Select(trial => space.Gather(search, trial, reports)).ToArray();
        foreach (var report in reports)
        {
            for (var at = 0; at < report.Length; at += report.Length / responses.Length)
                _done.Add((long)report[at + ReplyRound.Evaluations], (long)report[at + ReplyRound.Work]);
        }

        Record(responses);
        if (search.Advance(responses) && !MustStop)
            return;

        _point = space.Snap(search.Best!);
        _arePricesSettled = _method.SharedCount == 0 || search.Unrest <= PriceAccuracy;
        var isSettled = Plan.Caution == 0 && search.IsClose;
        _phase = isSettled && !_method.Settings.Verify ? AdaptivePhase.Assess : AdaptivePhase.Check;
    }

    private void Record(Response[] responses)
    {
        var best = responses.MinBy(response => response.Discontent)!;
        var gap = best.Reply.Plus(-1, best.Point)[.._method.Domains.Length];
        _history.Add(
            _done.Rounds, _game.SquaredError(best.Point) ?? double.NaN, Vectors.Dot(gap, gap), spread: double.NaN, best.Regret);
    }

    private void TakeCheck(Candidate candidate)
    {
        _done.Add(candidate.Check.Evaluations, candidate.Check.Work);
        _done.Attempts++;
        if (_findings.Add(candidate, _gauge))
            _doneAtLastFind = _done;

        if (_findings.Equilibria.Count >= (_method.Settings.Equilibria ?? 1) || MustStop)
        {
            Conclude();
            return;
        }

        _point = Origins.For(Plan.Origin, _method, candidate, _findings, RestartKey);
        _phase = AdaptivePhase.Survey;
    }

    private void Conclude()
    {
        var (best, verifies) = (_findings.Best!, _method.Settings.Verify);
        Answer AnswerOf(Candidate candidate) => verifies ? candidate.ToAnswer() : WithoutChecks(candidate.ToAnswer());
        var answers = _findings.Equilibria.DefaultIfEmpty(best).Select(AnswerOf).ToArray();
        Solution = new Solution(
            verifies ? best.Verdict : Verdict.Unverified, answers[0], _done.Rounds, _done.Evaluations, Fingerprint.Of(answers))
        {
            Reason = best.Verdict == Verdict.NotFound ? Explain(best.Check) : null,
            Variance = _game.SquaredError(best.Point),
            Equilibria = _method.Settings.Equilibria is null ? null : answers[.._findings.Equilibria.Count],
            History = _history.ToRows(),
        };
    }

    private static Answer WithoutChecks(Answer answer) =>
        answer with { Players = [.. answer.Players.Select(player => player with { Check = null })] };

    private string Explain(ProfileCheck best)
    {
        var attempts = _done.Attempts == 1 ? "The one attempt that the budget allowed" : $"{_done.Attempts} attempts";
        var ending = _isOutOfTime ? "The time limit came before an equilibrium was found."
            : best.Violation > 0 ? $"{attempts} found no profile that meets all the constraints, so the game may be infeasible."
            : $"{attempts} found no equilibrium.";
        var fault = best.Reason ?? "No player can gain alone here, but no common price for the shared constraints "
            + "supports this profile, so it is not the variational equilibrium.";
        return $"{ending} {fault}";
    }

    private void Sync(Archive archive)
    {
        archive.Value(ref _phase);
        archive.Value(ref _done);
        archive.Value(ref _doneAtLastFind);
        archive.Value(ref _isOutOfTime);
        archive.Value(ref _arePricesSettled);
        archive.Array(ref _point);
        _gauge = _gauge.Sync(archive);
        _findings.Sync(archive);
        _history.Sync(archive);
        if (_phase != AdaptivePhase.Reply)
            return;

        if (archive.IsLoading)
            StartSearch();
        _search!.Sync(archive);
    }
}
