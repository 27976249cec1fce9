namespace Cbo.Formulas.Syntax;

/// <summary>The names that formulas have without defining them.</summary>
internal static class Functions
{
    public static readonly string[] Reductions = ["sum", "prod", "mean", "min", "max", "logsumexp"];

    public static readonly string[] All = [.. MathFunctions.Names, "length", "if", .. Reductions];

    public static bool IsKeyword(string name) => name is "and" or "or" or "not" or "if" or "for" or "in";

    public static bool IsPi(string name) => name is "pi" or "π";
}
