using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Simulations;

/// <summary>
/// The method for objectives that are costly or noisy. <see cref="SurrogateSearch"/> has its main loop. A round is one small
/// batch of evaluations, which the parts share out and put to the user's code.
/// </summary>
internal sealed class SurrogateMethod : IMethod
{
    // A quadratic model's cross terms, and the cost of fitting a Gaussian process, grow too fast beyond these.
    private const int MostVariables = 100, MostNoisyVariables = 24;

    // A crash loses at most one batch, which is under 1% of a large budget.
    private const int LeastBatch = 16, BatchesPerBudget = 128, MostParts = 64;

    private readonly SimulatedGame _game;
    private readonly double[]? _profile;

    /// <param name="profile">A profile to check, in place of solving.</param>
    /// <exception cref="BadInputException">The game or the settings ask for what this method can't do.</exception>
    public SurrogateMethod(GameModel game, SolverSettings settings, IReadOnlyList<double>? profile)
    {
        var isNoisy = IsNoisy(game);
        var most = isNoisy ? MostNoisyVariables : MostVariables;
        var obstacle = settings.Method == MethodKind.Paper ? "--method paper"
            : settings.Prove ? "--prove"
            : settings.Equilibria is not null ? "--equilibria"
            : game.HasStages ? "a game of two stages"
            : game.HasDiscreteVariables ? "integer variables or listed values"
            : game.Variables.Count > most ? $"more than {most} variables, and this game has {game.Variables.Count}"
            : null;
        if (obstacle is not null)
            throw new BadInputException($"{(isNoisy ? "A noisy objective" : "--evaluations")} can't be used with {obstacle}.");
        if (profile is not null)
            VerifyMethod.DemandFit(game, profile);

        (_game, _profile) = (new SimulatedGame(game, settings), profile?.ToArray());
    }

    public int PartCount => Math.Min(BatchSize, MostParts);

    public int PlayerCount => _game.Model.Players.Count;

    public bool HasCostlyRounds => true;

    private int BatchSize => Math.Max(LeastBatch, _game.Budget / BatchesPerBudget);

    /// <summary>Whether no other method may take the game.</summary>
    public static bool IsNeeded(GameModel game, SolverSettings settings) => settings.Evaluations is not null || IsNoisy(game);

    public long StateBytes(int part) => 0;

    public ICoordinator CreateCoordinator() => new SurrogateCoordinator(_game, _profile, BatchSize);

    public IRoundPart CreatePart(int part) => new StatelessPart(part);

    public IRound Open(double[] broadcast) => new EvaluationRound(_game, broadcast, PartCount);

    private static bool IsNoisy(GameModel game) =>
        game is ISimulatedGame simulated && simulated.Simulators.Any(each => each.IsNoisy);
}
