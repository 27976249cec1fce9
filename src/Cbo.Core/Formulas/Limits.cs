using System.Globalization;
using Cbo.Files;

namespace Cbo.Formulas;

/// <summary>How large a game may be. docs/game-files.md lists the same figures.</summary>
internal static class Limits
{
    public const int FileMegabytes = 8;
    public const int Players = 10_000_000;
    public const int Variables = 50_000_000;
    public const int Constraints = 50_000_000;
    public const int Outputs = 10_000_000;
    public const int RangeLength = 50_000_000;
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

    /// <summary>Values of named formulas that wait for each other in a recurrence. One that never ends is stopped here.</summary>
    public const int Recurrence = 100_000;

    /// <summary>Steps of <see cref="StepBudget"/> for one formula, and more for each variable and each row of data.</summary>
    public const int FormulaSteps = 4_000_000, FormulaStepsPerItem = 30;

    /// <summary>The same for the whole game.</summary>
    public const int GameSteps = 200_000_000, GameStepsPerItem = 300;

    /// <summary>How many labels are searched for one that a user may have meant.</summary>
    public const int HintChoices = 10_000;

    public static BadInputException Passed(Location at, string excess, long limit) =>
        at.Error($"{excess} than the limit of {Text(limit)}.");

    public static string CheckedName(Location at, string name) =>
        name.Length <= NameLength ? name : throw Passed(at, "This name has more characters", NameLength);

    public static string Text(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);
}
