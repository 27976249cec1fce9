namespace Cbo.Model;

internal static class Equilibria
{
    // As a share of a variable's reach: far above the error of an equilibrium, even a flat-bottomed one.
    private const double Apart = 1e-3;

    /// <summary>Whether two profiles count as one equilibrium. Any difference in a discrete variable sets them apart.</summary>
    public static bool AreSame(Domain[] domains, double[] first, double[] second) =>
        !domains.Where((domain, k) => Math.Abs(first[k] - second[k]) > ErrorOf(domain, first[k])).Any();

    private static double ErrorOf(Domain domain, double value) =>
        domain.IsDiscrete ? 0 : Apart * Math.Max(domain.Reach(value), Math.Min(1, domain.Width));
}
