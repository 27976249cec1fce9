using System.Runtime.CompilerServices;

namespace Cbo.Formulas.Graphs;

/// <summary>
/// The part of a <see cref="Graph"/> that is needed at each profile, as a list of steps over one array of values: first the
/// profile, then the constants, then each step's result.
/// </summary>
internal sealed class Tape
{
    private readonly int _variables;
    private readonly double[] _constants;
    private readonly Node[] _steps;

    /// <param name="wanted">Nodes, which are replaced in place by their positions among the values.</param>
    public Tape(Graph graph, IReadOnlyList<int[]> wanted)
    {
        var isNeeded = new bool[graph.Count];
        foreach (var nodes in wanted)
        {
            foreach (var node in nodes)
                isNeeded[node] = true;
        }

        var (constants, steps) = (0, 0);
        for (var id = graph.Count - 1; id >= 0; id--)
        {
            var node = graph[id];
            if (!isNeeded[id] || node.Op == Op.Variable)
                continue;
            if (node.Op == Op.Constant)
            {
                constants++;
                continue;
            }

            isNeeded[node.A] = isNeeded[node.B] = isNeeded[node.C] = true;
            steps++;
        }

        (_variables, _constants, _steps) = (graph.VariableCount, new double[constants], new Node[steps]);
        var positions = Record(graph, isNeeded);
        foreach (var nodes in wanted)
        {
            for (var i = 0; i < nodes.Length; i++)
                nodes[i] = positions[nodes[i]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Evaluate(ReadOnlySpan<double> profile)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(profile.Length, _variables);
        var next = _variables + _constants.Length;
        var values = GC.AllocateUninitializedArray<double>(next + _steps.Length);
        profile.CopyTo(values);
        _constants.CopyTo(values.AsSpan(_variables));
        foreach (var step in _steps)
        {
            var (a, b) = (values[step.A], values[step.B]);
            values[next++] = step.Op == Op.Add ? a + b : ScalarOps.Apply(step.Op, a, b, values[step.C]);
        }

        return values;
    }

    private int[] Record(Graph graph, bool[] isNeeded)
    {
        var positions = new int[graph.Count];
        var (constant, step) = (0, 0);
        for (var id = 0; id < graph.Count; id++)
        {
            var node = graph[id];
            if (node.Op == Op.Variable)
            {
                positions[id] = node.A;
            }
            else if (isNeeded[id] && node.Op == Op.Constant)
            {
                positions[id] = _variables + constant;
                _constants[constant++] = node.Constant;
            }
            else if (isNeeded[id])
            {
                positions[id] = _variables + _constants.Length + step;
                _steps[step++] = new Node(node.Op, positions[node.A], positions[node.B], positions[node.C]);
            }
        }

        return positions;
    }
}
