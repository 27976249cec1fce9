namespace Cbo.Formulas.Graphs;

/// <summary>
/// One operation. Unused operands repeat A. A variable's A is its place in the profile; a constant's bits are A and B.
/// </summary>
internal readonly record struct Node(Op Op, int A, int B, int C)
{
    public double Constant => BitConverter.Int64BitsToDouble(((long)A << 32) | (uint)B);

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;
}

/// <summary>
/// All of a game's arithmetic as one graph of scalars. Constants are folded, equal nodes are one node, and operands come
/// before their users, so that nothing needs recursion to read it.
/// </summary>
internal sealed class Graph(StepBudget budget)
{
    private const int StepsPerNode = 6;
    private const int LargestUnrolledPower = 64;

    private Node[] _nodes = new Node[64];
    private Owners[] _owners = new Owners[64];

    // Most nodes are the first to use their newest operand, and are found from there without a cache miss.
    private int[] _firstUsers = new int[64];

    // The others: open addressing over node numbers plus one. A Dictionary would hold every node a second time.
    private int[] _table = new int[128];
    private int _tableCount;

    public int Count { get; private set; }

    public int VariableCount { get; private set; }

    public Node this[int node] => _nodes[node];

    public Owners OwnersOf(int node) => _owners[node];

    public Term TermOf(int node) => _nodes[node].Op == Op.Constant ? _nodes[node].Constant : new Term(node);

    public int NodeOf(Term term) =>
        term.IsConstant ? Intern(new Node(Op.Constant, (int)(term.Bits >> 32), (int)term.Bits, 0), Owners.None) : term.Node;

    public Term AddVariable(int player) => new(Append(new Node(Op.Variable, VariableCount++, 0, 0), Owners.Only(player)));

    public Term Apply(Op op, Term a) =>
        op == Op.Negate && !a.IsConstant && _nodes[a.Node].Op == Op.Negate ? new Term(_nodes[a.Node].A) : Make(op, a, a, a);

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
        var owners = _owners[node.A].With(_owners[node.B]);
        return new Term(Intern(node, op == Op.Select ? owners.With(_owners[node.C]) : owners));
    }

    private int Intern(Node node, Owners owners)
    {
        var newest = node.Op == Op.Constant ? -1 : Math.Max(node.A, Math.Max(node.B, node.C));
        if (newest >= 0 && _firstUsers[newest] == 0)
        {
            var created = Append(node, owners);
            return _firstUsers[newest] = created;
        }

        if (newest >= 0 && _nodes[_firstUsers[newest]] == node)
            return _firstUsers[newest];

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
        if (Count == _nodes.Length)
        {
            Array.Resize(ref _nodes, 2 * Count);
            Array.Resize(ref _owners, 2 * Count);
            Array.Resize(ref _firstUsers, 2 * Count);
        }

        (_nodes[Count], _owners[Count]) = (node, owners);
        return Count++;
    }

    private void GrowTable()
    {
        var old = _table;
        _table = new int[4 * old.Length];
        foreach (var entry in old)
        {
            if (entry != 0)
                _table[SlotOf(_nodes[entry - 1])] = entry;
        }
    }

    private int SlotOf(Node node)
    {
        var mask = _table.Length - 1;
        var slot = HashCode.Combine((int)node.Op, node.A, node.B, node.C) & mask;
        while (_table[slot] != 0 && _nodes[_table[slot] - 1] != node)
            slot = (slot + 1) & mask;
        return slot;
    }
}
