using Cbo.Games;

namespace Cbo.Swarms;

/// <summary>Where one variable may go, and the finite range in which to look first.</summary>
internal readonly record struct Region(double Min, double Max, double From, double To)
{
    // The half-width of the range, for a variable that gives no clue to its scale.
    private const double DefaultRadius = 10;

    public double Width => To - From;

    public double Middle => From + (Width / 2);

    public bool IsBounded => double.IsFinite(Min) || double.IsFinite(Max);

    public static Region[] AllOf(Game game) => [.. game.Variables.Select(Of)];

    public double Clamp(double value) => value < Min ? Min : value > Max ? Max : value;

    private static Region Of(Variable variable)
    {
        var (min, max) = (variable.Min, variable.Max);
        var (from, to) = variable switch
        {
            { Search: { } search } => search,
            _ when double.IsFinite(max - min) => (min, max),
            _ => Around(variable.Start ?? 0, variable.Spread is > 0 and { } spread ? 3 * spread : DefaultRadius),
        };

        // A hint may be a single point, or lie outside the bounds.
        if (Math.Max(from, min) >= Math.Min(to, max))
            (from, to) = Around(from, Math.Max(to - from, DefaultRadius));
        return new Region(min, max, Math.Max(from, min), Math.Min(to, max));

        (double, double) Around(double point, double radius)
        {
            var centre = Math.Clamp(point, min, max);
            radius = Math.Max(radius, Math.Abs(centre) * 1e-6);
            return (centre - radius, centre + radius);
        }
    }
}
