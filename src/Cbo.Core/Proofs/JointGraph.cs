using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Model;

namespace Cbo.Proofs;

/// <summary>A number whose sign decides tests. A proof may take its three signs in turn, for all players at once.</summary>
/// <param name="Input">The input that holds the sign assumed: <see cref="Assuming"/> it, or zero for none.</param>
/// <param name="Value">The node of the number.</param>
/// <param name="Divisor">If there is one, the sign matters only where this node may be zero.</param>
internal readonly record struct JointSwitch(int Input, int Value, int Divisor = Step.None)
{
    public const int Shift = 2;

    public static double Assuming(int sign) => sign + Shift;
}

/// <summary>
/// Joins the tape and the players' programs again, into formulas of the whole profile. Equal nodes are one node, and each test
/// can be told its outcome.
/// </summary>
internal sealed class JointGraph
{
    // A longer sum is not looked into, since the cases of a test on it would be too many to try.
    private const int MostTerms = 16;

    private readonly int _variables;
    private readonly int[] _tapeNodes;

    // A variable's X is its place in the profile, and a constant's X is its input.
    private readonly List<(Step Step, LinearForm Form, bool IsNonNegative)> _nodes = [];
    private readonly Dictionary<Step, int> _known = [];
    private readonly Dictionary<double, int> _numbers = [];
    private readonly Dictionary<string, int> _assumptions = [];

    // Each node that reads an assumption, with the switch that it stands for.
    private readonly Dictionary<int, JointSwitch> _switches = [];

    public JointGraph(Tape tape, Domain[] domains)
    {
        (_variables, _tapeNodes) = (domains.Length, new int[tape.Length]);
        for (var position = 0; position < tape.Length; position++)
        {
            _tapeNodes[position] = position < _variables ? Leaf(Op.Variable, position, null, domains[position].Min >= 0)
                : tape.IsConstant(position, out _) ? Number(tape.ConstantAt(position))
                : Import(tape, tape.StepAt(position));
        }
    }

    /// <summary>The constants, and a zero for each assumption.</summary>
    public List<Interval> Inputs { get; } = [];

    /// <summary>The nodes of a player's cost, less its offset, and then of its constraints' excesses.</summary>
    public int[] Import(in PlayerPrograms programs, int firstVariable)
    {
        var source = programs.ToExpression();
        var nodes = new int[source.Nodes];
        for (var node = 0; node < source.Leaves; node++)
            nodes[node] = _tapeNodes[node < source.Variables ? firstVariable + node : programs.InputAt(node - source.Variables)];
        foreach (var (index, step) in source.Steps.Index())
        {
            var (x, y) = (nodes[step.X], nodes[step.Y == Step.None ? step.X : step.Y]);
            nodes[source.Leaves + index] = step.Op == Op.Select ? Add(Op.Select, x, y, nodes[step.Test]) : Apply(step.Op, x, y);
        }

        return [nodes[source.Cost], .. source.Rows.Select(row => nodes[row])];
    }

    /// <summary>What <see cref="Import(in PlayerPrograms, int)"/> gave, as an expression. Import all players first.</summary>
    public (Expression Expression, JointSwitch[] Switches) Extract(int[] outputs)
    {
        var isNeeded = new bool[_nodes.Count];
        Array.ForEach(outputs, Need);
        for (var node = _nodes.Count - 1; node >= 0; node--)
        {
            if (isNeeded[node] && _nodes[node].Step is { Op: not (Op.Variable or Op.Constant) } step)
                Array.ForEach([step.X, step.Y, step.Test], Need);
        }

        var (steps, places) = (new List<Step>(), new int[_nodes.Count]);
        foreach (var (node, (step, _, _)) in _nodes.Index().Where(each => isNeeded[each.Index]))
        {
            if (step.Op is not (Op.Variable or Op.Constant))
                steps.Add(new Step(step.Op, PlaceOf(step.X), PlaceOf(step.Y), PlaceOf(step.Test)));
            places[node] = step.Op == Op.Variable ? step.X
                : _variables + (step.Op == Op.Constant ? step.X : Inputs.Count + steps.Count - 1);
        }

        InputKind[] kinds = [.. Inputs.Select(_ => InputKind.Constant)];
        var switches = _switches.Where(each => isNeeded[each.Key]).OrderBy(each => each.Key)
            .Select(each => each.Value with { Value = PlaceOf(each.Value.Value), Divisor = PlaceOf(each.Value.Divisor) });
        var expression = new Expression(_variables, kinds, [.. steps], PlaceOf(outputs[0]), [.. outputs[1..].Select(PlaceOf)]);
        return (expression, [.. switches]);

        void Need(int node)
        {
            if (node != Step.None)
                isNeeded[node] = true;
        }

        int PlaceOf(int node) => node == Step.None ? node : places[node];
    }

    private int Import(Tape tape, Node step) => step.Op switch
    {
        Op.WeightedSum => tape.TermsOf(step).Select(term => Apply(Op.Multiply, Number(term.Weight), _tapeNodes[term.Variable]))
            .Aggregate((sum, term) => Apply(Op.Add, sum, term)),
        Op.Select => Add(Op.Select, _tapeNodes[step.B], _tapeNodes[step.C], _tapeNodes[step.A]),
        _ => Apply(step.Op, _tapeNodes[step.A], _tapeNodes[step.B]),
    };

    /// <summary>An operation of one operand ignores <paramref name="y"/>.</summary>
    private int Apply(Op op, int x, int y) => op switch
    {
        Op.Copy => x,
        Op.Sign => Add(op, Assumable(x).Node),
        Op.Multiply when x == y => Add(op, x),
        Op.Add or Op.Multiply => Add(op, Math.Min(x, y), Math.Max(x, y)),
        Op.Divide => Quotient(x, y),
        _ when op.IsComparison() => Add(op, Assumable(Add(Op.Subtract, x, y)).Node, Number(0)),
        _ => Add(op, x, op.Arity() > 1 ? y : Step.None),
    };

    /// <summary>The number itself, or the sign that is assumed for it; and a node that is zero if none is.</summary>
    private (int Node, int IsAssumed) Assumable(int value, int divisor = Step.None)
    {
        var (key, sign) = _nodes[value].Form.Normalized() ?? ($"{value}", 1);
        if (!_assumptions.TryGetValue(key, out var assumption))
        {
            Inputs.Add(0);
            _assumptions[key] = assumption = Leaf(Op.Constant, Inputs.Count - 1, null, isNonNegative: true);
        }

        var oriented = sign > 0 ? value : Add(Op.Negate, value);
        var node = Add(Op.Select, Add(Op.Subtract, assumption, Number(JointSwitch.Shift)), oriented, assumption);
        if (divisor == Step.None || !_switches.ContainsKey(node))
            _switches[node] = new JointSwitch(_nodes[assumption].Step.X, oriented, divisor);
        return (sign > 0 ? node : Add(Op.Negate, node), assumption);
    }

    /// <summary>
    /// A contest's shares a / (a + b) and b / (a + b) each range from 0 to 1 in every box around the origin, however small. But
    /// the one with the smaller numerator is at most a half, so the sign of a - b becomes a switch.
    /// </summary>
    private int Quotient(int dividend, int divisor)
    {
        var (quotient, terms) = (Add(Op.Divide, dividend, divisor), _nodes[divisor].Form.Terms);
        if (_nodes[dividend].Form.Terms is not [var (own, scale)] || scale.Contains(0) || !scale.IsKnown
            || !terms.Any(term => term.Node == own)
            || !terms.All(term => term is { Node: >= 0, Weight: { IsPoint: true, Low: > 0 } }
                && _nodes[term.Node].IsNonNegative))
            return quotient;

        var weight = terms.First(term => term.Node == own).Weight;
        foreach (var (other, otherWeight) in terms.Where(term => term.Node != own))
        {
            var lead = Add(Op.Subtract, Apply(Op.Multiply, Number(weight), own), Apply(Op.Multiply, Number(otherWeight), other));
            var (sign, isAssumed) = Assumable(lead, divisor);
            var isBehind = Add(Op.Select, Add(Op.LessOrEqual, sign, Number(0)), Number(0), isAssumed);
            var capped = Add(scale.Low > 0 ? Op.Min : Op.Max, quotient, Number(scale / (2 * weight)));
            quotient = Add(Op.Select, capped, quotient, isBehind);
        }

        return quotient;
    }

    private int Number(Interval value)
    {
        if (value.IsPoint && _numbers.TryGetValue(value.Low, out var known))
            return known;
        Inputs.Add(value);
        var form = value.IsPoint && double.IsFinite(value.Low) ? new LinearForm([(LinearForm.One, value)]) : null;
        var node = Leaf(Op.Constant, Inputs.Count - 1, form, value.Low >= 0);
        return value.IsPoint ? _numbers[value.Low] = node : node;
    }

    private int Leaf(Op kind, int index, LinearForm? form, bool isNonNegative)
    {
        _nodes.Add((new Step(kind, index), form ?? LinearForm.Of(_nodes.Count), isNonNegative));
        return _nodes.Count - 1;
    }

    private int Add(Op op, int x, int y = Step.None, int test = Step.None)
    {
        // The derivative rules take a step's two operands to be different nodes.
        var step = new Step(op, x, x == y ? Add(Op.Copy, y) : y, test);
        if (_known.TryGetValue(step, out var known))
            return known;
        var form = FormOf(step) is { Terms.Length: <= MostTerms } sum ? sum : LinearForm.Of(_nodes.Count);
        _nodes.Add((step, form, IsNonNegative(step)));
        return _known[step] = _nodes.Count - 1;
    }

    private LinearForm? FormOf(Step step)
    {
        var (x, y) = (_nodes[step.X].Form, step.Y == Step.None ? null : _nodes[step.Y].Form);
        return (step.Op, y) switch
        {
            (Op.Copy, _) => x,
            (Op.Negate, _) => -1 * x,
            (Op.Add, not null) => x + y,
            (Op.Subtract, not null) => x + (-1 * y),
            (Op.Multiply, not null) when x.Constant is { } factor => factor * y,
            (Op.Multiply, { Constant: { } factor }) => factor * x,
            (Op.Divide, { Constant: { IsZero: false } divisor }) => 1 / divisor * x,
            _ => null,
        };
    }

    /// <summary>Whether the step is sure not to be negative, wherever it is defined.</summary>
    private bool IsNonNegative(Step step) => step.IsSquare || step.Op switch
    {
        Op.Abs or Op.Sqrt or Op.Exp => true,
        Op.Copy or Op.Power => _nodes[step.X].IsNonNegative,
        Op.Add or Op.Multiply or Op.Divide or Op.Min => _nodes[step.X].IsNonNegative && _nodes[step.Y].IsNonNegative,
        Op.Max => _nodes[step.X].IsNonNegative || _nodes[step.Y].IsNonNegative,
        _ => false,
    };
}
