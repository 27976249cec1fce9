using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Simulations;

/// <summary>The moves that a check tries for one player without the help of a model. Each is given as a whole profile.</summary>
internal sealed class TrialMoves
{
    // In reaches: a step that shows a slope or a jump at the profile itself.
    private const double ShortStep = 1.0 / 30;

    // In widths of a range: how far moves go beyond its ends, where those are only a hint.
    private static readonly double[] Beyond = [-1, 1, -30, 30];

    private readonly SimulatedGame _game;
    private readonly RandomSequence _random;
    private readonly double[] _profile, _reaches;

    /// <param name="reaches">For each variable, a step of ordinary size.</param>
    public TrialMoves(EvaluationLog log, int player, double[] profile, double[] reaches)
    {
        (_game, _random, _profile, _reaches, Own) = (log.Game, log.Random, profile, reaches, log.Game.FreeOf(player));
        Box = [.. _game.RangesAround(profile).Select((range, k) => Own.Contains(k) ? range : range.Near(profile[k], 0))];
    }

    /// <summary>The player's variables that can move.</summary>
    public int[] Own { get; }

    /// <summary>The player's ranges, with all other variables held at the profile.</summary>
    public Domain[] Box { get; }

    public bool IsInBox(double[] move) => Own.All(k => move[k] >= Box[k].From && move[k] <= Box[k].To);

    /// <summary>
    /// Two opposite steps of ordinary size from the profile, and one from where the rivals have taken such a step.
    /// </summary>
    public (double[] To, double[] From)[] StakeSteps()
    {
        // Steps of unequal lengths, since equal ones may cancel in a symmetric game.
        var steps = Array.ConvertAll(_reaches, reach => reach * (0.9 + (0.1 * _random.Signed())));
        var own = Array.ConvertAll(steps, step => _random.Uniform() < 0.5 ? step : -step);
        var away = Shift(_profile, [.. _game.Free.Except(Own)], [.. steps.Zip(_profile, Math.CopySign)]);
        return
        [
            (Shift(_profile, Own, own), _profile), (Shift(_profile, Own, own.Times(-1)), _profile), (Shift(away, Own, own), away),
        ];
    }

    /// <summary>
    /// The ends of each range, where a player drops out or goes all in, then short steps, then moves beyond a hint.
    /// </summary>
    public IEnumerable<double[]> Landmarks(bool hasShortSteps)
    {
        double[] shares = hasShortSteps ? [-ShortStep, ShortStep] : [];
        var ends = Own.SelectMany(k => new[] { Along(k, Box[k].From), Along(k, Box[k].To) });
        var near = Own.SelectMany(k => shares.Select(share => Along(k, _profile[k] + (share * _reaches[k]))));
        var far = Beyond.SelectMany(widths =>
            Own.Select(k => Along(k, (widths < 0 ? Box[k].From : Box[k].To) + (widths * Box[k].Width))));
        return ends.Concat(near).Concat(far).Except([_profile], ProfileComparer.Instance);

        double[] Along(int k, double value) => _profile.With(k, Box[k].Clamp(value));
    }

    /// <summary>
    /// Moves in the gaps between those that are known. Half change one variable of the best move, which finds dips that follow
    /// the axes. Some lie at every scale around it, for ranges that are far wider than what matters.
    /// </summary>
    public List<double[]> Filling(IReadOnlyList<double[]> known, double[] best, int count)
    {
        var moves = Enumerable.Range(0, count / 6).Select(_ => Around(best)).ToList();
        foreach (var k in Own.Length > 1 ? Own : [])
        {
            var line = Box.Select((range, other) => other == k ? range : range.Near(best[other], 0)).ToArray();
            var onLine = known.Where(move => Own.All(other => other == k || move[other] == best[other]));
            moves.AddRange(Designs.Fill(line, onLine, count / 2 / Own.Length, _random));
        }

        return [.. moves, .. Designs.Fill(Box, known.Concat(moves), count - moves.Count, _random)];
    }

    private double[] Around(double[] move)
    {
        var size = _random.Magnitude(-4, 3);
        return [.. Box.Select((range, k) => Math.Clamp(move[k] + (size * _reaches[k] * _random.Signed()), range.From, range.To))];
    }

    private double[] Shift(double[] from, int[] variables, double[] steps) =>
        [.. Box.Select((domain, k) => variables.Contains(k) ? domain.Clamp(domain.Reflect(from[k], steps[k])) : from[k])];
}
