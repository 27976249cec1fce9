using Cbo.Formulas.Graphs;
using Cbo.Model;

namespace Cbo.GameFiles;

internal sealed partial class FormulaGame : IGameStructure
{
    public Tape Tape => Plan.Tape;

    public PlayerPrograms ProgramsOf(int player)
    {
        var (cost, excesses, constraints) = Plan.Players[player];
        return new PlayerPrograms
        {
            Cost = cost.Code,
            CostInputs = cost.Inputs,
            Excesses = excesses?.Code,
            ExcessInputs = excesses?.Inputs ?? default,
            Constraints = constraints,
        };
    }

    public double[] TapeValuesOf(EvaluatedProfile profile) => ((FormulaProfile)profile).Values;
}
