using Cbo.Adaptive;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.Solving;

namespace Cbo.Simulations;

/// <summary>A cheap stand-in for one player's cost, up to a constant.</summary>
internal interface ICostModel
{
    /// <param name="profiles">Eight whole profiles, as one block for each variable.</param>
    Block CostAt(ReadOnlySpan<Block> profiles);
}

/// <summary>
/// A game within a box, with models in place of the user's code. Its formulas and constraints are the real ones.
/// </summary>
/// <param name="models">Null for a player with a formula.</param>
internal sealed class SurrogateGame(GameModel game, IReadOnlyList<ICostModel?> models, Domain[] box, double[] start)
    : GameModel(game.Name, game.Players, Within(game, box, start), game.Constraints)
{
    // A surrogate that is solved at all takes a few dozen rounds, or some hundreds if it has prices to find. One with no
    // equilibrium would take thousands.
    private const int MostRounds = 60, MostRoundsWithPrices = 400;

    public override EvaluatedProfile At(ReadOnlySpan<double> profile) =>
        new SurrogateProfile(game.At(profile), this, profile.ToArray());

    /// <summary>The surrogate's equilibrium, or else the profile that came nearest to one.</summary>
    public Answer Solve(NoiseKey key, CancellationToken cancellation)
    {
        var method = new AdaptiveMethod(this, new SolverSettings { Seed = key.Bits, Verify = false, Tolerance = 1e-6 });
        var coordinator = method.CreateCoordinator();
        var parts = Enumerable.Range(0, method.PartCount).Select(method.CreatePart).ToArray();
        var most = method.SharedCount > 0 && !models.OfType<GaussianProcess>().Any() ? MostRoundsWithPrices : MostRounds;
        for (var round = 0; round < most && coordinator.Solution is null; round++)
        {
            var opened = method.Open(coordinator.Broadcast);
            coordinator.Accept(Array.ConvertAll(parts, part => part.Play(opened, cancellation)), cancellation);
        }

        if (coordinator.Solution is null)
            coordinator.StopAtTimeLimit();
        return coordinator.Solution!.Answer;
    }

    private static Variable[] Within(GameModel game, Domain[] box, double[] start) =>
        [.. game.Variables.Select((variable, k) => new Variable(variable.LazyName, box[k].From, box[k].To) { Start = start[k] })];

    private PlayerProblem ProblemOf(int player, PlayerProblem real, double[] profile) =>
        models[player] is { } model ? new ModelledProblem(real, model, profile, Players[player]) : real;

    private sealed class SurrogateProfile(EvaluatedProfile real, SurrogateGame game, double[] profile) : EvaluatedProfile
    {
        public override PlayerProblem ProblemOf(int player) => game.ProblemOf(player, real.ProblemOf(player), profile);

        public override ConstraintValue ValueOf(int constraint) => real.ValueOf(constraint);
    }
}

/// <summary>A player's real constraints, with a model of its cost.</summary>
internal sealed class ModelledProblem(PlayerProblem real, ICostModel model, double[] profile, Player player) : PlayerProblem
{
    private readonly Block[] _profiles = Points.Repeat(profile);

    public override double CostOffset => 0;

    public override ReadOnlySpan<int> Constraints => real.Constraints;

    public override bool HasUnlistedSwitches => false;

    public override bool HasSmoothCost() => true;

    public override Coefficient[]?[] LinearConstraints() => real.LinearConstraints();

    public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        for (var block = 0; block < points.Length / player.Dimension; block++)
        {
            points.Slice(block * player.Dimension, player.Dimension).CopyTo(_profiles.AsSpan(player.Offset));
            costs[block] = model.CostAt(_profiles);
        }
    }

    public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses) =>
        real.EvaluateConstraints(points, excesses);
}
