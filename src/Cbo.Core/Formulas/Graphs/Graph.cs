using System.Runtime.InteropServices;

namespace Cbo.Formulas.Graphs;

/// <summary>
/// One operation. Unused operands repeat A. A variable's A is its place in the profile; a constant's bits are A and B; a
/// weighted sum has B terms, from A on.
/// </summary>
internal readonly record struct Node(Op Op, int A, int B, int C)
{
    public double Constant => BitConverter.Int64BitsToDouble(((long)A << 32) | (uint)B);

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;
}

[StructLayout(LayoutKind.Sequential, Pack = sizeof(int))]
internal readonly record struct WeightedVariable(double Weight, int Variable);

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

    // Most nodes are the first to use one of their operands, and are found from there without a cache miss. The others are
    // found by open addressing over node numbers plus one. A Dictionary would hold every node a second time.
    private int[] _table = new int[128];
    private int _tableCount;

    public int Count => _entries.Count;

    public int VariableCount { get; private set; }

    public Node this[int node] => _entries[node].Node;

    public Owners OwnersOf(int node) => _entries[node].Owners;

    public Term TermOf(int node) => this[node] is { Op: Op.Constant } constant ? constant.Constant : new Term(node);

    public WeightedVariable TermOf(Node weightedSum, int k) => _terms[weightedSum.A + k];

    public bool IsVariable(Term term) => !term.IsConstant && this[term.Node].Op == Op.Variable;

    public int NodeOf(Term term) =>
        term.IsConstant ? Intern(new Node(Op.Constant, (int)(term.Bits >> 32), (int)term.Bits, 0), Owners.None) : term.Node;

    public Term AddVariable(int player) => new(Append(new Node(Op.Variable, VariableCount++, 0, 0), Owners.Only(player)));

    public Term Apply(Op op, Term a) =>
        op == Op.Negate && !a.IsConstant && this[a.Node].Op == Op.Negate ? new Term(this[a.Node].A) : Make(op, a, a, a);

    public Term Apply(Op op, Term a, Term b) => op switch
    {
        Op.Add or Op.Multiply or Op.Min or Op.Max when a.Is(op.Identity()) => b,
        Op.Add or Op.Multiply or Op.Min or Op.Max when b.Is(op.Identity()) => a,
        Op.Divide when b.IsConstant && double.IsPow2(b.Value) && double.IsNormal(1 / b.Value) =>
            Apply(Op.Multiply, a, 1 / b.Value),
        Op.Power when b.Is(0.5) => Apply(Op.Sqrt, a),
        Op.Power when b.IsConstant && double.IsInteger(b.Value) && Math.Abs(b.Value) is > 0 and <= LargestUnrolledPower =>
            b.Value > 0 ? WholePower(a, (int)b.Value) : Apply(Op.Divide, 1, WholePower(a, -(int)b.Value)),
        _ => Make(op, a, b, a),
    };

    public Term Select(Term test, Term then, Term otherwise) => test switch
    {
        { IsConstant: false } => Make(Op.Select, test, then, otherwise),
        { Value: double.NaN } => test,
        { Value: 0 } => otherwise,
        _ => then,
    };

    /// <summary>One node for a whole sum, which spares a network three nodes for each link. Equal ones are not merged.</summary>
    public Term WeightedSum(ReadOnlySpan<WeightedVariable> terms)
    {
        if (terms is [{ Weight: 1 } only])
            return new Term(only.Variable);
        budget.Keep(StepsPerTerm * terms.Length);
        var (node, owners) = (new Node(Op.WeightedSum, _terms.Count, terms.Length, 0), Owners.None);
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
                return this[SpellOut(node.A, node.B).Node];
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
        (_table, _tableCount) = (new int[128], 0);
    }

    private Term SpellOut(int first, int count) => count == 1
        ? Apply(Op.Multiply, _terms[first].Weight, new Term(_terms[first].Variable))
        : Apply(Op.Add, SpellOut(first, count / 2), SpellOut(first + (count / 2), count - (count / 2)));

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
        if (a.IsConstant && b.IsConstant && c.IsConstant)
            return ScalarOps.Apply(op, a.Value, b.Value, c.Value);
        var node = new Node(op, NodeOf(a), NodeOf(b), NodeOf(c));
        var owners = node.A == node.B ? OwnersOf(node.A) : OwnersOf(node.A).With(OwnersOf(node.B));
        return new Term(Intern(node, op == Op.Select ? owners.With(OwnersOf(node.C)) : owners));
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
