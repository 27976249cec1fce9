using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>Searches one player's feasible moves from a profile, on models of its cost.</summary>
/// <param name="ranges">For all the game's variables. The moves stay within them.</param>
internal sealed class ModelReplies(EvaluationLog log, CheckRound round, int player, Domain[] ranges)
{
    private static readonly MultistartOptions Options = new(Passes: 1, Samples: 256, Basins: 3, WideRestarts: 0);

    private Player Player => log.Game.Model.Players[player];

    private double[] Strategy => round.Profile[Player.Offset..(Player.Offset + Player.Dimension)];

    /// <summary>The profiles at the model's local minima, best first, and how far each is below the model at this one.</summary>
    public (double[] Profile, double Gain)[] On(ICostModel model)
    {
        var subproblem = SubproblemOf(model, [.. ranges.Select(range => range with { Min = range.From, Max = range.To })]);
        var search = GlobalSearch.Run(subproblem, subproblem.Try(Strategy), Options, log.Random.NextKey());
        var here = model.CostAt(Points.Repeat(round.Profile))[0];
        return [.. search.Minima.Where(move => move.IsAdmissible).OrderBy(move => move.Cost)
            .Select(move => (round.Profile.With(Player, move.Point), here - move.Cost))];
    }

    /// <summary>The nearest profiles that the player can reach, leaving out those for which none is found.</summary>
    public List<double[]> MakeFeasible(IEnumerable<double[]> profiles)
    {
        var subproblem = SubproblemOf(new Flat(), ranges);
        return [.. profiles.Select(profile => subproblem.Try(profile.AsSpan(Player.Offset, Player.Dimension)))
            .Where(move => move.IsAdmissible)
            .Select(move => round.Profile.With(Player, move.Point))];
    }

    private Subproblem SubproblemOf(ICostModel model, Domain[] domains)
    {
        const double Horizon = 1e6;
        var real = round.Evaluated.ProblemOf(player, log.Cancellation);
        var problem = new ModelledProblem(real, model, round.Profile, Player) { Cancellation = log.Cancellation };
        var constraints = DeviationSearch.ConstraintsOf(log.Game.Model, problem, round);
        return new Subproblem(problem, domains.AsSpan(Player.Offset, Player.Dimension), Strategy, Horizon, constraints);
    }

    private sealed class Flat : ICostModel
    {
        public Block CostAt(ReadOnlySpan<Block> profiles) => Block.Zero;
    }
}
