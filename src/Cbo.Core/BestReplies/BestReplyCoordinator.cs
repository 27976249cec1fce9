using Cbo.Adaptive;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.BestReplies;

/// <summary>
/// The main loop of <see cref="BestReplyMethod"/>. Searches and the scan put profiles in a queue, and each new one is checked. A
/// scan comes first if a list is wanted, and otherwise once a search has failed.
/// </summary>
internal sealed class BestReplyCoordinator : ICoordinator
{
    /// <summary>A search and a check for each attempt that the limits allow.</summary>
    public const long MostRounds = 128;

    // An attempt at a game with stages takes seconds.
    private const int MostAttemptsWithStages = 6;

    // A check searches harder than the players do, so its better moves are followed up, but they may go round in circles.
    private const int MostResumesInARow = 2;

    private const string NoCommonPrice = "With discrete variables, shared constraints have no common price that would single "
        + "out one equilibrium, so there may be others that divide them differently.";

    private readonly BestReplyMethod _method;
    private readonly GameModel _game;
    private readonly List<double[]> _queue = [];
    private readonly List<Checked> _equilibria = [];
    private readonly List<Checked> _bestOther = [];
    private readonly History _history = new();
    private State _state;
    private double[] _broadcast;

    public BestReplyCoordinator(BestReplyMethod method)
    {
        (_method, _game) = (method, method.Game);
        var task = method.Settings.Equilibria is not null && method.CanScan ? ReplyTask.Scan : ReplyTask.Search;
        _broadcast = [(int)task, 0, .. method.StartOf(attempt: 0)];
    }

    public double[] Broadcast => _broadcast;

    public Solution? Solution { get; private set; }

    public Progress Progress => new(
        _state.Used.Rounds,
        Solution?.Rounds ?? Math.Max(_state.Used.Rounds + 1, _state.UsedAtLastFind.Rounds + MostRounds),
        _history.Latest);

    private int Wanted => _method.Settings.Equilibria ?? 1;

    private bool IsExhausted => _state is { HasScanned: true, ScanWasCut: false } && _queue.Count == 0;

    public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var task = (ReplyTask)_broadcast[0];
        var rejected = task == ReplyTask.Check ? AcceptCheck(reports, cancellation) : null;
        if (task != ReplyTask.Check)
            AcceptProfiles(reports, isScan: task == ReplyTask.Scan);
        while (_queue.Count > 0 && IsKnown(_queue[0]))
            _queue.RemoveAt(0);

        var hasAnswer = _equilibria.Count + _bestOther.Count > 0;
        if (_equilibria.Count >= Wanted || (IsExhausted && hasAnswer))
            Conclude(_equilibria.Count >= Wanted ? StopReason.Converged : StopReason.Exhausted);
        else if (_queue.Count > 0)
            Ask(ReplyTask.Check, _queue[0]);
        else if (!_state.HasScanned && _method.CanScan)
            Ask(ReplyTask.Scan, _broadcast[2..]);
        else if (hasAnswer && LimitReached() is { } limit)
            Conclude(limit);
        else if (rejected is { WorstOutcome: CheckOutcome.WouldMove } && _state.Resumes++ < MostResumesInARow)
            Ask(ReplyTask.Resume, rejected.BestMoves());
        else
            Ask(ReplyTask.Search, _method.StartOf(_state.Used.Attempts));
    }

    public void StopAtTimeLimit()
    {
        if (_equilibria.Count + _bestOther.Count > 0)
        {
            Conclude(StopReason.TimeLimit);
            return;
        }

        var evaluation = _method.Check.Verifier.Evaluate(_broadcast[2..]);
        var answer = evaluation.ToAnswer();
        Solution = new Solution(Verdict.NotFound, answer, _state.Used.Rounds, _state.Used.Evaluations, Fingerprint.Of(answer))
        {
            Reason = evaluation.ReasonAtTimeLimit,
            Search = SearchOf(wasScanned: false),
            Stopped = StopReason.TimeLimit,
            Equilibria = _method.Settings.Equilibria is null ? null : [],
        };
    }

    public void Save(Stream stream) => Sync(Archive.Saving(stream));

    public void Load(Stream stream) => Sync(Archive.Loading(stream));

    /// <summary>Feasible comes first, then defined and bounded, then the least regret.</summary>
    private (double, CheckOutcome, double) Rank(ProfileCheck check) =>
        (check.Violation, check.WorstOutcome, LargestRegretOf(check));

    private double LargestRegretOf(ProfileCheck check) =>
        Enumerable.Range(0, _game.Players.Count).Select(player => check.ReportOf(player).Regret).Aggregate(double.MaxNumber);

    private bool IsKnown(double[] profile) =>
        _equilibria.Exists(known => Equilibria.AreSame(_method.Check.Verifier.Domains, known.Check.Profile, profile));

    private void Ask(ReplyTask task, double[] profile)
    {
        _state.Resumes = task == ReplyTask.Search ? 0 : _state.Resumes;
        _broadcast = [(int)task, task == ReplyTask.Check ? _state.Used.Rounds : _state.Used.Attempts, .. profile];
    }

    private StopReason? LimitReached() =>
        _game.HasStages && _state.Used.Attempts - _state.UsedAtLastFind.Attempts >= MostAttemptsWithStages
            ? StopReason.AttemptLimit
            : SearchLimits.Reached(_game, _state.Used, _state.UsedAtLastFind);

    private void AcceptProfiles(IReadOnlyList<double[]> reports, bool isScan)
    {
        _state.Used.AddRound(reports.Sum(report => (long)report[0]), reports.Sum(report => (long)report[1]));
        foreach (var report in reports)
        {
            var profiles = report[BestReplyMethod.Header..].Chunk(_game.Variables.Count).ToArray();
            _queue.AddRange(profiles);
            _state.ScanWasCut |= isScan && profiles.Length > Wanted;
        }

        (_state.HasScanned, _state.QueueIsScan) = (_state.HasScanned || isScan, isScan);
        _state.Used.ReplyAttempts = _state.Used.Attempts += isScan ? 0 : 1;
    }

    /// <returns>The check, if it rejected the profile.</returns>
    private ProfileCheck? AcceptCheck(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var (check, tally) = _method.Check.Read(_queue[0], reports, cancellation);
        var candidate = new Checked(check, tally, _state.QueueIsScan);
        _queue.RemoveAt(0);
        _state.Used.AddRound(check.Evaluations, check.Work);
        var variance = _game.SquaredError(check.Profile) ?? double.NaN;
        _history.Add(_state.Used.Rounds, variance, residual: double.NaN, spread: double.NaN, LargestRegretOf(check));
        if (check.Verdict == Verdict.Equilibrium)
        {
            _equilibria.Add(candidate);
            _state.UsedAtLastFind = _state.Used;
            return null;
        }

        if (_bestOther.Count == 0 || Rank(check).CompareTo(Rank(_bestOther[0].Check)) < 0)
        {
            _bestOther.Clear();
            _bestOther.Add(candidate);
        }

        return check;
    }

    private SearchKind SearchOf(bool wasScanned) =>
        _game.HasStages ? SearchKind.BackwardInduction : wasScanned ? SearchKind.Enumeration : SearchKind.BestReplies;

    private void Conclude(StopReason stopped)
    {
        var (settings, listed) = (_method.Settings, _equilibria.Count > 0 ? _equilibria : _bestOther);
        var verdict = _equilibria.Count == 0 ? Verdict.NotFound : settings.Verify ? Verdict.Equilibrium : Verdict.Unverified;
        Answer[] answers = [.. listed.Select(each => each.Check.ToAnswer()).Select(answer => verdict != Verdict.Unverified
            ? answer
            : answer with { Players = [.. answer.Players.Select(player => player with { Check = null })] })];

        // The later game's equilibria are searched for and chosen among, so a scan of the first stage proves nothing.
        var isProved = IsExhausted && !_game.HasStages;
        List<string> notes = [.. _method.Check.NotesOn(listed[0].Tally)];
        if (!_game.HasStages && _game.Constraints is [{ Owner: null }, ..] && _equilibria.Count > 0 && !IsExhausted)
            notes.Add(NoCommonPrice);
        Solution = new Solution(verdict, answers[0], _state.Used.Rounds, _state.Used.Evaluations, Fingerprint.Of(answers))
        {
            Reason = verdict == Verdict.NotFound ? $"{Ending(stopped)} {listed[0].Check.Reason}" : null,
            Notes = notes,
            NoneExists = isProved && verdict == Verdict.NotFound,
            Complete = isProved && settings.Equilibria is not null,
            Search = SearchOf(listed[0].WasScanned),
            Stopped = stopped,
            Variance = _game.SquaredError(listed[0].Check.Profile),
            Equilibria = settings.Equilibria is null ? null : answers[.._equilibria.Count],
            History = _history.ToRows(),
        };
        Solution = Solution with { Notes = [.. Solution.Notes, .. MixedSuggestion.For(_game, listed[0].Check, stopped)] };
    }

    private string Ending(StopReason stopped) => stopped switch
    {
        StopReason.TimeLimit => ProfileCheck.OutOfTime,
        StopReason.Exhausted when _game.HasStages => "Every first stage was tried, and none leads to an equilibrium.",
        StopReason.Exhausted => "Every profile was tried, and none is an equilibrium.",
        _ when _state.Used.Attempts == 1 => "The one attempt that the limits allowed found no equilibrium.",
        _ => $"{_state.Used.Attempts} attempts found no equilibrium.",
    };

    private void Sync(Archive archive)
    {
        archive.Value(ref _state);
        archive.Array(ref _broadcast);
        archive.Items(_queue, archive.Numbers);
        archive.Items(_equilibria, Sync);
        archive.Items(_bestOther, Sync);
        _history.Sync(archive);

        Checked Sync(Checked? saved)
        {
            var (profile, reports) = (archive.Numbers(saved?.Check.Profile), archive.Numbers(saved?.Check.Reports));
            var check = saved?.Check ?? _method.Check.Verifier.Read(profile, [reports], CancellationToken.None);
            return new Checked(check, archive.Numbers(saved?.Tally), archive.Scalar(saved?.WasScanned));
        }
    }

    private sealed record Checked(ProfileCheck Check, double[] Tally, bool WasScanned);

    private struct State
    {
        public Usage Used;
        public Usage UsedAtLastFind;
        public int Resumes;
        public bool HasScanned;

        // Whether a part had more equilibria than it reported.
        public bool ScanWasCut;
        public bool QueueIsScan;
    }
}
