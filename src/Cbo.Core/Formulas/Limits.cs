using System.Globalization;
using Cbo.Files;

namespace Cbo.Formulas;

/// <summary>How large a game may be. docs/game-files.md lists the same figures.</summary>
internal static class Limits
{
    public const int FileMegabytes = 8;
    public const int Players = 250_000;
    public const int Variables = 1_000_000;
    public const int Constraints = 1_000_000;
    public const int RangeLength = 1_000_000;
    public const int LargestIndex = 1_000_000_000;

    /// <summary>Of all the formulas in a file, or in all the <c>--set</c> values. This bounds the time to parse them.</summary>
    public const int Symbols = 1_000_000;

    /// <summary>A name is repeated for each member of a group, and looked up at each use.</summary>
    public const int NameLength = 200;

    /// <summary>Levels of brackets in one formula.</summary>
    public const int Nesting = 100;

    /// <summary>The arguments of a formula, or the <c>for</c>s in a row. Each use of a name searches them.</summary>
    public const int Locals = 100;

    /// <summary>Levels through all the named formulas and ranges that a formula uses. This bounds the stack.</summary>
    public const int Depth = 500;

    /// <summary>Steps of <see cref="StepBudget"/> for one formula, before <see cref="StepsPerVariable"/> are added.</summary>
    public const int FormulaSteps = 4_000_000;

    public const int StepsPerVariable = 30;
    public const int GameSteps = 200_000_000;

    public static BadInputException Passed(Location at, string excess, long limit) =>
        at.Error($"{excess} than the limit of {Text(limit)}.");

    public static string CheckedName(Location at, string name) =>
        name.Length <= NameLength ? name : throw Passed(at, "This name has more characters", NameLength);

    public static string Text(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);
}
