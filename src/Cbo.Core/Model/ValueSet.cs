using System.Globalization;

namespace Cbo.Model;

/// <summary>
/// The values of a discrete variable: the integers, or a list. Members are numbered in ascending order, by a double because
/// the integers have no end. The variable's bounds are members too, or else infinite.
/// </summary>
internal sealed class ValueSet
{
    private const int MostDescribed = 8;

    // Null for the integers.
    private readonly double[]? _members;

    private ValueSet(double[]? members) => _members = members;

    public static ValueSet Integers { get; } = new(null);

    /// <param name="values">Finite and at least one, in any order. Repeats count once.</param>
    public static ValueSet Of(IEnumerable<double> values) => new([.. values.Select(value => value + 0.0).Distinct().Order()]);

    /// <summary>The least and the greatest member within these bounds, which are the wrong way round if there is none.</summary>
    public (double Min, double Max) Between(double min, double max) => _members is null
        ? (Math.Ceiling(min) + 0.0, Math.Floor(max) + 0.0)
        : (_members.FirstOrDefault(member => member >= min, double.PositiveInfinity),
            _members.LastOrDefault(member => member <= max, double.NegativeInfinity));

    /// <summary>The number of the nearest member.</summary>
    public double NumberOf(double value)
    {
        if (_members is null)
            return Math.Round(value);
        var found = Array.BinarySearch(_members, value);
        var above = Math.Min(found >= 0 ? found : ~found, _members.Length - 1);
        return above > 0 && value - _members[above - 1] <= _members[above] - value ? above - 1 : above;
    }

    /// <summary>The member with this number, or the first or last if there is none. Zero is never negative.</summary>
    public double Member(double number) =>
        _members is null ? number + 0.0 : _members[(int)Math.Clamp(number, 0, _members.Length - 1)];

    public double Nearest(double value) => Member(NumberOf(value));

    /// <summary>Completes "x must be ...".</summary>
    public string Describe() => _members is null
        ? "a whole number"
        : $"one of {string.Join(", ", _members.Take(MostDescribed).Select(each => each.ToString(CultureInfo.InvariantCulture)))}"
            + (_members.Length > MostDescribed ? $" and {_members.Length - MostDescribed} more values" : "");
}
