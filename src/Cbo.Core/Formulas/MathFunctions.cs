using System.Collections.Frozen;
using static Cbo.Formulas.Recipe;

namespace Cbo.Formulas;

/// <summary>
/// The functions of one or two numbers that formulas may call. Where other operations give a function to its last digits, it
/// is composed of them, since each <see cref="Op"/> also needs derivatives and a form on intervals.
/// </summary>
internal static class MathFunctions
{
    // With 0.5 itself, the sum would round the number just below a half up to 1.
    private const double JustBelowHalf = 0.49999999999999994;

    private static readonly FrozenDictionary<string, Recipe> Recipes = new Dictionary<string, Recipe>
    {
        ["abs"] = Of(Op.Abs, X),
        ["sign"] = Of(Op.Sign, X),
        ["floor"] = Of(Op.Floor, X),
        ["ceil"] = -Of(Op.Floor, -X),
        ["round"] = Of(Op.Sign, X) * Of(Op.Floor, Of(Op.Abs, X) + JustBelowHalf),
        ["mod"] = Of(Op.Mod, X, Y),
        ["sqrt"] = Of(Op.Sqrt, X),
        ["exp"] = Of(Op.Exp, X),
        ["expm1"] = Of(Op.Expm1, X),
        ["log"] = Of(Op.Log, X),
        ["ln"] = Of(Op.Log, X),
        ["log2"] = Of(Op.Log2, X),
        ["log10"] = Of(Op.Log10, X),
        ["log1p"] = Of(Op.Log1p, X),
        ["sin"] = Of(Op.Sin, X),
        ["cos"] = Of(Op.Cos, X),
        ["tan"] = Of(Op.Tan, X),
        ["asin"] = Of(Op.Atan, X / Of(Op.Sqrt, (1 - X) * (1 + X))),
        ["acos"] = 2 * Of(Op.Atan, Of(Op.Sqrt, (1 - X) / (1 + X))),
        ["atan"] = Of(Op.Atan, X),
        ["atan2"] = Of(Op.Atan2, X, Y),
        ["sinh"] = (Of(Op.Expm1, X) - Of(Op.Expm1, -X)) / 2,
        ["cosh"] = (Of(Op.Exp, X) + Of(Op.Exp, -X)) / 2,
        ["tanh"] = Of(Op.Tanh, X),
        ["erf"] = Of(Op.Erf, X),
        ["normcdf"] = Of(Op.NormalCdf, X),
        ["normpdf"] = Of(Op.NormalPdf, X),
        ["lgamma"] = Of(Op.LogGamma, X),
    }.ToFrozenDictionary();

    public static IReadOnlyList<string> Names { get; } = [.. Recipes.Keys.Order(StringComparer.Ordinal)];

    public static Recipe? Find(string name) => Recipes.GetValueOrDefault(name);

    /// <summary>What is wrong with calling a known function with so many arguments, or null.</summary>
    public static string? ArityFault(string name, int count) => count == Recipes[name].Arity ? null : name switch
    {
        "mod" => "'mod' takes two arguments: mod(a, b).",
        "atan2" => "'atan2' takes two arguments: atan2(y, x).",
        "log" when count == 2 => "'log' takes one argument. For the base b, write log(x)/log(b).",
        "round" when count == 2 => "'round' takes one argument. For two decimals, write round(100*x)/100.",
        "normcdf" when count > 1 => "'normcdf' takes one argument. Write normcdf((x - mu)/sigma).",
        "normpdf" when count > 1 => "'normpdf' takes one argument. Write normpdf((x - mu)/sigma)/sigma.",
        _ => $"'{name}' takes one argument.",
    };

    /// <summary>
    /// A hint for an unknown function, or "". Built-in names lie close together, as tan and atan do, so one is offered only
    /// for its name in another language, or for its own letters mistyped.
    /// </summary>
    /// <param name="builtIn">These functions, and the others that the language has.</param>
    /// <param name="own">The game's own.</param>
    public static string Hint(string typed, IEnumerable<string> builtIn, IEnumerable<string> own)
    {
        var name = typed.ToLowerInvariant().Replace("_", "");
        return NameFor(name) is { } known ? $" Did you mean '{known}'?"
            : FormulaFor(name) is { } formula ? $" Write {formula}."
            : Spelling.Hint(typed, [.. own, .. builtIn.Where(known => HaveSameLetters(known, name))]);
    }

    private static bool HaveSameLetters(string one, string other) =>
        one.ToHashSet().SetEquals(other) && one.Where(char.IsDigit).SequenceEqual(other.Where(char.IsDigit));

    private static string? NameFor(string foreign) => foreign switch
    {
        "arcsin" => "asin",
        "arccos" => "acos",
        "arctan" or "arctg" or "atn" => "atan",
        "arctan2" => "atan2",
        "tg" => "tan",
        "ceiling" => "ceil",
        "fabs" or "absolute" => "abs",
        "sgn" or "signum" => "sign",
        "modulo" => "mod",
        "loge" => "ln",
        "pnorm" or "ndtr" or "normsdist" or "normalcdf" or "cdfnormal" => "normcdf",
        "dnorm" or "normalden" or "normalpdf" => "normpdf",
        "gammaln" or "loggamma" or "lngamma" => "lgamma",
        "average" or "avg" => "mean",
        "product" => "prod",
        "minimum" or "smin" or "pmin" or "fmin" => "min",
        "maximum" or "smax" or "pmax" or "fmax" => "max",
        "len" or "card" or "numel" or "nrow" => "length",
        "ifelse" or "iif" or "where" or "ifthen" => "if",
        _ => null,
    };

    private static string? FormulaFor(string foreign) => foreign switch
    {
        "pow" or "power" => "a power as a^b",
        "sqr" => "a square as x^2, and a root as sqrt(x)",
        "cbrt" => "x^(1/3)",
        "exp2" => "2^x",
        "lg" => "log10(x) or log2(x)",
        "int" or "trunc" or "fix" => "sign(x)*floor(abs(x))",
        "rem" or "fmod" => "sign(a)*mod(abs(a), abs(b))",
        "gamma" or "tgamma" => "exp(lgamma(x)), if x is positive",
        "factorial" or "fact" => "exp(lgamma(n + 1))",
        "erfc" => "2*normcdf(-sqrt(2)*x)",
        "cot" => "1/tan(x)",
        "sec" => "1/cos(x)",
        "csc" => "1/sin(x)",
        "asinh" or "arcsinh" => "log(x + sqrt(x^2 + 1))",
        "acosh" or "arccosh" => "log(x + sqrt(x^2 - 1))",
        "atanh" or "arctanh" => "(log1p(x) - log1p(-x))/2",
        "logit" => "log(p/(1 - p))",
        "sigmoid" or "logistic" or "expit" or "plogis" => "1/(1 + exp(-x))",
        "hypot" => "sqrt(x^2 + y^2)",
        "clip" or "clamp" => "min(max(x, low), high)",
        _ => null,
    };
}
