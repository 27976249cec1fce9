using System.Globalization;

namespace Cbo.Files;

/// <summary>A number, a label, or both: 007 is the number 7 and keeps its spelling. A blank is the empty label.</summary>
/// <param name="Number">Finite, or NaN if the cell is no number.</param>
/// <param name="Label">Null if the number says all.</param>
internal readonly record struct Cell(double Number, string? Label = null)
{
    public static Cell Blank { get; } = Of("");

    public bool IsNumber => !double.IsNaN(Number);

    public bool IsBlank => Label is "";

    public static Cell Of(string label) => new(double.NaN, label);

    public override string ToString() => Label ?? Number.ToString(CultureInfo.InvariantCulture);
}
