using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Kkt;
using Cbo.Numerics;

namespace Cbo.Proofs;

/// <summary>
/// Bounds a player's Lagrangian's Hessian from below by a diagonal matrix, over a whole box. It encloses the Hessian in
/// intervals, moves their radii to the diagonal (Adjiman, Dallwig, Floudas and Neumaier 1998), and tests what is left by a
/// factorization with room for its rounding errors (Rump 2006).
/// </summary>
internal static class CurvatureBound
{
    private const double UnitRoundoff = 1.2e-16;

    // Shares of the diagonal that are tried as the bound. The last step down is for Hessians that are only semidefinite.
    private static readonly double[] Shares = [0.25, 1e-3, 1e-8];

    /// <param name="formulas">Evaluated on the box.</param>
    /// <param name="curvatures">Gets the diagonal. An entry is negative only by a rounding error's worth.</param>
    /// <param name="isNarrow">Whether slopes vary so little in the box that no term need be left out.</param>
    /// <returns>False if the Lagrangian may be undefined, jump or curve downwards somewhere in the box.</returns>
    public static bool TryFind(
        PlayerConditions player, Differentiator<Interval> formulas, ReadOnlySpan<double> multipliers, Span<double> curvatures,
        bool isNarrow)
    {
        var isDefined = formulas.Cost.IsKnown;
        for (var row = 0; row < multipliers.Length; row++)
            isDefined &= multipliers[row] == 0 || formulas.Excess(row).IsKnown;
        if (!isDefined)
            return false;

        formulas.Backpropagate(multipliers);
        return TryFind(player.Plan.Expression, player.Hessian, player.Pattern, formulas, curvatures, isNarrow);
    }

    /// <param name="formulas">Defined on the whole box, evaluated on it, and backpropagated.</param>
    public static bool TryFind(
        Expression expression, (SparseEntry Entry, int Place)[] hessian, SparseLdl pattern, Differentiator<Interval> formulas,
        Span<double> curvatures, bool isNarrow = false)
    {
        RelaxRankOneTerms(expression, formulas, isNarrow);
        formulas.FindHessian();
        curvatures.Clear();
        var isDiagonal = true;
        foreach (var (entry, _) in hessian)
        {
            if (IsFixed(formulas, entry))
                continue;
            var value = formulas[entry];
            if (entry.Row == entry.Column)
            {
                curvatures[entry.Row] = ((Interval)curvatures[entry.Row] + value).Low;
                continue;
            }

            var radius = (value - value.Middle).Magnitude;
            curvatures[entry.Row] = ((Interval)curvatures[entry.Row] - radius).Low;
            curvatures[entry.Column] = ((Interval)curvatures[entry.Column] - radius).Low;
            isDiagonal &= value.IsZero;
        }

        foreach (var curvature in curvatures)
        {
            if (!(curvature >= 0))
                return false;
        }

        return isDiagonal || TryShrink(hessian, pattern, formulas, curvatures);
    }

    private static bool IsFixed(Differentiator<Interval> formulas, SparseEntry entry) =>
        formulas.Variables[entry.Row] is var row && row.Low == row.High
        || (formulas.Variables[entry.Column] is var column && column.Low == column.High);

    /// <summary>
    /// A function of one own operand u adds c ∇u ∇uᵀ to the Hessian, which only grows with c. So c may be replaced by its
    /// lower end, or by zero if that is positive and ∇u is not constant. These are the usual composition rules.
    /// </summary>
    private static void RelaxRankOneTerms(Expression expression, Differentiator<Interval> formulas, bool isNarrow)
    {
        for (var index = 0; index < expression.Steps.Length; index++)
        {
            var step = expression.Steps[index];
            var partials = formulas.PartialsOf(index);
            var (ownX, ownY) = (expression.IsOwn(step.X), expression.IsOwn(step.Y));
            if (ownX != ownY)
            {
                ref var factor = ref partials[ownX ? DerivativePlan.XX : DerivativePlan.YY];
                if (factor.IsKnown)
                    factor = isNarrow || expression.IsAffine(ownX ? step.X : step.Y) ? factor.Low : Math.Min(0, factor.Low);
            }
            else if (step.Op.IsKink() && partials[DerivativePlan.XX].Low >= 0)
            {
                // Here u is the difference of the operands.
                partials[DerivativePlan.XX..].Clear();
            }
        }
    }

    /// <summary>Finds a share of the diagonal that can be taken off the matrix and leave it positive definite.</summary>
    private static bool TryShrink(
        (SparseEntry Entry, int Place)[] hessian, SparseLdl pattern, Differentiator<Interval> formulas, Span<double> diagonal)
    {
        var (values, column) = (new double[pattern.Length], new double[pattern.Size]);
        var margin = 2 * UnitRoundoff * (pattern.LargestDegree + 3.0) * (pattern.LargestDegree + 3);
        foreach (var share in (ReadOnlySpan<double>)[.. Shares, -2 * margin])
        {
            Array.Clear(values);
            values.AsSpan(0, pattern.Size).Fill(1);
            for (var k = 0; k < diagonal.Length; k++)
                values[k] = diagonal[k] > 0 ? diagonal[k] * (1 - share - margin) : 1;
            foreach (var (entry, place) in hessian)
            {
                if (entry.Row == entry.Column || IsFixed(formulas, entry) || (values[place] = formulas[entry].Middle) == 0)
                    continue;
                if (diagonal[entry.Row] == 0 || diagonal[entry.Column] == 0)
                    return false;
            }

            if (pattern.Factor(values, column) == pattern.Size)
            {
                foreach (ref var curvature in diagonal)
                    curvature = ((Interval)curvature * share).Low;
                return true;
            }
        }

        return false;
    }
}
