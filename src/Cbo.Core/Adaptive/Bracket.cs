namespace Cbo.Adaptive;

/// <summary>
/// Closes in on the share of a step at which a pull changes from positive to negative. The pull is often a hinge, flat
/// on one side and steep on the other, so a secant is drawn along the steeper side and never across the root.
/// </summary>
internal sealed class Bracket(double firstPull)
{
    private static readonly Sample None = new(double.PositiveInfinity, double.NaN);

    private Sample _low = new(0, firstPull), _high = None, _formerLow = None, _formerHigh = None;

    /// <summary>Takes the pull at one share, or NaN where the game is singular, and gives the next share to try.</summary>
    public double Next(double share, double pull)
    {
        var isFirst = _high == None && _formerLow == None;
        if (pull > 0)
            (_formerLow, _low) = (_low, new Sample(share, pull));
        else
            (_formerHigh, _high) = (_high, new Sample(share, pull));

        if (_high == None)
            return 4 * share;
        if (double.IsNaN(_high.Pull))
            return Between(0.95);

        var (fromBelow, fromAbove) = (Secant(_low, _formerLow), Secant(_high, _formerHigh));
        if (Math.Max(fromBelow.Steepness, fromAbove.Steepness) > 0)
            return (fromBelow.Steepness > fromAbove.Steepness ? fromBelow : fromAbove).Root;
        return Between(isFirst && _low.Pull / (_low.Pull - _high.Pull) is > 0.05 and < 0.95 and var across ? across : 0.5);
    }

    private double Between(double fraction) => _low.Share + (fraction * (_high.Share - _low.Share));

    /// <summary>The steepness is zero if the secant leaves the bracket.</summary>
    private (double Root, double Steepness) Secant(Sample near, Sample far)
    {
        var slope = (near.Pull - far.Pull) / (near.Share - far.Share);
        var root = near.Share - (near.Pull / slope);
        return (root, root > _low.Share && root < _high.Share ? Math.Abs(slope) : 0);
    }

    private readonly record struct Sample(double Share, double Pull);
}
