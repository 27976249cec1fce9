using System.Runtime.InteropServices;

namespace Cbo.Formulas.Derivatives;

/// <summary>An entry of a sparse matrix, and the slot of the workspace in which its value ends up.</summary>
/// <param name="Column">A leaf of the expression: a variable or an input.</param>
internal readonly record struct SparseEntry(int Row, int Column, int Slot);

/// <summary>Adds the product of two slots to a third.</summary>
internal readonly record struct Accumulation(int To, int A, int B);

/// <summary>
/// The sparse Jacobian of an expression's rows and the sparse Hessian of its Lagrangian, as straight-line code. The
/// Jacobian takes a reverse sweep for each row, and the Hessian one of edge pushing (Gower and Mello 2012). Which entries
/// exist depends on no value, so players with the same formulas share one plan.
/// </summary>
/// <remarks>The workspace holds each node's value, each node's adjoint, each step's partials, a one, and then the sums.</remarks>
internal sealed class DerivativePlan
{
    /// <summary>A step's partials, in this order. The second ones are stored times the step's adjoint.</summary>
    public const int X = 0, Y = 1, XX = 2, XY = 3, YY = 4, PartialsPerStep = 5;

    private readonly List<Accumulation> _code = [];
    private long _work;
    private int _jacobianCode;

    private DerivativePlan(Expression expression)
    {
        Expression = expression;
        One = PartialsOf(expression.Steps.Length);
        Slots = One + 1;
    }

    public Expression Expression { get; }

    /// <summary>The slot that holds 1.</summary>
    public int One { get; }

    public int Slots { get; private set; }

    /// <summary>By row, and then by column.</summary>
    public SparseEntry[] Jacobian { get; private set; } = [];

    /// <summary>The rows are variables. Among the columns that are variables too, only the lower triangle is listed.</summary>
    public SparseEntry[] Hessian { get; private set; } = [];

    public ReadOnlySpan<Accumulation> JacobianCode => CollectionsMarshal.AsSpan(_code)[.._jacobianCode];

    public ReadOnlySpan<Accumulation> HessianCode => CollectionsMarshal.AsSpan(_code)[_jacobianCode..];

    /// <returns>Null if it would take more than <paramref name="mostWork"/> sums to write.</returns>
    public static DerivativePlan? For(Expression expression, long mostWork)
    {
        var (plan, jacobian) = (new DerivativePlan(expression), new List<SparseEntry>());
        for (var row = 0; row < expression.Rows.Length && plan._work <= mostWork; row++)
            plan.SweepRow(row, jacobian);
        (plan.Jacobian, plan._jacobianCode) = ([.. jacobian], plan._code.Count);
        plan.PushEdges(mostWork);
        return plan._work <= mostWork ? plan : null;
    }

    public int PartialsOf(int step) => (2 * Expression.Nodes) + (PartialsPerStep * step);

    /// <summary>Writes a step's operands that can vary, each with the slot of its partial, and gives their number.</summary>
    private int OperandsOf(int node, Span<(int Node, int Partial)> operands)
    {
        var (step, partials, count) = (Expression.Steps[node - Expression.Leaves], PartialsOf(node - Expression.Leaves), 0);
        if (step.Op.IsPiecewiseConstant())
            return 0;
        if (!Expression.IsConstant(step.X))
            operands[count++] = (step.X, step.Op is Op.Add or Op.Subtract or Op.Copy ? One : partials + X);
        if (step.Y != Step.None && !Expression.IsConstant(step.Y))
            operands[count++] = (step.Y, step.Op is Op.Add ? One : partials + Y);
        return count;
    }

    private void SweepRow(int row, List<SparseEntry> entries)
    {
        var (adjoints, pending) = (new Dictionary<int, Sum> { [Expression.Rows[row]] = new(One) }, new PriorityQueue<int, int>());
        pending.Enqueue(Expression.Rows[row], -Expression.Rows[row]);
        Span<(int Node, int Partial)> operands = stackalloc (int, int)[2];
        var first = entries.Count;
        while (pending.TryDequeue(out var node, out _))
        {
            var adjoint = adjoints[node].Slot;
            if (node < Expression.Leaves)
            {
                entries.Add(new SparseEntry(row, node, adjoint));
                continue;
            }

            foreach (var (operand, partial) in operands[..OperandsOf(node, operands)])
            {
                if (!adjoints.ContainsKey(operand))
                    pending.Enqueue(operand, -operand);
                Accumulate(adjoints, operand, partial, adjoint);
            }
        }

        entries.Reverse(first, entries.Count - first);
    }

    /// <summary>
    /// An edge is a second derivative by two nodes. It is kept at the later of them, and pushed on to its operands.
    /// </summary>
    private void PushEdges(long mostWork)
    {
        var (edges, hasAdjoint) = (new Dictionary<int, Sum>?[Expression.Nodes], new bool[Expression.Nodes]);
        foreach (var output in Expression.Rows.Append(Expression.Cost))
            hasAdjoint[output] = true;
        Span<(int Node, int Partial)> room = stackalloc (int, int)[2];
        for (var node = Expression.Nodes - 1; node >= Expression.Leaves && _work <= mostWork; node--)
        {
            if (!hasAdjoint[node])
                continue;
            var operands = room[..OperandsOf(node, room)];
            foreach (var (other, sum) in edges[node]?.OrderBy(edge => edge.Key).ToArray() ?? [])
            {
                if (other == node)
                    PushLoop(edges, operands, sum.Slot);
                else
                    PushEdge(edges, operands, other, sum.Slot);
            }

            edges[node] = null;
            if (operands.Length > 0)
                CreateEdges(edges, node - Expression.Leaves);
            foreach (var (operand, _) in operands)
                hasAdjoint[operand] = true;
        }

        Hessian = [.. Enumerable.Range(0, Expression.Leaves).SelectMany(leaf => (edges[leaf] ?? [])
            .OrderBy(edge => edge.Key)
            .Select(edge => leaf < Expression.Variables
                ? new SparseEntry(leaf, edge.Key, edge.Value.Slot)
                : new SparseEntry(edge.Key, leaf, edge.Value.Slot)))];
    }

    private void PushEdge(Dictionary<int, Sum>?[] edges, ReadOnlySpan<(int Node, int Partial)> operands, int other, int weight)
    {
        foreach (var (operand, partial) in operands)
        {
            // An edge stands for two symmetric entries, which here land on one entry of the diagonal.
            for (var times = operand == other ? 2 : 1; times > 0; times--)
                AddEdge(edges, operand, other, partial, weight);
        }
    }

    private void PushLoop(Dictionary<int, Sum>?[] edges, ReadOnlySpan<(int Node, int Partial)> operands, int weight)
    {
        for (var first = 0; first < operands.Length; first++)
        {
            var half = operands[first].Partial == One ? weight : Slots++;
            if (half != weight)
                _code.Add(new Accumulation(half, operands[first].Partial, weight));
            foreach (var (operand, partial) in operands[first..])
                AddEdge(edges, operands[first].Node, operand, partial, half);
        }
    }

    private void CreateEdges(Dictionary<int, Sum>?[] edges, int index)
    {
        var step = Expression.Steps[index];
        var (xx, xy, yy) = step.IsSquare ? (true, false, false) : step.Op.Curvatures();
        if (xx)
            AddEdge(edges, step.X, step.X, One, PartialsOf(index) + XX);
        if (xy)
            AddEdge(edges, step.X, step.Y, One, PartialsOf(index) + XY);
        if (yy)
            AddEdge(edges, step.Y, step.Y, One, PartialsOf(index) + YY);
    }

    /// <summary>Only derivatives by at least one of the player's own variables are wanted.</summary>
    private void AddEdge(Dictionary<int, Sum>?[] edges, int first, int second, int factor, int weight)
    {
        var bothVary = !Expression.IsConstant(first) && !Expression.IsConstant(second);
        if (bothVary && (Expression.IsOwn(first) || Expression.IsOwn(second)))
            Accumulate(edges[Math.Max(first, second)] ??= [], Math.Min(first, second), factor, weight);
    }

    /// <summary>A sum of one term with a factor of 1 borrows that term's slot, so totals cost no code.</summary>
    private void Accumulate(Dictionary<int, Sum> sums, int key, int factor, int term)
    {
        _work++;
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(sums, key, out var exists);
        if (!exists && (factor == One || term == One))
        {
            sum = new Sum(factor == One ? term : factor);
            return;
        }

        if (!sum.OwnsSlot)
        {
            if (exists)
                _code.Add(new Accumulation(Slots, One, sum.Slot));
            sum = new Sum(Slots++, OwnsSlot: true);
        }

        _code.Add(new Accumulation(sum.Slot, factor, term));
    }

    private readonly record struct Sum(int Slot, bool OwnsSlot = false);
}
