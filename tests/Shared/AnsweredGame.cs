using System.Globalization;

namespace Cbo.Testing;

/// <summary>
/// A game file whose opening comments say what is right, as worked out without this solver: <c># answer: x = 1, y = 2</c> for
/// variables and outputs, <c># status: not-found</c>, <c># note: </c> with a phrase of the result's notes, and <c># proved</c>.
/// </summary>
internal sealed class AnsweredGame(string path)
{
    private const double Tolerance = 1e-4;

    private readonly string[] _lines = File.ReadAllLines(path);

    public bool HasEquilibrium => Comment("status: ") is null;

    public bool IsProved => Comment("proved") is not null;

    /// <summary>Null if the result should have no notes.</summary>
    public string? Note => Comment("note: ");

    /// <summary>The names whose values differ from the answer's.</summary>
    public IEnumerable<string> Mistakes(IReadOnlyDictionary<string, double> values) =>
        from pair in Comment("answer: ")?.Split(", ") ?? []
        let name = pair.Split(" = ")[0]
        let right = double.Parse(pair.Split(" = ")[1], CultureInfo.InvariantCulture)
        where !(Math.Abs(values[name] - right) <= Tolerance * Math.Max(1, Math.Abs(right)))
        select FormattableString.Invariant($"{name} = {values[name]}, not {right}");

    private string? Comment(string key) =>
        Array.Find(_lines, line => line.StartsWith($"# {key}", StringComparison.Ordinal))?[(key.Length + 2)..];
}
