using System.Runtime.InteropServices;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Programs;
using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.GameFiles;

/// <summary>All that some consecutive players read of a game.</summary>
/// <param name="SharedConstraints">Those that any of them affects, in order.</param>
/// <param name="Hash">Of their programs and their inputs' formulas. It is the same whichever other players were built.</param>
internal sealed record PlayerReads(Tape.Excerpt Tape, int[] SharedConstraints, NoiseKey Hash);

internal sealed partial class FormulaGame
{
    /// <summary>Whether a value on the tape may need a wide exponent.</summary>
    public bool MayLeaveRange => _mayLeaveRange;

    public PlayerReads ReadsOf(int first, int end)
    {
        var (wanted, shared) = (new List<int>(), new SortedSet<int>());

        // Any player's formulas may set these, and they change how all are evaluated.
        var hash = default(NoiseKey).With(_mayLeaveRange ? 1 : 0).With(Plan.Tape.IsFaithful ? 1 : 0);
        var codeHashes = new Dictionary<LaneCode, long>(ReferenceEqualityComparer.Instance);
        for (var player = first; player < end; player++)
        {
            var (cost, excesses, affected) = Plan.Players[player];
            Add(cost);
            wanted.Add(Plan.Players.OffsetOf(player));
            if (excesses is { } program)
                Add(program);
            foreach (var constraint in affected)
            {
                var (excess, right) = Plan.Players.SidesOf(constraint);
                wanted.AddRange(excess, right);
                if (Constraints[constraint].Owner is null)
                    shared.Add(constraint);
            }
        }

        var own = Players[first].Offset..(Players[end - 1].Offset + Players[end - 1].Dimension);
        var excerpt = new Tape.Excerpt(Plan.Tape, wanted, own);
        return new(excerpt, [.. shared], hash.With((long)excerpt.Hash.Bits));

        void Add(LaneProgram program)
        {
            wanted.AddRange(program.Inputs.AsSpan());
            if (!codeHashes.TryGetValue(program.Code, out var known))
                codeHashes[program.Code] = known = HashOf(program.Code);
            hash = hash.With(known);
        }
    }

    /// <summary>The game at the profile that gave these values, none of which needs a wide exponent.</summary>
    public EvaluatedProfile AtTapeValues(double[] values) => new FormulaProfile(Plan, values, wide: null);

    // A code's own hash differs from process to process.
    private static long HashOf(LaneCode code)
    {
        var hash = new NoiseKey((ulong)code.Dimension);
        foreach (var word in MemoryMarshal.Cast<Instruction, int>(code.Instructions))
            hash = hash.With(word);
        return (long)hash.Bits;
    }
}
