using Cbo.Lanes;
using Cbo.Search;

namespace Cbo.Mixed;

/// <summary>
/// Tries the moves at, just above and just below the places where the rivals' atoms make a player's cost jump, as a bid just
/// above a rival's does. There may be thousands, and the best move is nearly always at one.
/// </summary>
internal sealed class JumpSearch
{
    // As a share of the variable's size or range. Any closer to a switch, a sum may round onto it.
    private const double Beside = 1e-12;

    // The likeliest cases make the largest jumps, so their switches come first. The limit is for all the variables together.
    private const int MostCases = 4096, MostValues = 8192;

    private const int MostSweeps = 4, MostPartners = 4;

    private readonly MixedPlayer _player;
    private readonly double[][] _values;

    /// <param name="from">Where the other variables stay while one's switches are looked for.</param>
    public JumpSearch(MixedPlayer player, double[] from)
    {
        var (problem, domains) = (player.Problem, player.Subproblem.Domains);
        var cases = problem.Cases.OrderByDescending(each => each.Probability).Take(problem.SwitchCount > 0 ? MostCases : 0)
            .Select(each => new ExactPoints(each.Problem, domains, [])).ToArray();
        var rivals = !problem.HasUnlistedSwitches && problem.Cases.Length <= MostCases ? [] : player.Mixtures
            .Where((_, rival) => rival != player.Index).SelectMany(mixture => mixture.Entries)
            .OrderByDescending(atom => atom.Probability).SelectMany(atom => atom.Move).ToArray();

        _player = player;
        _values = [.. domains.Select((domain, k) => domain.IsDiscrete ? [] : rivals
            .Concat(cases.SelectMany(points => points.Roots(from, k)))
            .Where(value => domain.Clamp(value) == value).Distinct().Take(MostValues / domains.Length)
            .SelectMany(value => Around(value, Beside * Math.Max(Math.Abs(value), domain.Width))).ToArray())];

        static double[] Around(double value, double step) => [value, value + step, value - step];
    }

    /// <summary>Moves one variable after another to its best such place, for as long as that gains.</summary>
    public Move From(Move start)
    {
        var (best, dimension) = (start, _values.Length);
        for (var sweep = 0; sweep < (dimension == 1 ? 1 : MostSweeps); sweep++)
        {
            var before = best;
            for (var k = 0; k < dimension; k++)
            {
                var partners = _player.Subproblem.HasConstraints ? Math.Clamp(dimension - 1, 1, MostPartners) : 1;
                for (var turn = 0; turn < partners && _values[k].Length > 0; turn++)
                {
                    var partner = (k + 1 + (((sweep * partners) + turn) % Math.Max(1, dimension - 1))) % dimension;
                    best = Along(best.Point, k, partner).Prepend(best).MinBy(move => move.Cost);
                }
            }

            if (!best.IsClearlyBelow(before))
                break;
        }

        return best;
    }

    /// <summary>
    /// One partner alone makes up for the change in linear constraints, so that the rest keep their exact places.
    /// </summary>
    private Move[] Along(double[] from, int k, int partner)
    {
        var (problem, count) = (_player.Problem, _values[k].Length);
        var blocks = Points.Of([.. _values[k].Select(value => (double[])[.. from[..k], value, .. from[(k + 1)..]])]);
        var rows = partner == k ? [] : problem.LinearConstraints();
        var excesses = new Block[Points.BlocksFor(count) * rows.Length];
        for (var slot = 0; slot < rows.Length; slot++)
        {
            if ((rows[slot] ?? []).FirstOrDefault(entry => entry.Coordinate == partner).Value is not (not 0 and var slope))
                continue;
            problem.EvaluateConstraints(blocks, excesses);
            var isEquality = _player.Game.Constraints[problem.GameConstraints[slot]].IsEquality;
            for (var i = 0; i < count; i++)
            {
                if (new Points(excesses, rows.Length)[i, slot] is var excess && (isEquality || excess > 0))
                    new Points(blocks, from.Length)[i, partner] -= excess / slope;
            }
        }

        return _player.Try(blocks, count);
    }
}
