using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Node.Results;

/// <summary>The words that scripts see.</summary>
internal static class EnumWords
{
    public static string Word(this Verdict verdict) => verdict == Verdict.NotFound ? "not-found" : Word((Enum)verdict);

    public static string Word(this CellStatus status) => status == CellStatus.NotFound ? "not-found" : Word((Enum)status);

    public static string Word(this Enum value) => value.ToString().ToLowerInvariant();
}
