using System.Runtime.CompilerServices;
using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Derivatives;

/// <summary>
/// Runs a <see cref="DerivativePlan"/>: set the leaves, then call <see cref="Evaluate"/>, <see cref="Backpropagate"/> and
/// the matrices that are wanted, in that order. All instances on a thread share one workspace, so use one at a time.
/// </summary>
internal readonly ref struct Differentiator<T>
    where T : struct, IScalar<T>
{
    [ThreadStatic]
    private static T[]? Workspace;

    private readonly DerivativePlan _plan;
    private readonly Expression _expression;
    private readonly Span<T> _slots;

    public Differentiator(DerivativePlan plan)
    {
        (_plan, _expression) = (plan, plan.Expression);
        _slots = Workspace?.Length >= plan.Slots ? Workspace : Workspace = new T[plan.Slots];
    }

    public Span<T> Variables => _slots[.._expression.Variables];

    public Span<T> Inputs => _slots[_expression.Variables.._expression.Leaves];

    public T Cost => _slots[_expression.Cost];

    /// <summary>The Lagrangian's slope by each variable.</summary>
    public ReadOnlySpan<T> Gradient => _slots.Slice(_expression.Nodes, _expression.Variables);

    public T this[SparseEntry entry] => _slots[entry.Slot];

    public T Excess(int row) => _slots[_expression.Rows[row]];

    public Span<T> PartialsOf(int step) => _slots.Slice(_plan.PartialsOf(step), DerivativePlan.PartialsPerStep);

    /// <param name="setsEpigraphs">Whether each epigraph variable takes its kink's value, in place of the one given.</param>
    public void Evaluate(bool setsEpigraphs)
    {
        var slots = _slots;
        var (node, at) = (_expression.Leaves, _plan.PartialsOf(0));
        foreach (var step in _expression.Steps)
        {
            var (x, y) = (slots[step.X], step.Y == Step.None ? default : slots[step.Y]);
            var partials = step.IsSquare ? Partials<T>.OfSquare(x)
                : step.Op == Op.Select ? Partials<T>.OfSelect(slots[step.Test], x, y)
                : Partials<T>.Of(step.Op, x, y);
            (slots[node++], slots[at++], slots[at++], slots[at++], slots[at++], slots[at++]) = partials;
            if (setsEpigraphs && step.Epigraph != Step.None)
                slots[step.Epigraph] = partials.Value;
        }

        slots[_plan.One] = 1;
        slots[(_plan.One + 1).._plan.Slots].Clear();
    }

    /// <summary>Finds the gradient of the Lagrangian, which is the cost plus each row times its multiplier.</summary>
    public void Backpropagate(scoped ReadOnlySpan<double> multipliers)
    {
        var adjoints = _slots.Slice(_expression.Nodes, _expression.Nodes);
        adjoints.Clear();
        adjoints[_expression.Cost] = 1;
        for (var row = 0; row < multipliers.Length; row++)
            adjoints[_expression.Rows[row]] += multipliers[row];

        var (steps, leaves) = (_expression.Steps, _expression.Leaves);
        for (var index = steps.Length - 1; index >= 0; index--)
        {
            var (step, adjoint) = (steps[index], adjoints[leaves + index]);
            var partials = PartialsOf(index);
            adjoints[step.X] += Times(adjoint, partials[DerivativePlan.X]);
            if (step.Y != Step.None)
                adjoints[step.Y] += Times(adjoint, partials[DerivativePlan.Y]);
            foreach (ref var second in partials[DerivativePlan.XX..])
                second = Times(adjoint, second);
        }
    }

    public void FindJacobian() => Run(_plan.JacobianCode);

    public void FindHessian() => Run(_plan.HessianCode);

    /// <summary>A branch that is not taken, or a variable that can't move, may have an infinite or undefined slope.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Times(T left, T right) => left.IsZero || right.IsZero ? default : left * right;

    private void Run(ReadOnlySpan<Accumulation> code)
    {
        var slots = _slots;
        foreach (var (to, a, b) in code)
            slots[to] += Times(slots[a], slots[b]);
    }
}
