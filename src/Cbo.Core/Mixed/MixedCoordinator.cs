using Cbo.Lanes;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Mixed;

/// <summary>
/// The main loop for mixed strategies, a round at a time:
/// <list type="number">
/// <item>
/// List all equilibria of a finite game, if that is asked for. Otherwise look for a pure one, and stop if there is one.
/// </item>
/// <item>Solve the finite game of the players' candidate moves, and try to refine the answer to a few exact atoms.</item>
/// <item>Have the players reply to both, which gives the regrets and the next candidates.</item>
/// <item>Go back to 2 while that makes progress, and then have the players check the best profile.</item>
/// </list>
/// </summary>
internal sealed class MixedCoordinator : ICoordinator
{
    // Nearly all pure equilibria are found far sooner, and a search that fails would take over three times as long.
    // A round may ask a program for thousands of moves, and the finite games come upon most pure equilibria too.
    private const int MostPureRounds = 1500, MostSimulatedPureRounds = 300;

    // Shares of the range of payoffs. An exact answer ends the search.
    private const double CoarsestPrecision = 3e-2, FirstPrecision = 1e-3, FinestPrecision = 1e-12, Exact = 1e-11;

    // A finite game is solved only to this share of the last regret. Its logit equilibrium then spreads over more candidates than
    // an exact one, and is harder to exploit by other moves. That matters most where the candidates are scattered in a box.
    private const double PrecisionOnLine = 1.0 / 16, PrecisionInBox = 1.0 / 6;

    // Within the tolerance, a few atoms are a better answer than a grid's many, unless those have this much less regret.
    private const double PreferenceForFew = 1e-3;

    // Within the tolerance, a few more turns may yet give an exact answer, unless the atoms look like a density.
    private const int MostExtraTurns = 8;
    private const double WorkToRefine = 3e8, WorkOnDensity = 5e6;

    // A turn makes progress if it cuts the regret to this share. Turns without any may use this much work, or as much as all
    // before.
    private const double Progression = 0.9, LeastPatience = 3e9;
    private const int MostIdleTurns = 40, IdleTurnsPerRestart = 4, MostTurns = 400;

    // A regret of this many ranges comes from a payoff without bounds, which no finer mixture will cure.
    private const double Runaway = 1e6;

    private readonly MixedMethod _method;
    private readonly History _history = new();
    private ICoordinator? _pure;
    private MixedRequest? _request;
    private State _state;
    private Assessment _best;

    // While the best profile is checked, those with which the search would go on.
    private Mixture[] _candidates = [];

    public MixedCoordinator(MixedMethod method)
    {
        _method = method;
        _best = Assessment.Unknown([.. method.Game.Players.Select((_, player) =>
            Mixture.Pure([.. method.DomainsOf(player).Select(domain => domain.Clamp(domain.Middle))]))]);
        if (method.Settings.Equilibria is null)
            _pure = method.Pure.CreateCoordinator();
        else
            Ask(MixedStep.Enumerate, _best.Mixtures);
        Broadcast = Encode();
    }

    public double[] Broadcast { get; private set; }

    public Solution? Solution { get; private set; }

    public Progress Progress => new(
        _state.Rounds, Solution?.Rounds ?? Math.Max(_state.Rounds + 1, _pure?.Progress.Total ?? _method.MostRounds),
        _pure?.Progress.Latest ?? _history.Latest);

    private StopReason? LimitReached =>
        _state.Work - _state.WorkAtProgress > Math.Max(LeastPatience, _state.WorkAtProgress) ? StopReason.WorkLimit
        : _state.IdleTurns >= (_best.Share < Runaway ? MostIdleTurns : IdleTurnsPerRestart) || _state.Turns >= MostTurns
            ? StopReason.AttemptLimit
        : null;

    public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        if (_pure is not null)
            ContinuePure(_pure, reports, cancellation);
        else
            Continue(_request!, MixedReport.Read(reports, _method.Game.Players.Count), cancellation);
        Broadcast = Encode();
    }

    public void StopAtTimeLimit()
    {
        _pure?.StopAtTimeLimit();
        Solution = _pure?.Solution is { } pure
            ? MixedConclusion.OfPure(pure)
            : Completed(MixedConclusion.Unchecked(_method, _best), StopReason.TimeLimit);
    }

    public void Save(Stream stream) => Sync(stream, Archive.Saving(stream));

    public void Load(Stream stream)
    {
        Sync(stream, Archive.Loading(stream));
        Broadcast = Encode();
    }

    private void ContinuePure(ICoordinator pure, IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        pure.Accept(reports, cancellation);
        var (players, most) = (_method.Game.Players.Count, _method.IsSimulated ? MostSimulatedPureRounds : MostPureRounds);
        if (++_state.Rounds == most && pure.Solution is null && TableLimits.AllowMixing(_method.Game, players))
            pure.StopAtTimeLimit();
        if (pure.Solution is not { } solution)
            return;

        if (solution.Verdict != Verdict.NotFound || !TableLimits.AllowMixing(_method.Game, mixers: 2))
        {
            Solution = MixedConclusion.OfPure(solution);
            return;
        }

        (_pure, _state.Evaluations) = (null, solution.Evaluations);
        _best = Assessment.Unknown([.. solution.Answer.Players.Select(player => Mixture.Pure([.. player.Strategy]))]);
        Ask(MixedStep.Start, _best.Mixtures);
    }

    private void Continue(MixedRequest request, MixedReport report, CancellationToken cancellation)
    {
        _state.Rounds++;
        (_state.Evaluations, _state.Work) = (_state.Evaluations + report.Evaluations, _state.Work + report.Work);
        switch (request.Step)
        {
            case MixedStep.Enumerate when report.Profiles.Count == 0:
                Ask(MixedStep.Start, _best.Mixtures);
                break;
            case MixedStep.Enumerate:
                (_state.IsListed, _state.IsCut) = (true, report.Profiles.Count > _method.Settings.Equilibria);
                (_state.HasContinuum, _best) = (report.HasContinuum, Assessment.Unknown(report.Profiles[0]));
                Ask(MixedStep.Check, [.. report.Profiles.Take(_method.Settings.Equilibria!.Value)]);
                break;
            case MixedStep.Start or MixedStep.Solve when report.Profiles.Count == 0:
                _state.IdleTurns = MostIdleTurns;
                Ask(MixedStep.Check, _best.Mixtures);
                break;
            case MixedStep.Start or MixedStep.Solve:
                Ask(MixedStep.Reply, [.. report.Profiles]);
                break;
            case MixedStep.Reply:
                TakeReplies(request, report, cancellation);
                break;
            default:
                TakeChecks(Assessment.AllOf(request, report), cancellation);
                break;
        }
    }

    private void TakeReplies(MixedRequest request, MixedReport report, CancellationToken cancellation)
    {
        var found = Assessment.AllOf(request, report);
        var (latest, before) = (found[0], _best.Share);
        _history.Add(_state.Rounds, variance: double.NaN, residual: double.NaN, spread: double.NaN, found.Min(one => one.Regret));
        foreach (var (index, each) in found.Index())
        {
            var rank = index > 0 && each.Passes ? each.Share * PreferenceForFew : each.Share;
            if (_best.Outcomes.Length == 0 || rank < _state.Rank)
                (_best, _state.Rank) = (each, rank);
        }

        (_state.Turns, _state.IdleTurns, _state.LastShare) = (_state.Turns + 1, _state.IdleTurns + 1, latest.Share);
        _state.ExtraTurns += _best.Passes ? 1 : 0;
        if (_best.Share < Progression * before)
            (_state.IdleTurns, _state.WorkAtProgress) = (0, _state.Work);

        _candidates = TableLimits.Cut(_method.Game, Candidates.KeepAlike(_method, report.Profiles[0], latest), latest.Outcomes);
        _request = request with { Ranges = [.. latest.Outcomes.Select(outcome => outcome.Range)] };
        var isSettled = _best.Share <= Exact || _state.ExtraTurns > MostExtraTurns
            || _state.Work > (found.Length > 1 || _method.IsFinite ? WorkToRefine : WorkOnDensity);
        if (_best.Passes && isSettled && !_method.Settings.Verify)
            Solution = Completed(MixedConclusion.Of(_method, [_best], cancellation), StopReason.Converged);
        else if ((_best.Passes && isSettled) || LimitReached is not null)
            Ask(MixedStep.Check, _best.Mixtures);
        else
            SolveAgain();
    }

    private void TakeChecks(Assessment[] checks, CancellationToken cancellation)
    {
        if (checks[0].Passes || _state.IsListed || LimitReached is not null)
        {
            var solution = MixedConclusion.Of(_method, checks, cancellation);
            var isFound = solution.Verdict != Verdict.NotFound;
            Solution = Completed(solution, isFound ? StopReason.Converged : LimitReached ?? StopReason.AttemptLimit);
            return;
        }

        // The check has found a move that the replies missed.
        (_best, _state.Rank, _state.ExtraTurns) = (checks[0], checks[0].Share, 0);
        var candidates = _candidates.Zip(_best.Outcomes, (own, outcome) => outcome.Report.Outcome == CheckOutcome.WouldMove
            ? Mixture.Of(own.Entries.Prepend((1.0 / own.Count, outcome.Report.BestMove.ToArray())))
            : own);
        _candidates = TableLimits.Cut(_method.Game, [.. candidates], _best.Outcomes);
        SolveAgain();
    }

    /// <summary>Where turns make no progress, random priors lead the finite games to other equilibria.</summary>
    private void SolveAgain()
    {
        var random = new RandomSequence(NoisePurpose.Restarts.Key(_method.Settings.Seed).With(_state.Rounds));
        Ask(MixedStep.Solve, _state.IdleTurns == 0 || _state.IdleTurns % IdleTurnsPerRestart != 0
            ? _candidates
            : [.. _candidates.Select(own => Mixture.Of(own.Moves.Select(move => (random.Magnitude(-4, 0), move))))]);
    }

    private void Ask(MixedStep step, params Mixture[][] profiles)
    {
        var share = _method.HasLines ? PrecisionOnLine : PrecisionInBox;
        var precision = _method.IsFinite ? FinestPrecision
            : step == MixedStep.Start ? FirstPrecision
            : Math.Clamp(share * _state.LastShare, FinestPrecision, CoarsestPrecision);
        _request = new(step, _state.Rounds, [.. profiles], precision, _request?.Ranges ?? new double[_method.Game.Players.Count]);
    }

    private Solution Completed(Solution solution, StopReason stopped) =>
        MixedConclusion.WithListNotes(_method, solution, _state.IsListed, _state.IsCut, _state.HasContinuum) with
        {
            Rounds = _state.Rounds,
            Evaluations = _state.Evaluations,
            Stopped = stopped,
            History = _history.ToRows(),
        };

    private double[] Encode() => _pure is not null ? [(int)MixedStep.Pure, .. _pure.Broadcast] : _request!.Encode();

    private void Sync(Stream stream, Archive archive)
    {
        archive.Value(ref _state);
        _history.Sync(archive);
        if (archive.Scalar<bool>(_pure is not null))
        {
            if (archive.IsLoading)
                _pure!.Load(stream);
            else
                _pure!.Save(stream);
            return;
        }

        var players = _method.Game.Players.Count;
        _request = MixedRequest.Decode(archive.Numbers(_request?.Encode()));
        var (_, mixtures, outcomes) = MixedMessage.Decode(
            archive.Numbers(new MixedMessage([], [.. _best.Mixtures, .. _candidates], [.. _best.Outcomes]).Encode()));
        (_pure, _best, _candidates) = (null, new Assessment([.. mixtures[..players]], [.. outcomes]), [.. mixtures[players..]]);
    }

    /// <param name="Turns">The finite games solved.</param>
    /// <param name="IdleTurns">Those since the last that made progress.</param>
    /// <param name="ExtraTurns">Those since the best profile came within the tolerance.</param>
    /// <param name="Rank">The best profile's: the lower the better.</param>
    /// <param name="LastShare">The regret at the last finite game's solution.</param>
    /// <param name="IsListed">Whether the extreme equilibria have been enumerated.</param>
    /// <param name="IsCut">Whether there are more of them than were asked for.</param>
    private record struct State(
        long Rounds, long Evaluations, long Work, long WorkAtProgress, int Turns, int IdleTurns, int ExtraTurns, double Rank,
        double LastShare, bool IsListed, bool IsCut, bool HasContinuum);
}
