using System.Runtime.CompilerServices;

namespace Cbo.Formulas.Graphs;

/// <summary>
/// The part of a <see cref="Graph"/> that is needed at each profile, as a list of steps over one array of values: first the
/// profile, then the constants, then each step's result.
/// </summary>
internal sealed partial class Tape
{
    private const int Unneeded = 0, Needed = 1;

    private readonly int _variables;
    private readonly double[] _constants;

    // The Radius of each constant.
    private readonly int[] _radii;

    // Operands are positions among the values, but a weighted sum's A and B are for the method WeightedSum.
    private readonly Node[] _operations;

    // The terms of all weighted sums, end to end, with each variable as its place in the profile.
    private readonly WeightedVariable[] _terms;

    private Tape(int variables, double[] constants, Node[] steps, WeightedVariable[] terms) =>
        (_variables, _constants, _radii, _operations, _terms) = (variables, constants, new int[constants.Length], steps, terms);

    /// <returns>The tape, and the position among its values of each node that is wanted.</returns>
    public static (Tape Tape, int[] Positions) Record(Graph graph, ChunkedList<int> wanted)
    {
        // Each node's entry first says whether it is needed, and then where it is.
        var places = new int[graph.Count];
        for (var k = 0; k < wanted.Count; k++)
            places[wanted[k]] = Needed;
        var tape = MarkOperands(graph, places);
        tape.Fill(graph, places);

        var positions = new int[wanted.Count];
        for (var k = 0; k < positions.Length; k++)
            positions[k] = places[wanted[k]];
        return (tape, positions);
    }

    public double[] Evaluate(ReadOnlySpan<double> profile)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(profile.Length, _variables);
        var next = _variables + _constants.Length;
        var values = GC.AllocateUninitializedArray<double>(next + _operations.Length);
        profile.CopyTo(values);
        _constants.CopyTo(values.AsSpan(_variables));
        foreach (var (op, a, b, c) in _operations)
        {
            values[next++] = op switch
            {
                Op.Add => values[a] + values[b],
                Op.WeightedSum => WeightedSum(a, b, values),
                _ => ScalarOps.Apply(op, values[a], values[b], values[c]),
            };
        }

        return values;
    }

    /// <returns>An empty tape of the right size.</returns>
    private static Tape MarkOperands(Graph graph, int[] places)
    {
        var (constants, steps, terms) = (0, 0, 0);
        for (var id = graph.Count - 1; id >= 0; id--)
        {
            var node = graph[id];
            if (places[id] == Unneeded || node.Op == Op.Variable)
                continue;
            if (node.Op == Op.Constant)
            {
                constants++;
                continue;
            }

            steps++;
            if (node.Op == Op.WeightedSum)
                terms += node.B;
            else
                places[node.A] = places[node.B] = places[node.C] = Needed;
        }

        return new Tape(graph.VariableCount, new double[constants], new Node[steps], new WeightedVariable[terms])
        {
            IsFaithful = graph.IsFaithful,
        };
    }

    private void Fill(Graph graph, int[] places)
    {
        var (constant, step, term) = (0, 0, 0);
        for (var id = 0; id < graph.Count; id++)
        {
            var node = graph[id];
            if (node.Op == Op.Variable)
            {
                places[id] = node.A;
            }
            else if (places[id] == Needed && node.Op == Op.Constant)
            {
                places[id] = _variables + constant;
                _radii[constant] = graph.TermOf(id).Error;
                _constants[constant++] = node.Constant;
            }
            else if (places[id] == Needed)
            {
                places[id] = _variables + _constants.Length + step;
                _operations[step++] = node.Op == Op.WeightedSum
                    ? node with { A = term }
                    : new Node(node.Op, places[node.A], places[node.B], places[node.C]);
                for (var k = 0; node.Op == Op.WeightedSum && k < node.B; k++)
                    _terms[term++] = graph.TermOf(node, k) with { Variable = places[graph.TermOf(node, k).Variable] };
            }
        }
    }

    /// <summary>It is linear, so given tangents in place of values, it gives its tangent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double WeightedSum(int first, int count, double[] values)
    {
        var sum = 0.0;
        foreach (var (weight, variable) in _terms.AsSpan(first, count))
            sum += weight * values[variable];
        return sum;
    }
}
