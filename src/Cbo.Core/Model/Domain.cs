using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Model;

/// <summary>Where one variable may go, and the finite range in which to look first.</summary>
internal readonly record struct Domain(double Min, double Max, double From, double To)
{
    // The half-width of the range, for a variable that gives no clue to its scale.
    private const double DefaultRadius = 10;
    private const double NearZero = 1e-3;

    /// <summary>The values of a discrete variable, or null for a continuous one.</summary>
    public ValueSet? Set { get; init; }

    public bool IsDiscrete => Set is not null;

    /// <summary>How many values the variable can take. It may be infinite.</summary>
    public double Count => Min == Max ? 1 : Set is null ? double.PositiveInfinity : Set.NumberOf(Max) - Set.NumberOf(Min) + 1;

    public double Width => To - From;

    public double Middle => From + (Width / 2);

    public bool IsBounded => double.IsFinite(Min) || double.IsFinite(Max);

    public static Domain[] AllOf(GameModel game) => [.. game.Variables.Select(Of)];

    /// <summary>In how many ways the discrete ones among these variables can be set.</summary>
    public static double AssignmentsOf(ReadOnlySpan<Domain> domains)
    {
        var count = 1.0;
        foreach (var domain in domains)
            count *= domain.IsDiscrete ? domain.Count : 1;
        return count;
    }

    /// <summary>Sets the discrete variables in one of those ways, counted from 0. The last variable changes fastest.</summary>
    public static void Assign(ReadOnlySpan<Domain> domains, long number, Span<double> point)
    {
        for (var k = domains.Length - 1; k >= 0; k--)
        {
            if (!domains[k].IsDiscrete)
                continue;
            (number, var rank) = Math.DivRem(number, (long)domains[k].Count);
            point[k] = domains[k].Step(domains[k].Min, rank);
        }
    }

    /// <summary>The member of a discrete variable's set that is so many places above this one, or else the bound.</summary>
    public double Step(double member, double places) => Math.Clamp(Set!.Member(Set.NumberOf(member) + places), Min, Max);

    /// <summary>The nearest value that the variable can take.</summary>
    public double Clamp(double value) => value < Min ? Min : value > Max ? Max : Set is null ? value : Set.Nearest(value);

    /// <summary>A NaN goes to the lower bound, so that nothing is ever evaluated outside the domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block Clamp(Block values)
    {
        var (min, max) = (Vector512.Create(Min), Vector512.Create(Max));
        var within = Vector512.ConditionalSelect(Vector512.GreaterThan(values, min), VectorMath.AtMost(values, max), min);
        return Set is null ? within : Nearest(Set, within);
    }

    /// <summary>A step from a value, taken the other way if only that stays within bounds.</summary>
    public double Reflect(double from, double step) =>
        IsOutside(from + step) && !IsOutside(from - step) ? from - step : from + step;

    /// <summary>
    /// The length against which a move from <paramref name="value"/> counts as small: the value's own size, so that a
    /// generous box loosens nothing, but no more than the range, and not nothing at zero.
    /// </summary>
    public double Reach(double value) =>
        Math.Min(Math.Max(Width / 2, Math.Abs(value - Middle)), Math.Max(Math.Abs(value), Math.Min(Width * NearZero, 1)));

    /// <summary>
    /// Step lengths that suit a search from this point. Unlike <see cref="Reach"/>, a coordinate that happens to be
    /// near zero takes its scale from the others: how large they are, and how much of their ranges they use.
    /// </summary>
    public static double[] Scales(ReadOnlySpan<Domain> domains, ReadOnlySpan<double> point)
    {
        var (used, largest) = (NearZero, 0.0);
        for (var k = 0; k < domains.Length; k++)
        {
            if (domains[k].Width > 0)
                (used, largest) = (Math.Max(used, Math.Abs(point[k]) / domains[k].Width), Math.Max(largest, Math.Abs(point[k])));
        }

        var scales = new double[domains.Length];
        for (var k = 0; k < domains.Length; k++)
        {
            var (width, fromMiddle) = (domains[k].Width, Math.Abs(point[k] - domains[k].Middle));
            var borrowed = Math.Min(Math.Min(1, used) * width, Math.Max(largest, NearZero * width));
            scales[k] = Math.Min(Math.Max(width, fromMiddle), Math.Max(Math.Abs(point[k]), borrowed));
        }

        return scales;
    }

    /// <summary>
    /// Closes the open ends at a horizon, this many times the range's size away. A search that gets there is running
    /// off.
    /// </summary>
    public Domain Within(double horizon)
    {
        var distance = Math.Min(1e300, horizon * Math.Max(1, Math.Abs(Middle) + Width));
        return this with
        {
            Min = double.IsFinite(Min) ? Min : Clamp(From - distance),
            Max = double.IsFinite(Max) ? Max : Clamp(To + distance),
        };
    }

    private bool IsOutside(double value) => !(value >= Min && value <= Max);

    private static Block Nearest(ValueSet set, Block values)
    {
        foreach (ref var value in Points.Flat(new Span<Block>(ref values)))
            value = set.Nearest(value);
        return values;
    }

    private static Domain Of(Variable variable)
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
        return new Domain(min, max, Math.Max(from, min), Math.Min(to, max)) { Set = variable.Set };

        (double, double) Around(double point, double radius)
        {
            var centre = Math.Clamp(point, min, max);
            radius = Math.Max(radius, Math.Abs(centre) * 1e-6);
            return (centre - radius, centre + radius);
        }
    }
}
