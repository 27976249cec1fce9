using System.Runtime.InteropServices;

namespace Cbo.Formulas.Graphs;

/// <summary>
/// One operation. Unused operands repeat A. A variable's A is its place in the profile; a constant's bits are A and B, and
/// C is its <see cref="Term.Node"/>; a weighted sum has B terms, from A on, whose weights are right to the relative
/// <see cref="Radius"/> C.
/// </summary>
internal readonly record struct Node(Op Op, int A, int B, int C)
{
    public double Constant => BitConverter.Int64BitsToDouble(((long)A << 32) | (uint)B);

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;
}

[StructLayout(LayoutKind.Sequential, Pack = sizeof(int))]
internal readonly record struct WeightedVariable(double Weight, int Variable)
{
    /// <summary>The weight, with the error that the sum allows it.</summary>
    public Term WeightIn(Node sum, int place) => sum.C == 0
        ? Weight
        : Term.Rounded(Weight, Math.BitIncrement(Math.Abs(Weight) * Radius.ValueOf(sum.C)), (long)place << 33);
}

/// <summary>
/// All of a game's arithmetic as one graph of scalars. Constants are folded, equal nodes are one node, and operands come
/// before their users, so that nothing needs recursion to read it.
/// </summary>
internal sealed class Graph(StepBudget budget)
{
    private const int StepsPerNode = 6;
    private const int StepsPerTerm = 2;
    private const int LargestUnrolledPower = 64;

    private readonly ChunkedList<Entry> _entries = new();
    private readonly ChunkedList<WeightedVariable> _terms = new();

    // For each node of a constant that is not exact, its error.
    private readonly Dictionary<int, int> _errors = [];

    // The node that stands for all the rounded constants with these bits in the arguments of recurrences.
    private readonly Dictionary<long, int> _representatives = [];

    // Most nodes are the first to use one of their operands, and are found from there without a cache miss. The others are
    // found by open addressing over node numbers plus one. A Dictionary would hold every node a second time.
    private int[] _table = new int[128];
    private int _tableCount;

    public int Count => _entries.Count;

    public int VariableCount { get; private set; }

    /// <summary>False once rounding may have decided a test among constants, and so which formula this is.</summary>
    public bool IsFaithful { get; private set; } = true;

    public Node this[int node] => _entries[node].Node;

    public Owners OwnersOf(int node) => _entries[node].Owners;

    public Term TermOf(int node) => this[node] switch
    {
        { Op: not Op.Constant } => new Term(node),
        { C: -1 } exact => exact.Constant,
        var rounded => new Term(rounded.C, BitConverter.DoubleToInt64Bits(rounded.Constant), _errors[node]),
    };

    public WeightedVariable TermOf(Node weightedSum, int k) => _terms[weightedSum.A + k];

    public bool IsVariable(Term term) => !term.IsConstant && this[term.Node].Op == Op.Variable;

    public int NodeOf(Term term)
    {
        if (!term.IsConstant)
            return term.Node;
        var node = Intern(new Node(Op.Constant, (int)(term.Bits >> 32), (int)term.Bits, term.Node), Owners.None);
        if (!term.IsExact)
            _errors[node] = Math.Max(term.Error, _errors.GetValueOrDefault(node));
        return node;
    }

    /// <summary>
    /// One node for all the rounded constants with these bits. A recurrence that branches stays small only if it takes
    /// S*up*down and S*down*up for one argument, though nothing proves that they are.
    /// </summary>
    public int RepresentativeOf(Term rounded)
    {
        var node = NodeOf(rounded);
        _representatives.TryAdd(rounded.Bits, node);
        IsFaithful &= _representatives[rounded.Bits] == node;
        return _representatives[rounded.Bits];
    }

    /// <summary>Whether a constant counts as true.</summary>
    public bool Holds(Term test) => (test.IsExact ? test : Apply(Op.NotEqual, test, 0)).Value != 0;

    public Term AddVariable(int player) => new(Append(new Node(Op.Variable, VariableCount++, 0, 0), Owners.Only(player)));

    public Term Apply(Op op, Term a) =>
        op == Op.Negate && !a.IsConstant && this[a.Node].Op == Op.Negate ? new Term(this[a.Node].A) : Make(op, a, a, a);

    public Term Apply(Op op, Term a, Term b) => op switch
    {
        Op.Add or Op.Multiply or Op.Min or Op.Max when a.Is(op.Identity()) => b,
        Op.Add or Op.Multiply or Op.Min or Op.Max when b.Is(op.Identity()) => a,
        Op.Divide when b.IsExact && double.IsPow2(b.Value) && double.IsNormal(1 / b.Value) =>
            Apply(Op.Multiply, a, 1 / b.Value),
        Op.Power when b.Is(0.5) => Apply(Op.Sqrt, a),
        Op.Power when b.IsExact && double.IsInteger(b.Value) && Math.Abs(b.Value) is > 0 and <= LargestUnrolledPower =>
            b.Value > 0 ? WholePower(a, (int)b.Value) : Apply(Op.Divide, 1, WholePower(a, -(int)b.Value)),
        _ => Make(op, a, b, a),
    };

    public Term Select(Term test, Term then, Term otherwise) => test switch
    {
        { IsConstant: false } => Make(Op.Select, test, then, otherwise),
        { Value: double.NaN } => test,
        _ => Holds(test) ? then : otherwise,
    };

    /// <summary>One node for a whole sum, which spares a network three nodes for each link. Equal ones are not merged.</summary>
    /// <param name="error">The largest <see cref="Term.RelativeError"/> of the weights.</param>
    public Term WeightedSum(ReadOnlySpan<WeightedVariable> terms, double error)
    {
        if (terms is [{ Weight: 1 } only] && error == 0)
            return new Term(only.Variable);
        budget.Keep(StepsPerTerm * terms.Length);
        var (node, owners) = (new Node(Op.WeightedSum, _terms.Count, terms.Length, Radius.Of(error)), Owners.None);
        foreach (var term in terms)
        {
            _terms.Add(term);
            owners = owners.With(OwnersOf(term.Variable));
        }

        return new Term(Append(node, owners));
    }

    /// <summary>The node, but a weighted sum that has one of the player's variables is spelt out in plain operations.</summary>
    public Node AsSeenBy(int player, int id)
    {
        var node = this[id];
        for (var k = 0; node.Op == Op.WeightedSum && k < node.B; k++)
        {
            if (OwnersOf(TermOf(node, k).Variable).First == player)
                return this[SpellOut(node, node.A, node.B).Node];
        }

        return node;
    }

    /// <summary>Just the players on whose variables a node depends, or null if that takes too many visits.</summary>
    public HashSet<int>? PlayersUnder(int root, int mostVisits)
    {
        HashSet<int> players = [], seen = [root];
        var pending = new Stack<int>([root]);
        while (pending.TryPop(out var id))
        {
            var node = this[id];
            if (node.Op == Op.Variable)
                players.Add(OwnersOf(id).First);
            for (var k = 0; k < (node.Op == Op.WeightedSum ? node.B : node.Op.Arity()); k++)
            {
                if ((node.Op == Op.WeightedSum ? TermOf(node, k).Variable : node[k]) is var operand && seen.Add(operand))
                    pending.Push(operand);
            }

            if (seen.Count > mostVisits)
                return null;
        }

        return players;
    }

    /// <summary>Lets the memory go, once all that is needed is on tapes.</summary>
    public void Clear()
    {
        _entries.Clear();
        _terms.Clear();
        _errors.Clear();
        _representatives.Clear();
        (_table, _tableCount) = (new int[128], 0);
    }

    private Term SpellOut(Node sum, int first, int count) => count == 1
        ? Apply(Op.Multiply, _terms[first].WeightIn(sum, first), new Term(_terms[first].Variable))
        : Apply(Op.Add, SpellOut(sum, first, count / 2), SpellOut(sum, first + (count / 2), count - (count / 2)));

    private Term WholePower(Term a, int exponent)
    {
        if (exponent == 1)
            return a;
        var half = WholePower(a, exponent / 2);
        var square = Apply(Op.Multiply, half, half);
        return exponent % 2 == 0 ? square : Apply(Op.Multiply, square, a);
    }

    private Term Make(Op op, Term a, Term b, Term c)
    {
        if (a.IsConstant && b.IsConstant)
            return Fold(op, a, b);
        var node = new Node(op, NodeOf(a), NodeOf(b), NodeOf(c));
        var owners = node.A == node.B ? OwnersOf(node.A) : OwnersOf(node.A).With(OwnersOf(node.B));
        return new Term(Intern(node, op == Op.Select ? owners.With(OwnersOf(node.C)) : owners));
    }

    private Term Fold(Op op, Term a, Term b)
    {
        if (Folding.Exactly(op, a, b) is { } result)
            return result;
        IsFaithful = false;
        return ScalarOps.Apply(op, a.Value, b.Value, a.Value);
    }

    private int Intern(Node node, Owners owners)
    {
        // A node takes the first free place among its operands, so a search that meets a free one has failed.
        for (var i = node.Op.Arity() - 1; i >= 0; i--)
        {
            var firstUser = _entries[node[i]].FirstUser;
            if (firstUser == 0)
            {
                var created = Append(node, owners);
                return _entries[node[i]].FirstUser = created;
            }

            if (this[firstUser] == node)
                return firstUser;
        }

        var slot = SlotOf(node);
        if (_table[slot] != 0)
            return _table[slot] - 1;
        _table[slot] = Append(node, owners) + 1;
        if (++_tableCount > _table.Length / 2)
            GrowTable();
        return Count - 1;
    }

    private int Append(Node node, Owners owners)
    {
        if (node.Op != Op.Variable)
            budget.Keep(StepsPerNode);
        return _entries.Add(new Entry { Node = node, Owners = owners });
    }

    private void GrowTable()
    {
        var old = _table;
        _table = new int[4 * old.Length];
        foreach (var entry in old)
        {
            if (entry != 0)
                _table[SlotOf(this[entry - 1])] = entry;
        }
    }

    private int SlotOf(Node node)
    {
        var mask = _table.Length - 1;
        var slot = HashCode.Combine((int)node.Op, node.A, node.B, node.C) & mask;
        while (_table[slot] != 0 && this[_table[slot] - 1] != node)
            slot = (slot + 1) & mask;
        return slot;
    }

    private struct Entry
    {
        public Node Node;
        public Owners Owners;
        public int FirstUser;
    }
}
