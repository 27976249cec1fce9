using Cbo.Formulas.Graphs;
using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Proofs;

/// <summary>
/// Guesses a move that serves a player well against all of a box of profiles: the sample whose worst cost is least, among the
/// box's centre and two corners. No proof trusts the guess. Each box starts from its parent's, so guesses improve with depth.
/// </summary>
internal sealed class MoveSampler
{
    private const int Passes = 2, SamplesPerPass = 32;

    // In octaves of a variable's range: the shortest step from the best move so far.
    private const int ShortestStep = -16;

    // In octaves of the box's side: a rival may be anywhere in the box, so a move that outbids it must keep its distance.
    private const int LongestLeap = 4;

    private readonly JointGame _game;
    private readonly Interval[] _box;
    private readonly double[] _centre;
    private readonly EvaluatedProfile[] _profiles;
    private readonly RandomSequence _random;

    public MoveSampler(JointGame game, Interval[] box, NoiseKey key)
    {
        (_game, _box, _centre, _random) = (game, box, game.CentreOf(box), new RandomSequence(key));
        _profiles = [game.Model.At(_centre), Corner(side => side.Low), Corner(side => side.High)];

        EvaluatedProfile Corner(Func<Interval, double> end) =>
            game.Model.At([.. box.Select((side, k) => double.IsFinite(end(side)) ? end(side) : _centre[k])]);
    }

    /// <param name="move">The player's last guess, which is replaced.</param>
    public void Improve(int player, Span<double> move)
    {
        var (first, blocks) = (_game.Players[player].First, new Block[Points.BlocksFor(SamplesPerPass) * move.Length]);
        var (problems, worst) = (Array.ConvertAll(_profiles, profile => profile.ProblemOf(player)), new double[SamplesPerPass]);
        var points = new Points(blocks, move.Length);
        for (var pass = 0; pass < Passes; pass++)
        {
            points.Write(0, move);
            for (var sample = 1; sample < SamplesPerPass; sample++)
            {
                for (var k = 0; k < move.Length; k++)
                    points[sample, k] = _game.Domains[first + k].Clamp(Draw(sample, first + k, move[k]));
            }

            Array.Fill(worst, double.NegativeInfinity);
            foreach (var problem in problems)
                Worsen(worst, problem, blocks, _game.Players[player].IsEquality);
            points.Read(Array.IndexOf(worst, worst.Min()), move);
        }
    }

    private static void Worsen(double[] worst, PlayerProblem problem, Block[] blocks, bool[] isEquality)
    {
        var costs = new Block[Points.BlocksFor(worst.Length)];
        var excesses = new Block[costs.Length * isEquality.Length];
        problem.Evaluate(blocks, costs);
        problem.EvaluateConstraints(blocks, excesses);
        var rows = new Points(excesses, isEquality.Length);
        foreach (var (sample, cost) in Points.Flat(costs).ToArray().Index())
        {
            var isFeasible = double.IsFinite(cost);
            for (var row = 0; row < isEquality.Length; row++)
                isFeasible &= isEquality[row] ? rows[sample, row] == 0 : rows[sample, row] <= 0;
            worst[sample] = isFeasible ? Math.Max(worst[sample], cost) : double.PositiveInfinity;
        }
    }

    private double Draw(int sample, int k, double best)
    {
        var (domain, side) = (_game.Domains[k], double.IsFinite(_box[k].Magnitude) ? _box[k].High - _box[k].Low : _centre[k]);
        return (sample % 4) switch
        {
            0 => domain.From + (domain.Width * _random.Uniform()),
            1 => ((ReadOnlySpan<double>)[domain.From, domain.To, 0, best])[_random.Below(4)],
            2 => best + (domain.Width * _random.Signed() * _random.Magnitude(ShortestStep, 0)),
            _ => _centre[k] + (side * _random.Signed() * _random.Magnitude(0, LongestLeap)),
        };
    }
}
