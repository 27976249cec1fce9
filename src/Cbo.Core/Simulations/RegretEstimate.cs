using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>
/// Estimates one player's regret from evaluations of its own moves alone, so that no mistake of the models that found the
/// profile carries over. Moves fill its ranges, and follow the lower bound of a Gaussian process (Srinivas and others 2010).
/// </summary>
internal sealed class RegretEstimate
{
    public const int Steps = 7;

    // Placing the moves takes time in proportion to their square.
    private const int MostMoves = 2000;

    private const int MostObservations = 120, MovesPerStep = 3;

    // A move is promising by its model's mean less this many standard deviations.
    private const double Optimism = 2.5;

    // A noisy gain counts from this many standard errors. One that is picked from among all the moves tried needs more.
    private const double Significant = 3, SignificantAlone = 5;

    // In reaches: moves that are this close are the same move.
    private const double Same = 1e-3;

    private readonly EvaluationLog _log;
    private readonly int _player, _samples, _moves;
    private readonly double[] _profile, _reaches;
    private readonly TrialMoves _trials;
    private readonly ModelReplies _replies;
    private readonly List<double[]> _asked = [];
    private readonly List<Observation> _seen = [];
    private readonly List<(double[] Profile, double Gain, double Error)> _gains = [];
    private List<double[]> _unread = [];
    private (double[] To, double[] From)[] _stakeSteps = [];
    private double[]? _modelBest;
    private GaussianProcess? _model;
    private int _spent;

    /// <param name="reaches">For each variable, a step of ordinary size.</param>
    /// <param name="allowance">How many evaluations it may use.</param>
    public RegretEstimate(EvaluationLog log, CheckRound round, int player, double[] reaches, int allowance)
    {
        (_log, _player, _profile, _reaches, BestProfile) = (log, player, round.Profile, reaches, round.Profile);
        _trials = new TrialMoves(log, player, _profile, reaches);
        _replies = new ModelReplies(log, round, player, _trials.Box);
        var isNoisy = log.Game.IsNoisyFor(player);
        _moves = isNoisy ? Math.Min(30 + (15 * Dimension), allowance / log.Game.LeastSamples) : Math.Min(allowance, MostMoves);
        _samples = isNoisy ? allowance / _moves : 1;
    }

    public bool IsNoisy => _samples > 1;

    /// <summary>At the profile. It is NaN if that is undefined.</summary>
    public double Cost { get; private set; } = double.NaN;

    public double Regret { get; private set; }

    /// <summary>How much more a move might gain, at one standard deviation of the model.</summary>
    public double Error { get; private set; }

    /// <summary>The part of <see cref="Regret"/> that noise can't explain.</summary>
    public double SureGain { get; private set; }

    /// <summary>What a step of ordinary size changes in the cost, here or with the rivals a step away.</summary>
    public double Stake { get; private set; }

    /// <summary>The profile after the player's best move.</summary>
    public double[] BestProfile { get; private set; }

    private int Dimension => _trials.Own.Length;

    /// <summary>
    /// A few moves for each variable, so that a model means anything. With noise, each step repeats the profile too.
    /// </summary>
    public static int LeastAllowance(SimulatedGame game, int player) => game.IsNoisyFor(player)
        ? game.LeastSamples * (13 + (3 * game.FreeOf(player).Length))
        : 7 + (3 * game.FreeOf(player).Length);

    /// <param name="earlier">Profiles with moves that were better at other profiles.</param>
    public void AskFirst(IEnumerable<double[]> earlier)
    {
        var (player, isAmple) = (_log.Game.Model.Players[_player], _moves >= 16 + (8 * Dimension));
        _stakeSteps = _trials.StakeSteps();
        List<double[]> moves =
        [
            _stakeSteps[0].To, _stakeSteps[1].To,
            .. earlier.Select(each => _profile.With(player, each.AsSpan(player.Offset, player.Dimension))),
            .. _trials.Landmarks(hasShortSteps: isAmple && !IsNoisy).Take(_moves / 3),
        ];
        var filling = Math.Clamp((_moves / 2) - moves.Count, 1, 6 + (6 * Dimension));
        moves.AddRange(Designs.Fill(_trials.Box, [_profile, .. moves], filling, _log.Random));
        Ask(moves, [.. _stakeSteps.Take(isAmple ? 3 : 2).SelectMany(step => new[] { step.To, step.From })]);
    }

    /// <param name="step">From 1 to <see cref="Steps"/>. The moves that fill the ranges double with each.</param>
    /// <param name="isBrief">Whether the profile has failed already, so that only a good move is wanted.</param>
    public void AskMore(int step, bool isBrief)
    {
        var (left, stepsLeft) = (_moves - _spent - (IsNoisy ? 1 : 0), Steps + 1 - step);
        if (_model is null || left <= 0)
            return;

        var share = Math.Clamp(left / stepsLeft, 1, MovesPerStep);
        var promising = _replies.On(_model.LowerBound(_profile, Optimism)).Select(reply => reply.Profile);
        var moves = new List<double[]>();
        var triesBest = _modelBest is not null && (IsNoisy || share > 1 || step % 2 == 0 || left == 1);
        foreach (var move in triesBest ? promising.Prepend(_modelBest!) : promising)
        {
            var known = IsNoisy ? moves.Append(_profile) : moves.Concat(_asked);
            if (moves.Count < share && known.All(other => Designs.Distance(move, other, _reaches) > Same))
                moves.Add(move);
        }

        // The last two steps are kept for closing in on the best that the others found.
        var filling = stepsLeft <= 2 ? 0 : (left - (stepsLeft * MovesPerStep)) >> (stepsLeft - 3);
        filling = Math.Max(isBrief ? Math.Min(filling, 4 + (6 * Dimension)) : filling, share - moves.Count);
        Ask([.. moves, .. _trials.Filling([.. _asked, .. moves], BestProfile, filling)], others: []);
    }

    /// <summary>Takes in the results of the moves that were last asked for.</summary>
    public void Read()
    {
        if (_unread is [] || _log.At(_player, _profile) is not { } here)
            return;
        if (_seen is [])
            Stake = MeasureStake();
        Observation[] fresh = [.. _unread.Select(move => _log.At(_player, move)).OfType<Observation>().Except(_seen)];
        _seen.AddRange(fresh);
        foreach (var seen in fresh.Where(seen => seen.IsDefined))
            _gains.Add((seen.Profile, here.Cost - seen.Cost, Math.Sqrt(seen.VarianceOfDifferenceFrom(here))));

        (_unread, Cost) = ([], _seen.Where(seen => seen.Profile.SequenceEqual(_profile)).Average(seen => seen.Cost));
        if (!double.IsNaN(Cost))
        {
            Estimate();
            return;
        }

        var defined = _seen.Where(seen => seen.IsDefined && !seen.Profile.SequenceEqual(_profile)).OrderBy(seen => seen.Cost);
        (_model, BestProfile) = (null, defined.Select(seen => seen.Profile).FirstOrDefault(_profile));
        Regret = BestProfile == _profile ? double.NaN : double.PositiveInfinity;
    }

    /// <summary>Works out <see cref="Error"/>, after the last results.</summary>
    public void Finish()
    {
        if (_model is not null && _replies.On(_model.LowerBound(_profile, deviations: 1)) is [var most, ..])
            Error = double.MaxNumber(Error, most.Gain - Regret);
    }

    /// <param name="others">Profiles that only measure the stake, and need not be feasible.</param>
    private void Ask(IEnumerable<double[]> moves, double[][] others)
    {
        _unread = [.. _replies.MakeFeasible(moves).Prepend(_profile).Distinct(ProfileComparer.Instance)];
        var (before, isProfileKnown) = (_log.Left, !IsNoisy && _spent > 0);
        var all = _unread.Union(others, ProfileComparer.Instance).Take(_moves - _spent + (isProfileKnown ? 1 : 0));
        _log.Ask(_log.Game.SimulatorOf(_player), all, _samples);
        _spent += (before - _log.Left) / _samples;
        _asked.AddRange(_unread);
    }

    /// <summary>The lesser of two opposite steps counts, since one may end near a pole.</summary>
    private double MeasureStake()
    {
        var changes = Array.ConvertAll(
            _stakeSteps, step => Math.Abs(_log.CostAt(_player, step.To) - _log.CostAt(_player, step.From)));
        return double.MaxNumber(0, double.MaxNumber(double.MinNumber(changes[0], changes[1]), changes[2]));
    }

    private void Estimate()
    {
        var (widths, within) = (_trials.Box.Widths(), _seen.Where(seen => _trials.IsInBox(seen.Profile)).ToArray());
        if (!IsNoisy)
        {
            var ranked = within.OrderBy(seen => !seen.IsDefined).ThenBy(seen => seen.Cost);
            within = Designs.Thin([.. ranked], first: MostObservations / 4, MostObservations, widths);
        }

        _model = GaussianProcess.Of(within, widths, ModelPurpose.Detail, _log.Cancellation)!;
        (BestProfile, Regret, Error) = _gains.MaxBy(each => each.Gain - (SignificantAlone * each.Error));
        SureGain = Regret - (SignificantAlone * Error);

        // Without noise, a gain counts only once it has been seen.
        (_modelBest, var gain) = _replies.On(_model).FirstOrDefault();
        if (IsNoisy && gain > SureGain)
        {
            var deviation = Math.Sqrt(Math.Max(0, _model.Covariance((_modelBest, _profile), (_modelBest, _profile))));
            (BestProfile, Regret, Error, SureGain) = (_modelBest, gain, 0, Math.Max(SureGain, gain - (Significant * deviation)));
        }
    }
}
