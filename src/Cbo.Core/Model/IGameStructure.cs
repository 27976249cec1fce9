using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;

namespace Cbo.Model;

/// <summary>A game that is made of formulas alone, and so can show them to be differentiated.</summary>
internal interface IGameStructure
{
    /// <summary>Works out, from a profile, the inputs of all the players' programs.</summary>
    Tape Tape { get; }

    PlayerPrograms ProgramsOf(int player);

    /// <summary>What the tape gave for a profile that this game has evaluated.</summary>
    double[] TapeValuesOf(EvaluatedProfile profile);
}

/// <summary>
/// The programs of a player's cost and of its constraints' excesses. Inputs are positions among the tape's values.
/// </summary>
internal readonly ref struct PlayerPrograms
{
    public required LaneCode Cost { get; init; }

    public required ReadOnlySpan<int> CostInputs { get; init; }

    /// <summary>Null if the player has no constraints.</summary>
    public required LaneCode? Excesses { get; init; }

    public required ReadOnlySpan<int> ExcessInputs { get; init; }

    /// <inheritdoc cref="PlayerProblem.Constraints"/>
    public required ReadOnlySpan<int> Constraints { get; init; }

    public int InputCount => CostInputs.Length + ExcessInputs.Length;

    /// <summary>The cost's inputs count first.</summary>
    public int InputAt(int index) => index < CostInputs.Length ? CostInputs[index] : ExcessInputs[index - CostInputs.Length];

    /// <summary>With nothing known of its inputs.</summary>
    public Expression ToExpression() => Expression.Of(Cost, Excesses, new InputKind[InputCount], CostInputs.Length);

    public void CopyInputs(Interval[] tapeValues, Span<Interval> inputs)
    {
        for (var input = 0; input < InputCount; input++)
            inputs[input] = tapeValues[InputAt(input)];
    }
}
