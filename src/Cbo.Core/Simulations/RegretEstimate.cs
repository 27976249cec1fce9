using Cbo.Model;
using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>
/// Estimates one player's regret from evaluations of its own moves alone, so that no mistake of the models that found the
/// profile carries over. Moves fill its ranges, and follow the lower bound of a Gaussian process (Srinivas and others 2010).
/// </summary>
internal sealed class RegretEstimate
{
    public const int Steps = 7;

    private const int MostObservations = 120, MostMoves = 2000, MovesPerStep = 3;

    // A move is promising by its model's mean less this many standard deviations.
    private const double Optimism = 2.5;

    // A noisy gain counts from this many standard errors. One that is picked from among all the moves tried needs more.
    private const double Significant = 3, SignificantAlone = 5;

    // How many widths beyond a hint the moves go.
    private static readonly double[] Beyond = [1, 30];

    private readonly EvaluationLog _log;
    private readonly int _player, _samples, _moves;
    private readonly int[] _own;
    private readonly double[] _profile, _reaches;
    private readonly Domain[] _slice;
    private readonly ModelReplies _replies;
    private readonly List<double[]> _asked = [];
    private readonly List<Observation> _seen = [];
    private readonly List<(double[] Profile, double Gain, double Error)> _gains = [];
    private List<double[]> _feasible = [];
    private (double[] To, double[] From)[] _stakeSteps = [];
    private double[]? _modelBest;
    private GaussianProcess? _model;
    private int _spent;

    /// <param name="reaches">For each variable, a step of ordinary size.</param>
    /// <param name="allowance">How many evaluations it may use.</param>
    public RegretEstimate(EvaluationLog log, CheckRound round, int player, double[] reaches, int allowance)
    {
        (_log, _player, _profile, _reaches, _own) = (log, player, round.Profile, reaches, log.Game.FreeOf(player));
        _slice = [.. log.Game.RangesAround(_profile).Select((range, k) => _own.Contains(k) ? range : range.Near(_profile[k], 0))];
        (_replies, BestProfile) = (new ModelReplies(log, round, player, _slice), _profile);
        var isNoisy = log.Game.Simulators[log.Game.SimulatorOf(player)].IsNoisy;
        _moves = isNoisy ? Math.Min(30 + (15 * _own.Length), allowance / log.Game.LeastSamples) : Math.Min(allowance, MostMoves);
        _samples = isNoisy ? allowance / _moves : 1;
    }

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

    /// <summary>The fewest evaluations from which an estimate means anything.</summary>
    public static int LeastAllowance(SimulatedGame game, int player) => game.Simulators[game.SimulatorOf(player)].IsNoisy
        ? game.LeastSamples * (13 + (3 * game.FreeOf(player).Length))
        : 7 + (3 * game.FreeOf(player).Length);

    /// <param name="earlier">Profiles with moves that were better at other profiles.</param>
    public void AskFirst(IEnumerable<double[]> earlier)
    {
        var signs = _profile.Select(_ => _log.Random.Uniform() < 0.5 ? 1.0 : -1).ToArray();
        var (up, down) = (Shift(_profile, _own, signs), Shift(_profile, _own, [.. signs.Select(sign => -sign)]));
        var away = Shift(_profile, [.. _log.Game.Free.Except(_own)], [.. _profile.Select(value => value < 0 ? -1.0 : 1)]);
        _stakeSteps = [(up, _profile), (down, _profile), (Shift(away, _own, signs), away)];

        var player = _log.Game.Model.Players[_player];
        var isAmple = _moves >= 16 + (8 * _own.Length);
        List<double[]> moves = [up, down, .. earlier.Select(each => _profile.With(player, each.AsSpan(player.Offset, player.Dimension)))];
        moves.AddRange(Landmarks(isAmple).Take(_moves / 3));
        moves.AddRange(Designs.Fill(_slice, [_profile, .. moves], Math.Max(1, Math.Min(_moves / 2 - moves.Count, 6 + (6 * _own.Length))), _log.Random));
        Ask(moves, [up, down, .. isAmple ? (double[][])[_stakeSteps[2].To, away] : []]);
    }

    /// <param name="step">From 1 to <see cref="Steps"/>. The moves that fill the ranges double with each.</param>
    public void AskMore(int step)
    {
        var left = _moves - _spent - (_samples > 1 ? 1 : 0);
        if (_model is null || left <= 0 || double.IsNaN(Cost))
            return;

        var share = Math.Max(1, left / (Steps + 1 - step));
        var promising = _replies.On(_model.LowerBound(_profile, Optimism)).Select(reply => reply.Profile);
        var moves = new List<double[]>();
        var isWorthTrying = _modelBest is not null && (_samples > 1 || share > 1 || step % 2 == 0 || left == 1);
        foreach (var move in isWorthTrying ? promising.Prepend(_modelBest!) : promising)
        {
            var known = _samples > 1 ? moves.Append(_profile) : moves.Concat(_asked);
            if (moves.Count < Math.Min(share, MovesPerStep) && known.All(other => Designs.Distance(move, other, _reaches) > 1e-3))
                moves.Add(move);
        }

        // The last two steps are kept for closing in on the best that the others found.
        var filling = step > Steps - 2 ? 0 : (left - ((Steps + 1 - step) * MovesPerStep)) >> (Steps - 2 - step);
        filling = Math.Max(filling, Math.Min(share, MovesPerStep) - moves.Count);
        moves.AddRange(Designs.Fill(_slice, _asked.Concat(moves), filling - (filling / 4), _log.Random));
        moves.AddRange(Enumerable.Range(0, filling / 4).Select(_ => Nearby()));
        Ask(moves, others: []);
    }

    /// <summary>Takes in the results of the moves that were last asked for.</summary>
    public void Read()
    {
        if (_feasible is [] || _log.At(_player, _profile) is not { } here)
            return;
        foreach (var seen in _feasible.Select(move => _log.At(_player, move)).OfType<Observation>().Where(seen => !_seen.Contains(seen)))
        {
            _seen.Add(seen);
            if (seen.IsDefined)
                _gains.Add((seen.Profile, here.Cost - seen.Cost, Math.Sqrt(seen.VarianceOfDifferenceFrom(here))));
        }

        if (_model is null)
            Stake = MeasureStake();
        (_feasible, Cost) = ([], _seen.Where(seen => seen.Profile.SequenceEqual(_profile)).Average(seen => seen.Cost));
        if (!double.IsNaN(Cost))
            Estimate();
        else if (_seen.Where(seen => seen.IsDefined).OrderBy(seen => seen.Cost).ToArray() is [var best, ..])
            (Regret, BestProfile) = (double.PositiveInfinity, best.Profile);
        else
            Regret = double.NaN;
    }

    private double[] Shift(double[] from, int[] variables, double[] signs) => [.. from.Select((value, k) =>
        variables.Contains(k) ? _log.Game.Domains[k].Clamp(_log.Game.Domains[k].Reflect(value, signs[k] * _reaches[k])) : value)];

    /// <summary>The ends of each range, where a player drops out or goes all in; moves beyond a hint; and very short steps.</summary>
    private IEnumerable<double[]> Landmarks(bool isAmple)
    {
        var ends = _own.SelectMany(k => new[] { _profile.With(k, _slice[k].From), _profile.With(k, _slice[k].To) });
        var beyond = Beyond.SelectMany(widths => _own.SelectMany(k => new[] { _slice[k].From - (widths * _slice[k].Width), _slice[k].To + (widths * _slice[k].Width) }
            .Select(value => _profile.With(k, _slice[k].Clamp(value)))));
        var near = _own.SelectMany(k => new[] { -1, 1 }.Select(sign => _profile.With(k, _slice[k].Clamp(_profile[k] + (sign * _reaches[k] / 30)))));
        return ends.Concat(isAmple && _samples == 1 ? near : []).Concat(beyond).Distinct(ProfileComparer.Instance).Where(move => !move.SequenceEqual(_profile));
    }

    /// <summary>A move at any scale around the best so far, for ranges that are far wider than what matters.</summary>
    private double[] Nearby()
    {
        var size = _log.Random.Magnitude(-4, 3);
        return [.. BestProfile.Select((value, k) => Math.Clamp(value + (size * _reaches[k] * _log.Random.Signed()), _slice[k].From, _slice[k].To))];
    }

    /// <param name="others">Profiles that only measure the stake, and need not be feasible.</param>
    private void Ask(IEnumerable<double[]> moves, double[][] others)
    {
        _feasible = [.. _replies.MakeFeasible(moves).Prepend(_profile).Distinct(ProfileComparer.Instance)];
        var before = _log.Left;
        var all = _feasible.Concat(others).Distinct(ProfileComparer.Instance);
        _log.Ask(_log.Game.SimulatorOf(_player), all.Take(_moves - _spent + (_samples == 1 && _spent > 0 ? 1 : 0)), _samples);
        _spent += (before - _log.Left) / _samples;
        _asked.AddRange(_feasible);
    }

    /// <summary>The lesser of two opposite steps counts, since one may end near a pole.</summary>
    private double MeasureStake()
    {
        var changes = Array.ConvertAll(_stakeSteps, step => Math.Abs(_log.CostAt(_player, step.To) - _log.CostAt(_player, step.From)));
        return double.MaxNumber(0, double.MaxNumber(double.MinNumber(changes[0], changes[1]), changes[2]));
    }

    private void Estimate()
    {
        var widths = _slice.Widths();
        var within = _seen.Where(seen => _own.All(k => seen.Profile[k] >= _slice[k].From && seen.Profile[k] <= _slice[k].To)).ToArray();
        if (_samples == 1)
            within = Designs.Thin([.. within.OrderBy(seen => seen.IsDefined ? seen.Cost : double.PositiveInfinity)], Math.Min(within.Length, MostObservations / 4), MostObservations, widths);
        _model = GaussianProcess.Of(within, widths, GaussianProcess.Fit.Detail, _log.Cancellation)!;
        var (profile, gain, error) = _gains.MaxBy(each => each.Gain - (SignificantAlone * each.Error));
        (BestProfile, Regret, SureGain, Error) = (profile, gain, gain - (SignificantAlone * error), error);

        // Without noise, a gain counts only once it has been seen.
        var best = _replies.On(_model).FirstOrDefault();
        _modelBest = best.Profile;
        if (_samples > 1 && best.Gain > SureGain)
        {
            var deviation = Math.Sqrt(Math.Max(0, _model.Covariance((best.Profile, _profile), (best.Profile, _profile))));
            (BestProfile, Regret, SureGain, Error) = (best.Profile, best.Gain, Math.Max(SureGain, best.Gain - (Significant * deviation)), 0);
        }
    }

    /// <summary>Works out <see cref="Error"/>, after the last results.</summary>
    public void Finish()
    {
        if (_model is not null && !double.IsNaN(Cost) && _replies.On(_model.LowerBound(_profile, deviations: 1)) is [var most, ..])
            Error = double.MaxNumber(Error, most.Gain - Regret);
    }
}
