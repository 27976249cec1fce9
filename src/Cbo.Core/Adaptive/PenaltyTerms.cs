using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Adaptive;

/// <summary>The player pays for the square of the distance that it moves.</summary>
internal sealed class ProximalTerm(double[] anchor, double[] units, double weight) : IPenaltyTerm
{
    public bool IsSmooth() => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        for (var k = 0; k < anchor.Length; k++)
        {
            var perUnit = units[k] > 0 ? 1 / units[k] : 0;
            for (var block = 0; block < costs.Length; block++)
            {
                var distance = (points[(block * anchor.Length) + k] - Vector512.Create(anchor[k])) * perUnit;
                costs[block] += distance * distance * weight;
            }
        }
    }
}

/// <param name="Slot">Its place in <see cref="PlayerProblem.Constraints"/>.</param>
internal readonly record struct PricedConstraint(int Slot, bool IsEquality, double Price, double Penalty);

/// <summary>
/// The augmented Lagrangian of the shared constraints. All players pay the same price for each, which singles out the
/// variational equilibrium.
/// </summary>
internal sealed class AugmentedLagrangianTerm(PlayerProblem problem, PricedConstraint[] constraints) : IPenaltyTerm
{
    private readonly Block[] _excesses = new Block[problem.Constraints.Length];

    public bool IsSmooth()
    {
        var rows = problem.LinearConstraints();
        return constraints.All(constraint => rows[constraint.Slot] is not null);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        var dimension = points.Length / costs.Length;
        for (var block = 0; block < costs.Length; block++)
        {
            problem.EvaluateConstraints(points.Slice(block * dimension, dimension), _excesses);
            foreach (var (slot, isEquality, price, penalty) in constraints)
            {
                var excess = isEquality
                    ? _excesses[slot]
                    : VectorMath.AtLeast(_excesses[slot], Vector512.Create(-price / penalty));
                costs[block] += excess * (Vector512.Create(price) + (excess * (penalty / 2)));
            }
        }
    }
}
