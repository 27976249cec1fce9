using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>
/// Looks for any profile that meets all the constraints, whatever the players want. That searches for an equilibrium found
/// none is no evidence of infeasibility, since they never looked for that alone.
/// </summary>
internal static class FeasibilitySearch
{
    // Each Newton step evaluates the whole game once for each variable, so larger games are not searched.
    private const int MostVariables = 256;

    // Enough for each distribution of the sampler to come up four times.
    private const int Starts = 32;

    // Far beyond any sample, and small enough that a constraint keeps some digits there.
    private const double Horizon = 1e12;

    /// <summary>Whether projection from many starts reaches a feasible profile, or null if the game is too large.</summary>
    public static bool? Finds(Verifier verifier, double[] near, NoiseKey key, CancellationToken cancellation)
    {
        if (near.Length > MostVariables)
            return null;

        var (game, random, start) = (verifier.Game, new RandomSequence(key), near.ToArray());
        var evaluated = game.At(near);
        HardConstraint[] constraints = [.. game.Constraints.Select((constraint, index) =>
            new HardConstraint(index, constraint.IsEquality, Target: 0, evaluated.ValueOf(index, cancellation).Right))];
        var problem = new AllConstraints(game) { Cancellation = cancellation };
        for (var turn = 0; turn <= Starts; turn++)
        {
            var end = new Subproblem(problem, verifier.Domains, start, Horizon, constraints).Try(start).Point;
            var check = verifier.Open(end, attempt: 0, searches: false);
            if (constraints.All(constraint => check.Violation(constraint.Slot, cancellation) == 0))
                return true;

            MultistartSampler.Draw(verifier.Domains, near, turn, random, start);
            for (var k = 0; k < start.Length; k++)
                start[k] = verifier.Domains[k].Clamp(start[k]);
        }

        return false;
    }

    /// <summary>The problem of one player who chooses the whole profile, at no cost. Each block is one point.</summary>
    private sealed class AllConstraints(GameModel game) : PlayerProblem
    {
        private readonly int[] _all = [.. Enumerable.Range(0, game.Constraints.Count)];

        public override double CostOffset => 0;

        public override ReadOnlySpan<int> Constraints => _all;

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) => costs.Clear();

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
            var evaluated = game.At([.. points.ToArray().Select(values => values[0])]);
            foreach (var constraint in _all)
                excesses[constraint] = Vector512.Create(evaluated.ValueOf(constraint, Cancellation).Excess);
        }
    }
}
