using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>
/// Undoes what a move owes to the constraints' tolerance. A switch that must be 0 or 1 may pass at 1e-9, and times a large
/// constant in another constraint, that buys a real gain.
/// </summary>
internal sealed class Bending(PlayerProblem problem, Domain[] domains, double horizon, HardConstraint[] constraints)
{
    /// <summary>As a share of the range: how far from a bound or from zero the tolerance could let a variable be.</summary>
    public const double Hair = 1e-3;

    // Twice the hair breaks a quadratic constraint four times as much. What is only rounding would grow far more.
    private const double MostGrowth = 5;

    /// <summary>The move, or where it ends once each variable that breaks a constraint by a hair is put in its place.</summary>
    public Move Undo(Move move)
    {
        var here = constraints.Length > 0 && move.IsAdmissible ? Excesses(move.Point) : [];
        if (!here.Any(excess => excess > 0))
            return move;

        var (point, held) = (move.Point.ToArray(), new List<int>());
        for (var k = 0; k < point.Length; k++)
        {
            var (value, domain) = (point[k], domains[k]);
            var place = new[] { domain.Min, domain.Max, domain.Clamp(0) }.MinBy(each => Math.Abs(each - value));
            if (place == value || Math.Abs(place - value) > Hair * domain.Width)
                continue;
            var (exact, twice) = (With(k, place), With(k, domain.Clamp(value + (value - place))));
            if (!here.Where((excess, c) => exact[c] == 0 && twice[c] > excess && twice[c] <= MostGrowth * excess).Any())
                continue;
            point[k] = place;
            held.Add(k);
        }

        if (held.Count == 0)
            return move;
        var strict = new Subproblem(problem, domains, point, horizon, [.. constraints.Select(each => each with { Target = 0 })]);
        return strict.Holding(point, [.. held], part => part.Try(point)) is { IsAdmissible: true } unbent ? unbent : move;

        double[] With(int k, double value) => Excesses([.. move.Point[..k], value, .. move.Point[(k + 1)..]]);
    }

    private double[] Excesses(double[] point)
    {
        var excesses = new Block[problem.Constraints.Length];
        problem.EvaluateConstraints(Points.Repeat(point), excesses);
        return [.. constraints.Select(each =>
            each.IsEquality ? Math.Abs(excesses[each.Slot][0]) : Math.Max(0, excesses[each.Slot][0]))];
    }
}
