using System.Diagnostics;
using System.Runtime.InteropServices;
using Cbo.Files;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

/// <summary>Writes formulas out into a <see cref="Graph"/>. Their names must have passed the <see cref="NameChecker"/>.</summary>
internal sealed partial class Expander(IReadOnlyDictionary<string, Definition> definitions, Graph graph, StepBudget budget)
{
    private const int StepsPerMemo = 3;

    // The operands of all the sums and products that are under way, innermost last.
    private readonly List<Term> _operands = [];

    // How many players are sure to write out the current subexpression as well. None are, within a choice or a loop.
    private int _followers;

    public Labels Labels { get; } = new();

    /// <summary>A formula that must come to a number, which may depend on variables.</summary>
    public Term Expand(Expr expr, Scope? scope) => TermOf(Evaluate(expr, scope), expr, scope);

    /// <summary>A player's objective.</summary>
    /// <param name="followers">How many members of its group come after it.</param>
    public Term ExpandObjective(Expr expr, Scope? scope, int followers)
    {
        _followers = followers;
        var objective = Expand(expr, scope);
        _followers = 0;
        return objective;
    }

    /// <param name="what">The subject of the message if the formula is not a fixed number.</param>
    public double Number(Expr expr, Scope? scope, string what) =>
        TermOf(Constant(expr, scope, what), expr, scope).Value;

    /// <summary>Lets go of all that was remembered about the graph.</summary>
    public void Forget()
    {
        _memos.Clear();
        _plans.Clear();
        _summands.Clear();
        _wholes.Clear();
        _indexValues.Clear();
        (_contexts, _partialSums) = ([], []);
    }

    /// <summary>A fixed number or a label.</summary>
    private Value Constant(Expr expr, Scope? scope, string what) => Evaluate(expr, scope) switch
    {
        { IsNode: true } => throw expr.At.Error($"{what} can't depend on a variable."),
        { IsLabel: false, Number: double.NaN } => throw expr.At.Error($"{what} is not a number{Labels.Describe(scope)}."),
        var value => value,
    };

    private Value Evaluate(Expr expr, Scope? scope)
    {
        budget.Begin(expr.At);
        budget.Descend(expr.At);
        var followers = _followers;
        if (followers > 0 && expr is Junction or Call { Name: "if" })
            _followers = 0;
        Value value = expr switch
        {
            Reference reference => Read(reference, scope),
            CellReference cell => Read(cell, scope),
            Literal literal => literal.Value,
            Product product => Multiply(product, scope),
            Sum => JoinParts(Reducer.Sum, expr, scope),
            Negation => graph.Apply(Op.Negate, Expand(expr.Parts[0], scope)),
            Call call => Invoke(call, scope),
            Power => graph.Apply(Op.Power, Expand(expr.Parts[0], scope), Expand(expr.Parts[1], scope)),
            Comparison comparison => Compare(comparison, scope),
            Junction junction => Test(junction, scope),
            Reduction reduction => Reduce(reduction, scope),
            Mean mean => graph.Apply(Op.Divide, Expand(mean.Parts[0], scope), Expand(mean.Count, scope)),
            LabelLiteral label => Labels.ValueOf(label.Text),
            _ => throw new UnreachableException(),
        };
        budget.Ascend();
        _followers = followers;
        return value;
    }

    private Term TermOf(Value value, Expr expr, Scope? scope) =>
        value.IsLabel ? NumberOfLabel(value, expr.At, scope) : value.Term;

    /// <summary>Equal only for values that a formula can't tell apart, even in exact arithmetic.</summary>
    private long IdentityOf(Value value, bool isRecurring = false) => value.IsRounded
        ? ((Value)new Term(isRecurring ? graph.RepresentativeOf(value.Term) : graph.NodeOf(value.Term))).Key
        : Labels.IdentityOf(value);

    /// <summary>Fails, but for a cell that is a number with more digits than are kept.</summary>
    private double NumberOfLabel(Value label, Location at, Scope? scope) => Labels.ColumnOf(label) is { IsRow: false } column
        ? column.Data!.Number(label.Row)
        : throw at.Error($"{Labels.Quote(label)} is a label, not a number{Labels.Describe(scope)}.");

    private Span<Term> OperandsFrom(int first) => CollectionsMarshal.AsSpan(_operands)[first..];

    /// <summary>Takes the newest operands away, and gives back what was made of them.</summary>
    private Term Replace(int first, Term result)
    {
        CollectionsMarshal.SetCount(_operands, first);
        return result;
    }

    /// <returns>Where the parts start among the operands.</returns>
    private int ExpandParts(Expr expr, Scope? scope)
    {
        var first = _operands.Count;
        foreach (var part in expr.Parts)
            _operands.Add(Expand(part, scope));
        return first;
    }

    private Term JoinParts(Reducer reducer, Expr expr, Scope? scope)
    {
        var first = ExpandParts(expr, scope);
        return Replace(first, graph.Join(reducer, OperandsFrom(first)));
    }

    private Value Invoke(Call call, Scope? scope)
    {
        if (definitions.GetValueOrDefault(call.Name) is FormulaDefinition { Arguments.Length: > 0 } formula)
            return Use(formula, call, scope);
        if (call.Name == "if")
            return Choose(call, scope);
        if (call.Name == "length")
            return Length(call.Parts[0], scope);
        if (Reduction.ReducerOf(call.Name) is { } reducer)
            return call.Parts.Length > 1 ? JoinParts(reducer, call, scope) : ReduceWhole(reducer, call, scope);
        Term first = Expand(call.Parts[0], scope);
        return call.Parts is [_, var second] ? graph.Call(call.Name, first, Expand(second, scope)) : graph.Call(call.Name, first);
    }

    /// <summary>A fixed test may guard an index that does not exist, so the other branch is left alone.</summary>
    private Value Choose(Call call, Scope? scope) => Expand(call.Parts[0], scope) switch
    {
        { IsConstant: false } test =>
            graph.Select(test, ExpandGuarded(call.Parts[1], scope), ExpandGuarded(call.Parts[2], scope)),
        { Value: double.NaN } undefined => undefined,
        var test => Evaluate(call.Parts[graph.Holds(test) ? 1 : 2], scope),
    };

    private Term Multiply(Product product, Scope? scope)
    {
        var first = ExpandParts(product, scope);
        return Replace(first, Multiply(product, OperandsFrom(first)));
    }

    private Term Multiply(Product product, Span<Term> factors)
    {
        var start = 0;
        for (var i = 1; i < factors.Length; i++)
        {
            if (product.Divides[i])
                (factors[i], start) = (graph.Apply(Op.Divide, graph.Join(Reducer.Product, factors[start..i]), factors[i]), i);
        }

        return graph.Join(Reducer.Product, factors[start..]);
    }

    private Term Compare(Comparison comparison, Scope? scope)
    {
        var (first, second) = (comparison.Parts[0], comparison.Parts[1]);
        var (a, b) = (Evaluate(first, scope), Evaluate(second, scope));

        // Ids may mix numbers and labels. But a label against a number that is written out is text where a number belongs.
        if ((a.IsLabel || b.IsLabel) && comparison.Sign is '≡' or '≠'
            && !(a.IsNode || b.IsNode || first is Literal || second is Literal))
        {
            CheckWrittenLabel(a, b, first.At);
            CheckWrittenLabel(b, a, second.At);
            return (a.Key == b.Key) == (comparison.Sign == '≡') ? 1 : 0;
        }

        var (left, right) = (TermOf(a, first, scope), TermOf(b, second, scope));
        return comparison.Sign switch
        {
            '<' => graph.Apply(Op.Less, left, right),
            '>' => graph.Apply(Op.Less, right, left),
            '≤' => graph.Apply(Op.LessOrEqual, left, right),
            '≥' => graph.Apply(Op.LessOrEqual, right, left),
            '≡' => graph.Apply(Op.Equal, left, right),
            _ => graph.Apply(Op.NotEqual, left, right),
        };
    }

    /// <summary>Reads from the left, and a test that settles the matter hides those after it.</summary>
    private Term Test(Junction junction, Scope? scope)
    {
        var settled = junction.IsAnd ? 0.0 : 1.0;
        Term result = 1 - settled;
        for (var i = 0; i < junction.Parts.Length && !result.Is(settled); i++)
        {
            var next = ExpandGuarded(junction.Parts[i], scope, isGuarded: !result.IsConstant);
            if (junction.Parts[i] is not (Comparison or Junction))
                next = graph.Apply(Op.NotEqual, next, 0);
            result = junction.IsAnd ? graph.Select(result, next, 0) : graph.Select(result, 1, next);
        }

        return result;
    }
}
