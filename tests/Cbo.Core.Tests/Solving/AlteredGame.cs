using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Tests.Solving;

/// <summary>
/// A game whose first player's cost is rescaled and shifted where the solver can't see it, as in a simulation.
/// It also fails on any evaluation outside the bounds.
/// </summary>
internal sealed class AlteredGame(GameModel game, double factor = 1, double offset = 0, Func<Variable, Variable>? alter = null)
    : GameModel(game.Name, game.Players, [.. game.Variables.Select(alter ?? (variable => variable))], game.Constraints)
{
    public override EvaluatedProfile At(ReadOnlySpan<double> profile)
    {
        for (var k = 0; k < profile.Length; k++)
            RequireInBounds(k, profile[k]);
        return new AlteredProfile(this, game.At(profile), factor, offset);
    }

    private void RequireInBounds(int variable, double value)
    {
        if (!(value >= Variables[variable].Min && value <= Variables[variable].Max))
            Assert.Fail($"{Variables[variable].Name} was evaluated at {value}");
    }

    private sealed class AlteredProfile(AlteredGame game, EvaluatedProfile evaluated, double factor, double offset)
        : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) =>
            new AlteredProblem(
                game, game.Players[player], evaluated.ProblemOf(player), player == 0 ? factor : 1, player == 0 ? offset : 0);

        public override ConstraintValue ValueOf(int constraint) => evaluated.ValueOf(constraint);
    }

    private sealed class AlteredProblem(
        AlteredGame game, Player player, PlayerProblem problem, double factor, double offset) : PlayerProblem
    {
        public override double CostOffset => problem.CostOffset * factor;

        public override ReadOnlySpan<int> Constraints => problem.Constraints;

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
        {
            RequireInBounds(points);
            problem.Evaluate(points, costs);
            foreach (ref var cost in costs)
                cost = (cost * factor) + Vector512.Create(offset);
        }

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
            RequireInBounds(points);
            problem.EvaluateConstraints(points, excesses);
        }

        private void RequireInBounds(ReadOnlySpan<Block> points)
        {
            for (var i = 0; i < points.Length; i++)
            {
                var variable = player.Offset + (i % player.Dimension);
                var (min, max) = (Vector512.Create(game.Variables[variable].Min), Vector512.Create(game.Variables[variable].Max));
                if (Vector512.GreaterThanOrEqualAll(points[i], min) && Vector512.LessThanOrEqualAll(points[i], max))
                    continue;
                for (var lane = 0; lane < Points.PerBlock; lane++)
                    game.RequireInBounds(variable, points[i][lane]);
            }
        }
    }
}
