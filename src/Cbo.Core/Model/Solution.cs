namespace Cbo.Solving;

/// <summary>What a run found. It is complete in itself: showing it needs no game.</summary>
/// <param name="Answer">The equilibrium, or else the best profile seen.</param>
/// <param name="Fingerprint">A hash of the exact bits of the answer.</param>
public sealed record Solution(Verdict Verdict, Answer Answer, long Rounds, long Evaluations, string Fingerprint)
{
    /// <summary>Why the verdict is not an equilibrium, in a sentence or two for the user.</summary>
    public string? Reason { get; init; }

    /// <summary>What else the user should know of the answer, a sentence or two each.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Whether the verdict rests on a proof: of the equilibrium for every player, or that there is none.</summary>
    public bool Proved => Verdict == Verdict.Equilibrium ? Answer.Proved : NoneExists;

    /// <summary>Whether it is proved that the game has no equilibrium in pure strategies.</summary>
    public bool NoneExists { get; init; }

    /// <summary>Whether it is proved that no equilibrium lies apart from <see cref="Equilibria"/>.</summary>
    public bool Complete { get; init; }

    /// <summary>The search that found the answer. Null for a given profile, and in results stored by version 0.1.</summary>
    public SearchKind? Search { get; init; }

    /// <summary>Why the run ended. Null for a finished check of a given profile, and in results stored by version 0.1.</summary>
    public StopReason? Stopped { get; init; }

    /// <summary>The paper's V after the last step, where an equilibrium is known.</summary>
    public double? Variance { get; init; }

    /// <summary>The distinct verified equilibria, <see cref="Answer"/> first. Null unless several were asked for.</summary>
    public IReadOnlyList<Answer>? Equilibria { get; init; }

    /// <summary>Measurements along the way: evenly spaced, and bounded in number however long the run.</summary>
    public IReadOnlyList<HistoryRow> History { get; init; } = [];
}

public enum Verdict
{
    /// <summary>No player has a move worth more than the tolerance, by a proof or as far as a global search can tell.</summary>
    Equilibrium,

    /// <summary>Nothing checked the answer.</summary>
    Unverified,

    /// <summary>The answer is only the best profile seen.</summary>
    NotFound,

    /// <summary>The swarms left the finite numbers.</summary>
    Diverged,

    /// <summary>The regrets seem small, as estimated from a noisy simulation or from a limited number of its runs.</summary>
    Estimated,
}

/// <summary>A way of looking for an equilibrium. docs/methods.md describes each.</summary>
public enum SearchKind
{
    /// <summary>The consensus-based optimization of <see cref="MethodKind.Paper"/>.</summary>
    Consensus,

    /// <summary>Anderson acceleration of the players' replies.</summary>
    Anderson,

    /// <summary>Newton-Krylov steps on the players' replies.</summary>
    Newton,

    /// <summary>The extragradient method on proximal replies.</summary>
    Extragradient,

    /// <summary>Matrix adaptation of whole profiles, on the players' total regret.</summary>
    RegretMinimization,

    /// <summary>Newton steps on the players' joint Karush-Kuhn-Tucker conditions, with exact derivatives.</summary>
    Kkt,

    /// <summary>Each player's mixture grows by its best replies to the others' mixtures.</summary>
    DoubleOracle,

    /// <summary>The vertices of the best-reply polytopes of a finite game of two players.</summary>
    VertexEnumeration,

    /// <summary>The earlier movers play with the later game solved for each of their moves.</summary>
    BackwardInduction,

    /// <summary>The game is solved on a model that is fitted to the runs of a simulation.</summary>
    Surrogate,

    /// <summary>One player after another makes its best reply, in a game with discrete variables.</summary>
    BestReplies,

    /// <summary>Every profile of a finite game is tried.</summary>
    Enumeration,
}

public enum StopReason
{
    /// <summary>As many equilibria were found as were asked for.</summary>
    Converged,

    /// <summary>The paper's method took all its steps.</summary>
    StepLimit,

    AttemptLimit,

    RoundLimit,

    /// <summary>The objectives and constraints were evaluated as often as a game of this size is allowed.</summary>
    WorkLimit,

    TimeLimit,

    Diverged,

    /// <summary>Every profile of a finite game was tried.</summary>
    Exhausted,
}

/// <summary>A profile, with what is known about it.</summary>
/// <param name="SharedConstraints">Each constraint that binds all players.</param>
public sealed record Answer(IReadOnlyList<PlayerAnswer> Players, IReadOnlyList<ConstraintAnswer> SharedConstraints)
{
    /// <summary>The values of the game file's <c>[outputs]</c> at this profile, in the file's order.</summary>
    public IReadOnlyList<Output> Outputs { get; init; } = [];

    /// <summary>The largest regret, or null if none was measured.</summary>
    public double? Regret => Players.Max(player => player.Check?.Regret);

    /// <summary>Whether every player's regret is proved to be within the tolerance.</summary>
    internal bool Proved => Players.All(player => player.Check?.Proof is not null);

    /// <summary>Either every player has a <see cref="PlayerAnswer.Mixture"/>, or none has.</summary>
    internal bool IsMixed => Players is [{ Mixture: not null }, ..];

    /// <summary>The value of a variable, such as <c>"q[2]"</c>.</summary>
    /// <exception cref="KeyNotFoundException">The game has no such variable.</exception>
    public double this[string variable] =>
        Players.SelectMany(player => player.Variables.Zip(player.Strategy)).FirstOrDefault(pair =>
            pair.First == variable) is ({ }, var value)
            ? value
            : throw new KeyNotFoundException($"The game has no variable '{variable}'.");
}

/// <param name="Objective">In the user's sense: a maximizer's is not negated.</param>
/// <param name="Check">Null if the profile was not verified.</param>
public sealed record PlayerAnswer(
    string Name, IReadOnlyList<string> Variables, IReadOnlyList<double> Strategy, double Objective, PlayerCheck? Check)
{
    /// <summary>The player's own constraints.</summary>
    public IReadOnlyList<ConstraintAnswer> Constraints { get; init; } = [];

    /// <summary>
    /// With <see cref="SolverSettings.Mixed"/>, the moves between which the player randomizes. <see cref="Strategy"/> is then
    /// their mean, and the objective and the regret are expectations.
    /// </summary>
    public IReadOnlyList<Atom>? Mixture { get; init; }
}

/// <summary>One move of a mixed strategy.</summary>
public sealed record Atom(double Probability, IReadOnlyList<double> Strategy);

/// <param name="Name">With its indexes, as in <c>price[1]</c>.</param>
/// <param name="Value">NaN where the formula is undefined.</param>
public sealed record Output(string Name, double Value);

/// <summary>What a proof, or a global search of one player's moves, found.</summary>
/// <param name="Regret">What the player gains by <paramref name="BestMove"/>, in its objective's units.</param>
/// <param name="WouldMove">Whether that gain is beyond the tolerance.</param>
public sealed record PlayerCheck(double Regret, IReadOnlyList<double> BestMove, bool WouldMove)
{
    /// <summary>A proved upper bound on what any feasible move would gain, or null if the verdict rests on a search.</summary>
    public double? RegretBound { get; init; }

    /// <summary>How <see cref="RegretBound"/> was proved.</summary>
    public ProofKind? Proof { get; init; }

    /// <summary>The standard error of <see cref="Regret"/>, where that is an estimate.</summary>
    public double? RegretError { get; init; }
}

public enum ProofKind
{
    /// <summary>The player's Lagrangian is convex, so its multipliers bound its regret.</summary>
    Convexity,

    /// <summary>Interval branch and bound has bounded the objective on all of the player's feasible set.</summary>
    Intervals,

    /// <summary>The player has finitely many moves, and each was tried.</summary>
    Enumeration,
}

/// <param name="Slack">How far the constraint is from binding; negative where it is broken.</param>
/// <param name="ShadowPrice">What a player would gain for each unit by which the constraint were eased, where known.</param>
public sealed record ConstraintAnswer(string Text, double Slack, double? ShadowPrice);

/// <summary>Measurements after one round. Null stands for what the method does not measure.</summary>
/// <param name="Variance">The paper's V: the particles' mean squared distance from the known equilibrium, summed over
/// players.</param>
/// <param name="Residual">The sum of squares of the method's optimality condition.</param>
/// <param name="Spread">The particles' mean squared distance from their swarm's mean, summed over players.</param>
/// <param name="Regret">The largest gain that any player found.</param>
public sealed record HistoryRow(long Round, double? Variance, double? Residual, double? Spread, double? Regret);
