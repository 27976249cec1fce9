namespace Cbo.Numerics;

/// <summary>
/// Closes in on the positive number at which a function changes from positive to negative. The function is often a hinge,
/// flat on one side and steep on the other, so a secant is drawn along the steeper side and never across the root.
/// </summary>
/// <param name="valueAtZero">Positive.</param>
internal sealed class RootBracket(double valueAtZero)
{
    // Until the sign changes, each try goes this many times as far.
    private const double Expansion = 4;

    // A try keeps this share of the bracket from either end, so that the bracket always shrinks.
    private const double Margin = 0.05;

    private static readonly Sample None = new(double.PositiveInfinity, double.NaN);

    private Sample _low = new(0, valueAtZero), _high = None, _formerLow = None, _formerHigh = None;

    /// <summary>Takes the function's value at one place, or NaN where it is singular, and gives the next place to try.</summary>
    public double Next(double at, double value)
    {
        var isFirst = _high == None && _formerLow == None;
        if (value > 0)
            (_formerLow, _low) = (_low, new Sample(at, value));
        else
            (_formerHigh, _high) = (_high, new Sample(at, value));

        if (_high == None)
            return Expansion * at;
        if (double.IsNaN(_high.Value))
            return Between(1 - Margin);

        var (fromBelow, fromAbove) = (Secant(_low, _formerLow), Secant(_high, _formerHigh));
        if (Math.Max(fromBelow.Steepness, fromAbove.Steepness) > 0)
            return (fromBelow.Steepness > fromAbove.Steepness ? fromBelow : fromAbove).Root;
        var across = _low.Value / (_low.Value - _high.Value);
        return Between(isFirst && across is > Margin and < 1 - Margin ? across : 0.5);
    }

    private double Between(double fraction) => _low.At + (fraction * (_high.At - _low.At));

    /// <summary>The steepness is zero if the secant leaves the bracket.</summary>
    private (double Root, double Steepness) Secant(Sample near, Sample far)
    {
        var slope = (near.Value - far.Value) / (near.At - far.At);
        var root = near.At - (near.Value / slope);
        return (root, root > _low.At && root < _high.At ? Math.Abs(slope) : 0);
    }

    private readonly record struct Sample(double At, double Value);
}
