using Cbo.Model;

namespace Cbo.Kkt;

/// <summary>
/// Measures a <see cref="KktSystem"/>'s natural sizes, so that no constant of its solver depends on a game's units.
/// </summary>
internal static class KktScales
{
    // At the solution of a bilinear game a player's slopes all vanish. Its stake must not vanish as fast as its error.
    private const double FastestDecay = 0.3;

    /// <summary>A typical step of each of the members' variables from this point. The other unknowns get 1.</summary>
    public static double[] FirstUnits(KktSystem system, double[] point)
    {
        var units = new double[system.Unknowns];
        Array.Fill(units, 1);
        for (var member = 0; member < system.Members; member++)
        {
            var domains = system.DomainsOf(member);
            var scales = Domain.Scales(domains, system.UnknownsOf(member, point));
            for (var k = 0; k < scales.Length; k++)
                system.UnknownsOf(member, units)[k] = scales[k] > 0 ? scales[k] : 1;
        }

        return units;
    }

    /// <param name="units">A typical step of each unknown. Those of variables only grow.</param>
    /// <param name="stakes">What such a step changes a cost by: the mean over a player's variables, summed along a row.</param>
    public static void Update(KktSystem system, double[] point, double[] reports, double[] units, double[] stakes)
    {
        // Until the end, a multiplier's unit holds its row's size: how far a typical step moves it, plus its excess.
        units.AsSpan(0, system.Prices).Clear();
        stakes.AsSpan(0, system.Prices).Clear();
        var excesses = new double[system.Prices];
        for (var member = 0; member < system.Members; member++)
        {
            var conditions = system.ConditionsOf(member);
            var report = system.ReportOf(member, reports);
            Span<double> ownUnits = system.UnknownsOf(member, units), ownStakes = system.UnknownsOf(member, stakes);
            var least = FastestDecay * ownStakes[0];
            var stake = Math.Max(least, StakeOf(system, member, point, report, ownUnits, slopes: ownStakes));
            stake = double.IsNormal(stake) ? stake : 1;
            ownStakes[..conditions.Variables].Fill(stake);
            if (conditions.Rows == 0)
                continue;

            var programs = system.ProgramsOf(member);
            ownUnits[conditions.Variables..].Clear();
            ownStakes[conditions.Variables..].Clear();
            for (var index = 0; index < conditions.Jacobian.Length; index++)
            {
                var (row, variable, _) = conditions.Jacobian[index];
                var multiplier = system.MultiplierOf(member, programs, row);
                units[multiplier] += Math.Abs(report.Jacobian[index]) * ownUnits[variable];
                stakes[multiplier] += stake;
            }

            for (var row = 0; row < conditions.SharedRows; row++)
                excesses[system.PriceOf(programs, row)] = report.Excesses[row];
            var multipliers = conditions.Variables..;
            ToMultiplierUnits(ownUnits[multipliers], ownStakes[multipliers], report.Excesses[conditions.SharedRows..]);
        }

        ToMultiplierUnits(units.AsSpan(0, system.Prices), stakes.AsSpan(0, system.Prices), excesses);
    }

    /// <summary>
    /// It takes the cost's slopes and not the Lagrangian's, or multipliers that run off would take the sizes along.
    /// </summary>
    private static double StakeOf(
        KktSystem system, int member, double[] point, Linearization report, Span<double> units, Span<double> slopes)
    {
        var conditions = system.ConditionsOf(member);
        report.Gradient.CopyTo(slopes);
        if (conditions.Rows > 0)
        {
            var programs = system.ProgramsOf(member);
            for (var index = 0; index < conditions.Jacobian.Length; index++)
            {
                var (row, variable, _) = conditions.Jacobian[index];
                slopes[variable] -= point[system.MultiplierOf(member, programs, row)] * report.Jacobian[index];
            }
        }

        var own = system.UnknownsOf(member, point);
        var domains = system.DomainsOf(member);
        var total = 0.0;
        for (var k = 0; k < conditions.Variables; k++)
        {
            var (below, above) = k < domains.Length ? (own[k] - domains[k].Min, domains[k].Max - own[k]) : (double.MaxValue, 0);
            if (below + above == 0)
                continue;
            units[k] = Math.Max(units[k], Math.Min(Math.Abs(own[k]), below + above));

            // Beside a bound, a power below 2 has a curvature that holds for no longer a step than the way to that bound.
            var length = Math.Min(units[k], Math.Min(below, above));
            total += (Math.Abs(slopes[k]) + (Math.Abs(report.Curvatures[k]) * length)) * units[k];
        }

        return total / conditions.Variables;
    }

    private static void ToMultiplierUnits(Span<double> sizes, Span<double> stakes, ReadOnlySpan<double> excesses)
    {
        for (var row = 0; row < sizes.Length; row++)
        {
            stakes[row] = stakes[row] > 0 ? stakes[row] : 1;
            sizes[row] = stakes[row] / (sizes[row] + Math.Abs(excesses[row]) is > 0 and var size ? size : 1);
        }
    }
}
