using System.Runtime.InteropServices;
using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Programs;

/// <summary>
/// Cuts out of the graph the nodes that depend on one player's variables, and writes them as a program over lanes.
/// </summary>
/// <remarks>
/// In a chain of sums, products, minima or maxima, the operands that the player can't influence are joined into one input.
/// They are joined in the graph, from the top of the chain down, so that players share most of those nodes too: the rivals'
/// totals of n players take O(n) operations a round, and none of them ever contains the player's own term.
/// </remarks>
/// <param name="inputs">Gets the nodes that each program reads, one program after another.</param>
internal sealed class ProgramExtractor(Graph graph, StepBudget budget, ChunkedList<int> inputs)
{
    private const int NotOwn = -1;

    private readonly CodeWriter _writer = new();
    private readonly List<OwnNode> _own = [];
    private readonly Stack<(int Id, Node Node)> _pending = [];

    // For each node: the extraction that last visited it, and its place in _own then.
    private readonly ChunkedList<(int Visit, int Place)> _marks = new();
    private int _visit;
    private int _player;
    private int _firstInput;

    /// <summary>The program of a cost, less its offset: the terms at its top that the player can't influence.</summary>
    public (LaneCode Code, Term Offset) Cost(int player, int firstVariable, int dimension, Term cost)
    {
        Start(player);
        if (!Collect(cost))
            return (_writer.Finish([Input(0)], dimension), cost);

        At(cost.Node).Scale = 1;
        var offset = GatherChains();
        Write(firstVariable);
        return (_writer.Finish([Plain(ValueOf(cost.Node))], dimension), offset);
    }

    /// <summary>The program of the candidates that the player affects, or null if none. The others are removed.</summary>
    public LaneCode? Constraints(int player, int firstVariable, int dimension, List<int> candidates, List<Term> excesses)
    {
        Start(player);
        candidates.RemoveAll(candidate => !Collect(excesses[candidate]));
        if (candidates.Count == 0)
            return null;

        GatherChains();
        Write(firstVariable);
        return _writer.Finish([.. candidates.Select(candidate => Plain(ValueOf(excesses[candidate].Node)))], dimension);
    }

    private void Start(int player)
    {
        (_player, _visit, _firstInput) = (player, _visit + 1, inputs.Count);
        _marks.Extend(graph.Count);
        _own.Clear();
    }

    private void Push(int node)
    {
        _pending.Push((node, graph.AsSeenBy(_player, node)));
        _marks.Extend(graph.Count);
    }

    private bool IsOwn(int node) => _marks[node].Visit == _visit && _marks[node].Place != NotOwn;

    private bool NeedsVisit(int node) => _marks[node].Visit != _visit && graph.OwnersOf(node).MayInclude(_player);

    private ref OwnNode At(int node) => ref CollectionsMarshal.AsSpan(_own)[_marks[node].Place];

    /// <summary>Lists the own nodes under a root, operands first, and counts their uses. False if the root is not own.</summary>
    private bool Collect(Term root)
    {
        if (root.IsConstant)
            return false;
        if (NeedsVisit(root.Node))
            Push(root.Node);
        while (_pending.TryPeek(out var top))
        {
            var (id, node) = top;
            var arity = node.Op.Arity();
            var next = 0;
            while (next < arity && !NeedsVisit(node[next]))
                next++;
            if (next < arity)
            {
                Push(node[next]);
                continue;
            }

            budget.Spend(2);
            var isOwn = node.Op == Op.Variable;
            for (var i = 0; i < arity; i++)
                isOwn |= CountUse(node[i]);
            _marks[_pending.Pop().Id] = (_visit, isOwn ? _own.Count : NotOwn);
            if (isOwn)
                _own.Add(new OwnNode(id, node, ChainOf(node.Op)?.Identity() ?? 0));
        }

        return CountUse(root.Node);
    }

    private bool CountUse(int node)
    {
        if (!IsOwn(node))
            return false;
        At(node).Uses++;
        return true;
    }

    private static Op? ChainOf(Op op) => op switch
    {
        Op.Add or Op.Negate => Op.Add,
        Op.Multiply or Op.Min or Op.Max => op,
        _ => null,
    };

    /// <summary>Hands each chain's foreign operands to its head, or to the offset, which is returned.</summary>
    private Term GatherChains()
    {
        for (var place = _own.Count - 1; place >= 0; place--)
        {
            var (own, node) = (_own[place], _own[place].Node);
            var chain = ChainOf(node.Op);
            var isNegated = own.IsNegated ^ (node.Op == Op.Negate);
            for (var i = 0; i < node.Op.Arity(); i++)
            {
                if (IsOwn(node[i]))
                {
                    // A node with other users must keep its value, so chains and the offset stop at it.
                    ref var operand = ref At(node[i]);
                    if (operand.Uses > 1)
                        continue;
                    operand.Scale = own.Scale * LinearFactor(node, i);
                    if (chain is not null && chain == ChainOf(operand.Node.Op))
                        (operand.Head, operand.IsNegated) = (own.Head, isNegated);
                }
                else if (chain is { } op)
                {
                    var term = isNegated ? graph.Apply(Op.Negate, graph.TermOf(node[i])) : graph.TermOf(node[i]);

                    // Constants often differ between players, and would stop them sharing the joins that follow.
                    ref var head = ref At(own.Head);
                    ref var joined = ref term.IsConstant ? ref head.Constant : ref head.Foreign;
                    joined = graph.Apply(op, joined, term);
                }
            }
        }

        Term offset = 0;
        foreach (ref var own in CollectionsMarshal.AsSpan(_own))
        {
            if (own.Head != own.Id || ChainOf(own.Node.Op) is not { } op)
                continue;
            own.Foreign = graph.Apply(op, own.Foreign, own.Constant);
            if (op == Op.Add && double.IsNormal(own.Scale))
                (offset, own.Foreign) = (graph.Apply(Op.Add, offset, graph.Apply(Op.Multiply, own.Scale, own.Foreign)), 0);
        }

        return offset;
    }

    /// <summary>The constant by which a node multiplies this operand, or NaN if it does anything else to it.</summary>
    private double LinearFactor(Node node, int operand) => node.Op switch
    {
        Op.Add => 1,
        Op.Negate => -1,
        Op.Multiply when graph.TermOf(node[1 - operand]) is { IsConstant: true } factor => factor.Value,
        Op.Divide when operand == 0 && graph.TermOf(node.B) is { IsConstant: true } divisor => 1 / divisor.Value,
        _ => double.NaN,
    };

    private void Write(int firstVariable)
    {
        foreach (ref var own in CollectionsMarshal.AsSpan(_own))
        {
            var node = own.Node;
            var chain = ChainOf(node.Op);
            own.Value = node.Op switch
            {
                Op.Variable => new Signed(new Operand(OperandKind.Point, node.A - firstVariable)),
                Op.Negate => ValueOf(node.A) with { IsNegated = !ValueOf(node.A).IsNegated },
                _ when chain is null => WritePlain(node),
                _ when IsOwn(node.A) && IsOwn(node.B) => WriteLink(node.Op, ValueOf(node.A), ValueOf(node.B)),
                _ => ValueOf(IsOwn(node.A) ? node.A : node.B),
            };
            if (chain is { } op && !own.Foreign.Is(op.Identity()))
                own.Value = WriteLink(Quickest(op, own.Foreign), own.Value, new Signed(Input(own.Foreign)));
        }
    }

    private static Op Quickest(Op op, Term b) =>
        !b.IsConstant || double.IsNaN(b.Value) ? op : op switch { Op.Min => Op.AtMost, Op.Max => Op.AtLeast, _ => op };

    private Signed WritePlain(Node node)
    {
        var arity = node.Op.Arity();
        var a = Plain(ValueOf(node.A));
        var b = arity > 1 ? Plain(ValueOf(node.B)) : a;
        return new Signed(_writer.Write(node.Op, a, b, arity > 2 ? Plain(ValueOf(node.C)) : a));
    }

    private Signed WriteLink(Op op, Signed a, Signed b) => op switch
    {
        Op.Add when a.IsNegated == b.IsNegated => new(_writer.Write(op, a.Operand, b.Operand), a.IsNegated),
        Op.Add when a.IsNegated => new(_writer.Write(Op.Subtract, b.Operand, a.Operand)),
        Op.Add => new(_writer.Write(Op.Subtract, a.Operand, b.Operand)),
        Op.Multiply => new(_writer.Write(op, a.Operand, b.Operand), a.IsNegated != b.IsNegated),
        _ => new(_writer.Write(op, Plain(a), Plain(b))),
    };

    private Signed ValueOf(int node) => IsOwn(node) ? At(node).Value : new Signed(Input(new Term(node)));

    private Operand Plain(Signed value) =>
        value.IsNegated ? _writer.Write(Op.Negate, value.Operand, value.Operand) : value.Operand;

    /// <summary>Equal numbers get separate inputs, so that chance does not give like players different code.</summary>
    private Operand Input(Term term) => new(OperandKind.Input, inputs.Add(graph.NodeOf(term)) - _firstInput);

    /// <summary>A value whose negation is put off, since a later sum can often absorb it.</summary>
    private readonly record struct Signed(Operand Operand, bool IsNegated = false);

    private struct OwnNode(int id, Node node, double identity)
    {
        public readonly int Id = id;
        public readonly Node Node = node;
        public int Uses;

        /// <summary>The top of this node's chain, and whether the node counts negatively there.</summary>
        public int Head = id;
        public bool IsNegated;

        /// <summary>The constant factor with which this node adds to the cost, or NaN if it does not simply add.</summary>
        public double Scale = double.NaN;

        /// <summary>At a head, the chain's operands that the player can't influence.</summary>
        public Term Foreign = identity;
        public Term Constant = identity;

        public Signed Value;
    }
}
