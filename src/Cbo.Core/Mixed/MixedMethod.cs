using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Mixed;

/// <summary>
/// Finds an equilibrium in mixed strategies. All state is the coordinator's, and <see cref="MixedCoordinator"/> has the main
/// loop.
/// </summary>
internal sealed class MixedMethod : IMethod
{
    private MixedMethod(GameModel game, SolverSettings settings, Func<SolverSettings, IMethod> pure)
    {
        (Game, Settings, Verifier) = (game, settings, new Verifier(game, Domain.AllOf(game), settings));
        Pure = pure(settings with
        {
            Mixed = false,
            Tolerance = Math.Min(settings.Tolerance, SolverSettings.PureTolerance),
            Equilibria = null,
        });
        IsFinite = Array.TrueForAll(Verifier.Domains, domain => double.IsFinite(domain.Count));
    }

    public GameModel Game { get; }

    public SolverSettings Settings { get; }

    /// <summary>The search for a pure equilibrium, which comes first. Its parts are the players', and keep no state.</summary>
    public IMethod Pure { get; }

    public Verifier Verifier { get; }

    /// <summary>Whether every player has finitely many moves.</summary>
    public bool IsFinite { get; }

    /// <summary>Whether no player has more than one variable.</summary>
    public bool HasLines => Game.Variables.Count == Game.Players.Count;

    /// <summary>Whether some objective is the user's code, and so may be slow.</summary>
    public bool IsSimulated => Game is ISimulatedGame { Simulators.Count: > 0 };

    public int PartCount => Pure.PartCount;

    public int PlayerCount => Pure.PlayerCount;

    public long MostRounds => Pure.MostRounds;

    /// <param name="profile">A profile to verify, in place of solving.</param>
    /// <param name="pure">Makes the game's method for pure strategies.</param>
    /// <exception cref="BadInputException">The game or another setting does not go with mixed strategies.</exception>
    public static MixedMethod For(
        GameModel game, SolverSettings settings, IReadOnlyList<double>? profile, Func<SolverSettings, IMethod> pure)
    {
        var obstacle = profile is not null ? "--mixed can't be used to verify a profile, which gives each player one move."
            : settings.Method == MethodKind.Paper ? "--mixed can't be used with --method paper, which finds only pure strategies."
            : settings.Evaluations is not null ? "--mixed can't be used with --evaluations, since it needs tables of payoffs."
            : MixedStrategies.ObstacleIn(game);
        var method = obstacle is null ? new MixedMethod(game, settings, pure) : throw new BadInputException(obstacle);
        return settings.Equilibria is null || (method.IsFinite && game.Players.Count == 2)
            ? method
            : throw new BadInputException(
                "--mixed can be used with --equilibria only for two players whose variables are all bounded integers or have "
                + "listed values. Leave out --equilibria to get one mixed equilibrium, or --mixed to list the pure ones.");
    }

    public Domain[] DomainsOf(int player) => Verifier.Domains[Verifier.Partition.VariablesOf(player)];

    public long StateBytes(int part) => 0;

    public ICoordinator CreateCoordinator() => new MixedCoordinator(this);

    public IRoundPart CreatePart(int part) => new StatelessPart(part);

    public IRound Open(double[] broadcast) =>
        (MixedStep)broadcast[0] == MixedStep.Pure
            ? Pure.Open(broadcast[1..])
            : new MixedRound(this, MixedRequest.Decode(broadcast));
}
