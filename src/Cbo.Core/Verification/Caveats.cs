using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>What a reader should know of an equilibrium that its numbers do not show.</summary>
internal static class Caveats
{
    // The work is done on one thread after the run, and nobody reads a larger answer player by player.
    private const int MostVariables = 64, MostNamed = 3;

    private const int Samples = 64;
    private const double Horizon = 1e6;

    // In reaches: closer than this, two moves print alike.
    private const double Hair = 1e-7;

    // Differences in cost are rounding if they are this small beside those that the same moves have when the rivals shift.
    private const double Indifference = 1e-10;

    // A change in cost is a jump if it is this many times that of an equal step the other way.
    private const double Jump = 1e3;

    /// <summary>
    /// Empty for a large game, one with stages, and the user's own code, which is not called again once a run has ended.
    /// </summary>
    public static IEnumerable<string> On(GameModel game, double[] profile)
    {
        if (game is not IGameStructure || game.HasStages || profile.Length > MostVariables)
            return [];
        var (evaluated, domains) = (game.At(profile), Domain.AllOf(game));
        var shifted = game.At([.. domains.Zip(profile, (each, value) => each.Clamp(each.Reflect(value, each.Reach(value))))]);
        return game.Players.Select((player, index) =>
        {
            var (problem, own) = (evaluated.ProblemOf(index), player.Offset..(player.Offset + player.Dimension));
            HardConstraint[] constraints = [.. problem.Constraints.ToArray().Select((each, slot) =>
                new HardConstraint(slot, game.Constraints[each].IsEquality, Target: 0, evaluated.ValueOf(each).Right))];
            var subproblem = new Subproblem(problem, domains[own], profile[own], Horizon, constraints);
            var points = new ExactPoints(problem, subproblem.Domains, profile);
            return On(player.Name, subproblem, shifted.ProblemOf(index), points, profile[own]);
        }).OfType<string>().Take(MostNamed);
    }

    private static string? On(string name, Subproblem subproblem, PlayerProblem shifted, ExactPoints points, double[] strategy)
    {
        if (subproblem.Domains.All(domain => domain.Width == 0))
            return null;
        var roots = strategy.SelectMany((_, k) => points.Roots(strategy, k).Select(root => (K: k, Value: root))).ToList();
        var here = CostWith(0, strategy[0]);
        if (roots.Exists(root => JumpsAt(root.K, root.Value)))
        {
            return $"This holds only in the last digits: {name} is a hair from a point where its objective jumps, "
                + "as when one firm undercuts another. In exact numbers there may be no equilibrium here.";
        }

        var moves = Sample(subproblem, strategy).Concat(roots.Select(root => subproblem.Try(With(root.K, root.Value))))
            .Where(move => move.IsAdmissible).ToList();
        var shiftedCost = ShiftedCost(strategy);
        return subproblem.HasConstraints && moves.All(move => subproblem.Distance(strategy, move.Point) <= Hair)
            ? $"The constraints seem to leave {name} no other move, so its strategy says nothing of what it wants."
            : moves.All(DoesAsWell)
            ? $"{name} seems indifferent over its whole range: every move that was tried does just as well."
            : null;

        double[] With(int k, double value) => [.. strategy[..k], subproblem.Domains[k].Clamp(value), .. strategy[(k + 1)..]];

        double CostWith(int k, double value) => subproblem.CostsWithoutRepair(Points.Repeat(With(k, value)))[0];

        bool DoesAsWell(Move move) => move.Cost == here
            || (Math.Abs(ShiftedCost(move.Point) - shiftedCost) is var stake && double.IsFinite(stake)
                && Math.Abs(move.Cost - here) <= Indifference * stake);

        double ShiftedCost(double[] move)
        {
            Span<Block> costs = [Block.Zero];
            shifted.Evaluate(Points.Repeat(move), costs);
            return costs[0][0];
        }

        bool JumpsAt(int k, double root)
        {
            var hair = Math.CopySign(Hair * subproblem.Domains[k].Reach(root), root - strategy[k]);
            return Math.Abs(root - strategy[k]) <= Math.Abs(hair) && CostWith(k, root) - here is var rise
                && Math.Abs(rise) > Move.ClearDifference(here) + (Jump * Math.Abs(CostWith(k, strategy[k] - hair) - here));
        }
    }

    private static IEnumerable<Move> Sample(Subproblem subproblem, double[] strategy)
    {
        var (random, point) = (new RandomSequence(NoisePurpose.Verification.Key(0)), new double[strategy.Length]);
        for (var turn = 0; turn < Samples; turn++)
        {
            MultistartSampler.Draw(subproblem.Domains, strategy, turn, random, point);
            yield return subproblem.Try(point);
        }
    }
}
