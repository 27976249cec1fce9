using Cbo.Formulas.Graphs;
using Cbo.Lanes;

namespace Cbo.Proofs;

/// <summary>
/// Proves that a box of profiles holds no equilibrium: because it is infeasible, because a short step gains everywhere in it,
/// or because one move of one player is better than all of that player's moves in it. Where a test may go either way, each
/// outcome is a case of its own, and may be settled by another player. For one thread at a time.
/// </summary>
internal sealed class BoxExclusion(JointGame game)
{
    // Each switch that is assumed triples the cases.
    private const int MostAssumptions = 4;

    private readonly PlayerOnBox[] _staying = [.. game.Players.Select(player => new PlayerOnBox(player))];
    private readonly PlayerOnBox[] _moving = [.. game.Players.Select(player => new PlayerOnBox(player))];
    private readonly PlayerOnBox[] _atCentre = [.. game.Players.Select(player => new PlayerOnBox(player))];
    private readonly Interval[] _assumed = [.. game.Inputs];
    private Interval[] _box = [], _padded = [], _centre = [];
    private double[] _moves = [];

    /// <param name="box">Shrinks to a face if only that can hold an equilibrium.</param>
    /// <param name="moves">A move for each player, as a profile. They are replaced by better ones.</param>
    public bool Excludes(Interval[] box, double[] moves, NoiseKey key)
    {
        (_box, _padded, _moves) = (box, game.Padded(box), moves);
        foreach (var player in _staying)
        {
            player.Evaluate(_padded, _assumed);
            if (player.IsNeverFeasible || Slopes(player, mayShrink: true))
                return true;
        }

        _centre = [.. game.CentreOf(_padded).Select(value => (Interval)value)];
        if (HasNoStationaryPoint())
            return true;

        var sampler = new MoveSampler(game, _padded, key);
        for (var player = 0; player < _moving.Length; player++)
        {
            sampler.Improve(player, moves.AsSpan(game.Players[player].First..game.Players[player].End));
            _moving[player].Evaluate(WithMove(_padded, player), game.Inputs);
            if (IsBeaten(player))
                return true;
        }

        return ExcludesEachCase(assumptions: 0, areStrict: true);
    }

    /// <param name="areStrict">Whether no switch is assumed to be zero, so that a short step changes no outcome.</param>
    private bool ExcludesEachCase(int assumptions, bool areStrict)
    {
        if (assumptions == MostAssumptions
            || _staying.Select(player => player.OpenSwitch()).FirstOrDefault(open => open is not null) is not var (input, range))
            return false;

        var isExcluded = true;
        for (var sign = Math.Sign(range.Low); sign <= Math.Sign(range.High) && isExcluded; sign++)
        {
            _assumed[input] = JointSwitch.Assuming(sign);
            isExcluded = ExcludesCase(areStrict && sign != 0) || ExcludesEachCase(assumptions + 1, areStrict && sign != 0);
        }

        _assumed[input] = 0;
        return isExcluded;
    }

    private bool ExcludesCase(bool isStrict)
    {
        foreach (var (index, player) in _staying.Index())
        {
            player.Evaluate(_padded, _assumed);
            if (player.IsNeverFeasible || IsBeaten(index) || (isStrict && Slopes(player, mayShrink: false)))
                return true;
        }

        return false;
    }

    /// <summary>Whether the player gains by a short step from every profile. Only a bound can stop such a step.</summary>
    private bool Slopes(PlayerOnBox player, bool mayShrink)
    {
        foreach (var (j, first, k, second) in player.Descents(mayBind: row => !player.IsSlack(row)))
        {
            switch (BoundInTheWay(j, first), BoundInTheWay(k, second))
            {
                case (null, null):
                    return true;
                case ({ } bound, null) when mayShrink:
                    _box[j] = bound;
                    break;
                case (null, { } bound) when mayShrink:
                    _box[k] = bound;
                    break;
            }
        }

        return false;
    }

    /// <summary>
    /// Where nothing binds a variable and its owner's cost is smooth, its slope is zero at an equilibrium. Each slope may be zero
    /// somewhere in the box while they never are together, which the combinations of a Newton step show (Krawczyk 1969).
    /// </summary>
    private bool HasNoStationaryPoint()
    {
        var (free, slopes, rows) = (new List<int>(), new List<Interval>(), new List<Interval[]>());
        foreach (var (player, atCentre) in _staying.Zip(_atCentre))
        {
            if (player.Continuity != Continuity.Continuous || !Enumerable.Range(0, player.Rows).All(player.IsSlack))
                continue;
            var hessian = player.Hessian();
            atCentre.Evaluate(_centre, _assumed);
            for (var k = player.Player.First; k < player.Player.End; k++)
            {
                if ((BoundInTheWay(k, -1) ?? BoundInTheWay(k, 1)) is not null || !double.IsFinite(player.Slope(k).Magnitude)
                    || !Array.TrueForAll(hessian[k], entry => double.IsFinite(entry.Magnitude)))
                    continue;
                free.Add(k);
                slopes.Add(atCentre.Slope(k));
                rows.Add(hessian[k]);
            }
        }

        var inverse = IntervalMatrix.InverseOfMiddle([.. rows.Select(row => free.Select(k => row[k]).ToArray())]);
        return inverse.Any(weights =>
        {
            var combination = IntervalMatrix.Dot(weights, i => slopes[i]);
            for (var k = 0; k < _padded.Length; k++)
                combination += IntervalMatrix.Dot(weights, i => rows[i][k]) * (_padded[k] - _centre[k]);
            return combination.IsKnown && !combination.Contains(0);
        });
    }

    private double? BoundInTheWay(int k, double step) =>
        step != 0 && (step < 0 ? game.Domains[k].Min : game.Domains[k].Max) is var bound && double.IsFinite(bound)
        && _box[k].Contains(bound) ? bound : null;

    /// <summary>Whether the player's move gains at every profile, by the two costs' ranges or by a mean-value form.</summary>
    private bool IsBeaten(int index)
    {
        var (staying, moving, atCentre) = (_staying[index], _moving[index], _atCentre[index]);
        if (!moving.IsAlwaysFeasible)
            return false;
        if (moving.Cost.High < staying.Cost.Low)
            return true;
        if (staying.Continuity != Continuity.Continuous || moving.Continuity != Continuity.Continuous)
            return false;

        atCentre.Evaluate(_centre, _assumed);
        var gain = atCentre.Cost;
        atCentre.Evaluate(WithMove(_centre, index), game.Inputs);
        gain -= atCentre.Cost;

        // What the rivals do to both costs alike cancels in the slopes.
        for (var k = 0; k < _padded.Length && gain.Low > 0; k++)
        {
            if (!_padded[k].IsPoint)
                gain += (staying.Slope(k) - (staying.Player.Owns(k) ? 0 : moving.Slope(k))) * (_padded[k] - _centre[k]);
        }

        return gain.Low > 0;
    }

    private Interval[] WithMove(Interval[] box, int player) =>
        [.. box.Select((side, k) => game.Players[player].Owns(k) ? _moves[k] : side)];
}
