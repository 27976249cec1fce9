using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Model;

namespace Cbo.Proofs;

/// <summary>One player's cost and constraints, as formulas of the whole profile.</summary>
/// <param name="First">Where the player's own variables start.</param>
/// <param name="End">The variable after them.</param>
/// <param name="IsEquality">For each of its constraints.</param>
internal sealed record JointPlayer(int First, int End, DerivativePlan Plan, bool[] IsEquality, JointSwitch[] Switches)
{
    public bool Owns(int variable) => variable >= First && variable < End;
}

/// <summary>A small game in the form that proofs about boxes of whole profiles need. Immutable.</summary>
/// <param name="Inputs">Those of all the players' formulas, with no sign assumed.</param>
internal sealed record JointGame(GameModel Model, Domain[] Domains, JointPlayer[] Players, Interval[] Inputs)
{
    // The boxes grow exponentially in number with the variables, and beyond this many no budget is enough.
    private const int MostVariables = 8;

    // These keep a box within a fraction of a millisecond.
    private const int MostSteps = 2000;
    private const long MostDerivativeSums = 20_000;

    /// <returns>Null if the game is too large, or is not made of formulas that proofs can rest on.</returns>
    public static JointGame? Of(GameModel game, Domain[] domains)
    {
        if (domains.Length > MostVariables
            || game is not IGameStructure { Tape: { IsFaithful: true, Length: <= MostSteps } } structure)
            return null;

        var (graph, outputs) = (new JointGraph(structure.Tape, domains), new List<int[]>());
        foreach (var (index, player) in game.Players.Index())
        {
            var programs = structure.ProgramsOf(index);
            if (programs.Cost.Instructions.Length + (programs.Excesses?.Instructions.Length ?? 0) > MostSteps)
                return null;
            outputs.Add(graph.Import(programs, player.Offset));
        }

        var players = new List<JointPlayer>();
        foreach (var (index, player) in game.Players.Index())
        {
            var (expression, switches) = graph.Extract(outputs[index]);
            if (DerivativePlan.For(expression, MostDerivativeSums) is not { } plan)
                return null;
            var rows = structure.ProgramsOf(index).Constraints.ToArray();
            var isEquality = Array.ConvertAll(rows, row => game.Constraints[row].IsEquality);
            players.Add(new JointPlayer(player.Offset, player.Offset + player.Dimension, plan, isEquality, switches));
        }

        return new JointGame(game, domains, [.. players], [.. graph.Inputs]);
    }

    /// <summary>The length beside which two values of a variable count as close.</summary>
    public double ScaleOf(int k, double value) => Math.Max(Domains[k].Reach(value), Math.Min(1, Domains[k].Width));

    /// <summary>The middle of a box, or on a side with an open end, the point nearest the variable's middle.</summary>
    public double[] CentreOf(ReadOnlySpan<Interval> box)
    {
        var centre = new double[box.Length];
        for (var k = 0; k < box.Length; k++)
        {
            var side = box[k];
            centre[k] = Math.Clamp(double.IsFinite(side.Magnitude) ? side.Middle : Domains[k].Middle, side.Low, side.High);
        }

        return centre;
    }

    /// <summary>The box and a little more, so that what holds on it also holds for a short step from any of its points.</summary>
    public Interval[] Padded(ReadOnlySpan<Interval> box)
    {
        // Far more than the rounding of a test, and far less than the smallest box.
        const double Padding = 1e-12;
        var padded = new Interval[box.Length];
        for (var k = 0; k < box.Length; k++)
        {
            var (low, high) = box[k];
            padded[k] = new(Math.Max(Domains[k].Min, Lowered(low)), Math.Min(Domains[k].Max, -Lowered(-high)));

            double Lowered(double end) =>
                Math.BitDecrement(end - (Padding * Math.Max(Math.Abs(end), Math.Min(1, Domains[k].Width))));
        }

        return padded;
    }
}
