namespace Cbo.Search;

/// <summary>A point of a <see cref="Subproblem"/>, and its cost there.</summary>
internal readonly record struct Move(double[] Point, double Cost)
{
    /// <summary>Costs from here up encode how far a point is from feasible, so that one ranking serves all points.</summary>
    private const double LeastInfeasibleCost = 1e220;

    /// <summary>Whether the point is feasible and its objective defined.</summary>
    public bool IsAdmissible => IsAdmissibleCost(Cost);

    public bool IsClearlyBelow(Move other) => Cost + ClearDifference(Cost) < other.Cost;

    public static bool IsAdmissibleCost(double cost) => cost < LeastInfeasibleCost;

    public static double InfeasibleCost(double violation) => 1e251 * Math.Clamp(violation, 1e-30, 1e50);

    /// <summary>A few units in the last place of a cost: no smaller difference means anything.</summary>
    public static double Rounding(double cost) => Math.Abs(cost) * 1e-15;

    /// <summary>A difference of costs that the rounding of a long formula is unlikely to explain.</summary>
    public static double ClearDifference(double cost) => 100 * Rounding(cost);
}
