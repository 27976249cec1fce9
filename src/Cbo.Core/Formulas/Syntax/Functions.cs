namespace Cbo.Formulas.Syntax;

/// <summary>The names that formulas have without defining them.</summary>
internal static class Functions
{
    public static readonly string[] Reductions = ["sum", "prod", "mean", "min", "max", "logsumexp"];

    public static readonly string[] All =
        ["exp", "log", "sqrt", "abs", "sign", "floor", "sin", "cos", "tan", "tanh", "length", "if", .. Reductions];

    public static bool IsKeyword(string name) => name is "and" or "or" or "not" or "if" or "for" or "in";

    public static bool IsPi(string name) => name is "pi" or "π";

    public static Op? OfOneNumber(string name) => name switch
    {
        "exp" => Op.Exp,
        "log" => Op.Log,
        "sqrt" => Op.Sqrt,
        "abs" => Op.Abs,
        "sign" => Op.Sign,
        "floor" => Op.Floor,
        "sin" => Op.Sin,
        "cos" => Op.Cos,
        "tan" => Op.Tan,
        "tanh" => Op.Tanh,
        _ => null,
    };
}
