using Cbo.Solving;

namespace Cbo.Model;

/// <summary>A game as the methods see it, whatever it was made from. Immutable, and safe to share between threads.</summary>
internal abstract class GameModel(
    string name, IReadOnlyList<Player> players, IReadOnlyList<Variable> variables, IReadOnlyList<Constraint> constraints)
{
    private bool? _hasDiscreteVariables, _hasStages;

    public string Name { get; } = name;

    public IReadOnlyList<Player> Players { get; } = players;

    /// <summary>A profile is one value for each of these, in this order.</summary>
    public IReadOnlyList<Variable> Variables { get; } = variables;

    /// <summary>The shared constraints first, then each player's own, in player order.</summary>
    public IReadOnlyList<Constraint> Constraints { get; } = constraints;

    /// <summary>Whether any variable is an integer or has listed values.</summary>
    public bool HasDiscreteVariables => _hasDiscreteVariables ??= Variables.Any(variable => variable.Set is not null);

    /// <summary>Whether some variables are chosen before others.</summary>
    public bool HasStages => _hasStages ??= Variables.Any(variable => variable.Stage != Variables[0].Stage);

    /// <summary>If each evaluation solves another game, the number of variables of that game. Otherwise zero.</summary>
    public virtual int InnerVariables => 0;

    /// <summary>Whether searches can afford only few evaluations.</summary>
    public virtual bool IsCostly => InnerVariables > 0;

    /// <summary>Lets a game get ready for this many evaluations of each player. It changes no result.</summary>
    public virtual void Expect(double evaluations)
    {
    }

    /// <summary>The game's outputs at a profile. They are worked out only for answers, never in a search.</summary>
    public virtual IReadOnlyList<Output> OutputsAt(ReadOnlySpan<double> profile) => [];

    /// <summary>Does the work that all players share at this profile, such as market totals, once.</summary>
    public abstract EvaluatedProfile At(ReadOnlySpan<double> profile);
}

/// <summary>A player, who owns the variables from <paramref name="Offset"/> on.</summary>
internal readonly record struct Player(LazyText LazyName, int Offset, int Dimension, bool Maximizes)
{
    public string Name => LazyName.ToString();
}

/// <summary>One number that a player chooses. A missing bound is infinite.</summary>
internal readonly record struct Variable(
    LazyText LazyName, double Min = double.NegativeInfinity, double Max = double.PositiveInfinity)
{
    public string Name => LazyName.ToString();

    /// <summary>The values of a discrete variable, or null for a continuous one. Finite bounds are among them.</summary>
    public ValueSet? Set { get; init; }

    /// <summary>1, or 2 if it is chosen after all those of stage 1 have been seen.</summary>
    public int Stage { get; init; } = 1;

    /// <summary>Where to start looking: a hint, not a bound.</summary>
    public (double From, double To)? Search { get; init; }

    /// <summary>The mean of a Gaussian first swarm.</summary>
    public double? Start { get; init; }

    /// <summary>The standard deviation of a Gaussian first swarm.</summary>
    public double? Spread { get; init; }

    /// <summary>A known answer. Only the variance V may read it, never a method's search.</summary>
    public double? Equilibrium { get; init; }

    public static string? FaultInBounds(LazyText name, double min, double max) =>
        min <= max && min < double.PositiveInfinity && max > double.NegativeInfinity
            ? null
            : FormattableString.Invariant($"No number fits '{name}': its min is {min} and its max is {max}.");

    /// <summary>Why no member of the set lies within the bounds, or null if one does.</summary>
    public static string? FaultInSet(LazyText name, ValueSet set, double min, double max) =>
        set.Between(min, max) is var (least, greatest) && least <= greatest
            ? null
            : FormattableString.Invariant($"No number fits '{name}': it must be {set.Describe()}, and lie from {min} to {max}.");
}

/// <summary>A condition on the profile. Its excess must be at most zero, or zero for an equality.</summary>
/// <param name="Owner">The player whom it binds, or null if it binds all.</param>
internal readonly record struct Constraint(LazyText LazyText, int? Owner, bool IsEquality)
{
    /// <summary>The constraint as the user wrote it, for messages and results.</summary>
    public string Text => LazyText.ToString();
}
