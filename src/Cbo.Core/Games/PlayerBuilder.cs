using Cbo.Model;

namespace Cbo.Games;

/// <summary>One player of a <see cref="GameBuilder"/>.</summary>
public sealed class PlayerBuilder
{
    private int _stage = 1;

    internal PlayerBuilder(string name) => Name = name;

    internal string Name { get; }

    internal List<Choice> Choices { get; } = [];

    internal List<CodedConstraint> Constraints { get; } = [];

    internal CodedObjective? Objective { get; private set; }

    internal bool Maximizes { get; private set; }

    /// <summary>Sets the stage of the variables that are added from now on. Stage 2 chooses after seeing stage 1.</summary>
    /// <exception cref="BadInputException">The stage is neither 1 nor 2.</exception>
    public PlayerBuilder InStage(int stage)
    {
        _stage = stage is 1 or 2 ? stage : throw new BadInputException($"The stage of '{Name}' must be 1 or 2, not {stage}.");
        return this;
    }

    /// <summary>Adds a number that this player chooses. No function is ever called with it outside its bounds.</summary>
    /// <param name="name">Unique in the game.</param>
    /// <param name="search">Where to start looking: a hint, not a bound.</param>
    /// <exception cref="BadInputException">The bounds or the hint are empty.</exception>
    public Choice AddVariable(
        string name, double min = double.NegativeInfinity, double max = double.PositiveInfinity,
        (double From, double To)? search = null) => Add(Checked(name, min, max, search));

    /// <summary>Adds a whole number that this player chooses. No function is ever called with a fraction in its place.</summary>
    /// <inheritdoc cref="AddVariable"/>
    public Choice AddInteger(
        string name, double min = double.NegativeInfinity, double max = double.PositiveInfinity,
        (double From, double To)? search = null) => Add(Checked(name, min, max, search), ValueSet.Integers);

    /// <summary>
    /// Adds a number that this player picks from a list. No function is ever called with any other in its place.
    /// </summary>
    /// <param name="name">Unique in the game.</param>
    /// <exception cref="BadInputException">The list is empty, or a value is not finite.</exception>
    public Choice AddListed(string name, params IEnumerable<double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        var (variable, members) = (Checked(name, double.NegativeInfinity, double.PositiveInfinity, null), values.ToArray());
        return members.Length > 0 && members.All(double.IsFinite)
            ? Add(variable, ValueSet.Of(members))
            : throw new BadInputException($"'{name}' needs at least one value, and its values must be finite.");
    }

    public PlayerBuilder Maximize(ProfileFunction objective) => Aim(OneByOne(objective), maximizes: true);

    public PlayerBuilder Minimize(ProfileFunction objective) => Aim(OneByOne(objective), maximizes: false);

    /// <summary>The fast path: the objective gets hundreds of moves at a time, as spans.</summary>
    public PlayerBuilder Maximize(BatchFunction objective) => Aim(objective, maximizes: true);

    /// <inheritdoc cref="Maximize(BatchFunction)"/>
    public PlayerBuilder Minimize(BatchFunction objective) => Aim(objective, maximizes: false);

    /// <summary>The objective is this player's among the results of a simulation, which other players may name too.</summary>
    public PlayerBuilder Maximize(Simulation simulation) => Aim(simulation, maximizes: true);

    /// <inheritdoc cref="Maximize(Simulation)"/>
    public PlayerBuilder Minimize(Simulation simulation) => Aim(simulation, maximizes: false);

    /// <summary>Adds a constraint that binds this player alone. It may involve rivals.</summary>
    /// <param name="name">What messages call it.</param>
    public PlayerBuilder Require(string name, ProfileFunction left, Relation relation, double right)
    {
        Constraints.Add(CodedConstraint.Checked(name, left, relation, right));
        return this;
    }

    /// <summary>Adds a linear constraint that binds this player alone. It is much quicker to meet than a function.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="left">The terms to add up, as in <c>[(2, x), (-1, y)]</c>. They may involve rivals.</param>
    public PlayerBuilder RequireLinear(
        string name, IEnumerable<(double Coefficient, Choice Variable)> left, Relation relation, double right)
    {
        Constraints.Add(CodedConstraint.Linear(name, left, relation, right));
        return this;
    }

    internal static BatchFunction OneByOne(ProfileFunction function)
    {
        ArgumentNullException.ThrowIfNull(function);
        return (batch, values) =>
        {
            for (var move = 0; move < values.Length; move++)
            {
                batch.Cancellation.ThrowIfCancellationRequested();
                values[move] = function(new Profile(batch, move));
            }
        };
    }

    private static Variable Checked(string name, double min, double max, (double From, double To)? search)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (Variable.FaultInBounds(name, min, max) is { } fault)
            throw new BadInputException(fault);
        return search is var (from, to) && !(from < to && double.IsFinite(to - from))
            ? throw new BadInputException($"The search range of '{name}' must run from a lower number to a higher one.")
            : new Variable(name, min, max) { Search = search };
    }

    private Choice Add(Variable variable, ValueSet set)
    {
        if (Variable.FaultInSet(variable.LazyName, set, variable.Min, variable.Max) is { } fault)
            throw new BadInputException(fault);
        var (min, max) = set.Between(variable.Min, variable.Max);
        return Add(variable with { Min = min, Max = max, Set = set });
    }

    private Choice Add(Variable variable)
    {
        Choices.Add(new Choice(variable with { Stage = _stage }));
        return Choices[^1];
    }

    private PlayerBuilder Aim(BatchFunction objective, bool maximizes)
    {
        ArgumentNullException.ThrowIfNull(objective);
        (Objective, Maximizes) = (new CodedObjective(objective), maximizes);
        return this;
    }

    private PlayerBuilder Aim(Simulation simulation, bool maximizes)
    {
        ArgumentNullException.ThrowIfNull(simulation);
        (Objective, Maximizes) = (new CodedObjective(Own: null, simulation), maximizes);
        return this;
    }
}
