using Cbo.Formulas;
using Cbo.Formulas.Derivatives;

namespace Cbo.Proofs;

/// <summary>
/// Finds the groups of a player's variables that meet only in the weighted sum that is its cost. Epigraphs are undone: a
/// kink is no obstacle to intervals, but a further variable is.
/// </summary>
internal sealed class Separation
{
    private readonly Expression _source;
    private readonly int[] _rows;

    // For each variable of an epigraph, the node of its kink. Any other node stands for itself.
    private readonly int[] _meanings;

    // A disjoint-set forest over the nodes. A weighted sum joins its operands only once something else is done with it.
    private readonly int[] _parents;
    private readonly bool[] _isJoined;

    public Separation(Expression source, int dimension)
    {
        (_source, _rows) = (source, source.Rows[..^(2 * (source.Variables - dimension))]);
        (_meanings, _parents) = ([.. Enumerable.Range(0, source.Nodes)], [.. Enumerable.Range(0, source.Nodes)]);
        _isJoined = new bool[source.Nodes];
        for (var node = source.Leaves; node < source.Nodes; node++)
        {
            if (StepOf(node).Epigraph != Step.None)
                _meanings[StepOf(node).Epigraph] = node;
        }

        foreach (var row in _rows)
            _isJoined[_meanings[row]] = true;
        for (var node = source.Nodes - 1; node >= source.Leaves; node--)
        {
            if (!(_isJoined[node] |= !IsWeightedSum(StepOf(node))))
                continue;
            foreach (var operand in OperandsOf(node).Where(source.IsOwn))
                (_isJoined[operand], _parents[Root(operand)]) = (true, Root(node));
        }

        Groups = [.. Enumerable.Range(0, dimension).GroupBy(Root).Select(group => group.ToArray())];
    }

    public int[][] Groups { get; }

    /// <summary>The terms and rows of one group. Its inputs are the player's and then a zero, all held constant.</summary>
    public (Expression Expression, int[] Rows) Restrict(int[] variables)
    {
        var (root, zero) = (Root(variables[0]), variables.Length + _source.Inputs.Length);
        int[] rows = [.. Enumerable.Range(0, _rows.Length).Where(row => Root(_meanings[_rows[row]]) == root)];
        var isNeeded = NeededBy([_source.Cost, .. rows.Select(row => _rows[row])]);

        // A node that has none of the group's terms is left out, and so is a constant that is only added.
        var (steps, nodes) = (new List<Step>(), new int[_source.Nodes]);
        for (var node = 0; node < _source.Nodes; node++)
        {
            nodes[node] = node < _source.Variables ? Array.IndexOf(variables, node)
                : node < _source.Leaves ? node - _source.Variables + variables.Length
                : !isNeeded[node] ? Step.None
                : !_isJoined[node] ? Terms(StepOf(node))
                : Root(node) == root ? Copy(StepOf(node))
                : Step.None;
        }

        InputKind[] inputs = [.. Enumerable.Repeat(InputKind.Constant, _source.Inputs.Length + 1)];
        var cost = Term(_source.Cost) == Step.None ? zero : Term(_source.Cost);
        return (new Expression(variables.Length, inputs, [.. steps], cost, [.. rows.Select(row => New(_rows[row]))]), rows);

        int New(int node) => node == Step.None ? node : nodes[_meanings[node]];

        int Term(int node) => _source.IsOwn(node) ? New(node) : Step.None;

        int Copy(Step step) => Add(new Step(step.Op, New(step.X), New(step.Y), New(step.Test)));

        int Terms(Step step) => (step.Op, Term(step.X), Term(step.Y)) switch
        {
            (_, Step.None, Step.None) => Step.None,
            (Op.Add or Op.Subtract, var x, Step.None) => x,
            (Op.Add, Step.None, var y) => y,
            (Op.Subtract, Step.None, var y) => Add(new Step(Op.Negate, y)),
            _ => Copy(step),
        };

        int Add(Step step)
        {
            // Leaving terms out can make two operands one node, which the derivative rules do not allow.
            if (step.X == step.Y)
                step = step with { Y = Add(new Step(Op.Copy, step.Y)) };
            steps.Add(step);
            return zero + steps.Count;
        }
    }

    private bool[] NeededBy(int[] outputs)
    {
        var isNeeded = new bool[_source.Nodes];
        foreach (var output in outputs)
            isNeeded[_meanings[output]] = true;
        for (var node = _source.Nodes - 1; node >= _source.Leaves; node--)
        {
            foreach (var operand in isNeeded[node] ? OperandsOf(node) : [])
                isNeeded[operand] = true;
        }

        return isNeeded;
    }

    private Step StepOf(int node) => _source.Steps[node - _source.Leaves];

    private IEnumerable<int> OperandsOf(int node) =>
        new[] { StepOf(node).X, StepOf(node).Y, StepOf(node).Test }.Where(operand => operand != Step.None)
            .Select(operand => _meanings[operand]);

    private bool IsWeightedSum(Step step) => step.Op switch
    {
        Op.Copy or Op.Negate or Op.Add or Op.Subtract => true,
        Op.Multiply => !step.IsSquare && _source.IsOwn(step.X) != _source.IsOwn(step.Y),
        Op.Divide => !_source.IsOwn(step.Y),
        _ => false,
    };

    private int Root(int node)
    {
        while (_parents[node] != node)
            (_parents[node], node) = (_parents[_parents[node]], _parents[node]);
        return node;
    }
}
