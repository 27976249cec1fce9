namespace Cbo.Model;

/// <summary>About how much memory a game takes while it is solved. It decides only how many runs go at once.</summary>
internal static class MemoryEstimate
{
    // The vectors of a Newton or Anderson iteration, the checks and the answer. A network of a million takes 2 GB in all.
    private const long BytesPerUnknown = 1500;

    // An input's place and its steps on the tape, or an instruction's derivatives, in the three copies of a round's reports.
    private const long BytesPerOperand = 24;

    public static long WorkingBytes(this GameModel game)
    {
        var bytes = BytesPerUnknown * ((long)game.Variables.Count + game.Constraints.Count);
        for (var player = 0; game is IGameStructure structure && player < game.Players.Count; player++)
        {
            var programs = structure.ProgramsOf(player);
            var instructions = programs.Cost.Instructions.Length + (programs.Excesses?.Instructions.Length ?? 0);
            bytes += BytesPerOperand * (programs.InputCount + instructions);
        }

        return bytes;
    }
}
