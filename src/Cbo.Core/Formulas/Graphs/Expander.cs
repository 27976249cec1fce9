using System.Diagnostics;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Graphs;

/// <summary>Writes formulas out into a <see cref="Graph"/>. Their names must have passed the <see cref="NameChecker"/>.</summary>
internal sealed partial class Expander(IReadOnlyDictionary<string, Definition> definitions, Graph graph, StepBudget budget)
{
    private const int StepsPerMemory = 3;

    private readonly Dictionary<string, Datum> _data = [];

    // A context numbers a formula or a summand together with the values that it reads. Each is expanded once.
    private readonly Dictionary<object, int> _bareContexts = [];
    private readonly Dictionary<(int Context, Term Value), int> _contexts = [];
    private readonly Dictionary<int, Term> _formulas = [];

    /// <summary>Gives a variable its nodes, or a parameter the numbers that come from outside the text.</summary>
    public void Supply(string name, Datum datum) => _data[name] = datum;

    public Datum Parameter(ParameterDefinition parameter)
    {
        if (!_data.TryGetValue(parameter.Name, out var datum))
        {
            var value = parameter.Value
                ?? throw parameter.At.Error($"The numbers of '{parameter.Name}' did not come with the game.");
            _data[parameter.Name] = datum = DatumOf(value, $"The parameter '{parameter.Name}'");
        }

        return datum;
    }

    public Term Expand(Expr expr, Scope? scope)
    {
        budget.Begin(expr.At);
        budget.Descend(expr.At);
        var term = expr switch
        {
            Literal literal => literal.Value,
            Reference reference => Read(reference, scope),
            Call call => Invoke(call, scope),
            Negation => graph.Apply(Op.Negate, Expand(expr.Parts[0], scope)),
            Power => graph.Apply(Op.Power, Expand(expr.Parts[0], scope), Expand(expr.Parts[1], scope)),
            Sum => graph.Join(Op.Add, ExpandParts(expr, scope)),
            Product product => Multiply(product, scope),
            Comparison comparison => Compare(comparison, scope),
            Junction junction => Test(junction, scope),
            Reduction reduction => Reduce(reduction, scope),
            Mean mean => graph.Apply(Op.Divide, Expand(mean.Parts[0], scope), Expand(mean.Count, scope)),
            _ => throw new UnreachableException(),
        };
        budget.Ascend();
        return term;
    }

    /// <param name="what">The subject of the message if the formula is not a fixed number.</param>
    public double Number(Expr expr, Scope? scope, string what) => Expand(expr, scope) switch
    {
        { IsConstant: false } => throw expr.At.Error($"{what} can't depend on a variable."),
        { Value: double.NaN } => throw expr.At.Error($"{what} is not a number{Scope.Describe(scope)}."),
        var term => term.Value,
    };

    private Datum DatumOf(Expr value, string what) => value is ListLiteral
        ? Datum.List([.. value.Parts.Select(item => DatumOf(item, what))])
        : new Datum(Number(value, null, what));

    private Term[] ExpandParts(Expr expr, Scope? scope)
    {
        var terms = new Term[expr.Parts.Length];
        for (var i = 0; i < terms.Length; i++)
            terms[i] = Expand(expr.Parts[i], scope);
        return terms;
    }

    private Term Read(Reference reference, Scope? scope)
    {
        if (reference.Parts.Length == 0)
        {
            if (Scope.Find(scope, reference.Name) is { } local)
                return local;
            if (!definitions.TryGetValue(reference.Name, out var definition))
                return Math.PI;
            if (definition is FormulaDefinition formula)
                return Use(formula, []);
        }

        var datum = Select(reference, scope);
        return datum.Items is null ? datum.Term : throw reference.At.Error(reference.Parts.Length == 0
            ? $"'{reference.Name}' is a list, so it needs an index, as in {reference.Name}[1]."
            : $"'{reference.Name}' is a list of lists, so it needs another index.");
    }

    private Datum Select(Reference reference, Scope? scope)
    {
        var name = reference.Name;
        if (!_data.TryGetValue(name, out var datum))
        {
            datum = definitions[name] is ParameterDefinition parameter
                ? Parameter(parameter)
                : throw reference.At.Error($"The variable '{name}' can't be used in a parameter or a range.");
        }

        foreach (var part in reference.Parts)
        {
            var items = datum.Items ?? throw part.At.Error(part == reference.Parts[0]
                ? $"'{name}' is a single number, so it takes no index."
                : $"'{name}' does not take this many indexes.");
            var index = Whole(part, scope, "An index");
            if (index < datum.First || index - datum.First >= items.Length)
                throw part.At.Error($"'{name}' has no index {Limits.Text(index)}{Scope.Describe(scope)}: {Extent(datum)}.");
            datum = items[index - datum.First];
        }

        return datum;
    }

    private static string Extent(Datum list) => list.Items!.Length == 0
        ? "it is empty"
        : FormattableString.Invariant($"its indexes run from {list.First} to {list.First + list.Items.Length - 1}");

    private Term Invoke(Call call, Scope? scope)
    {
        if (definitions.GetValueOrDefault(call.Name) is FormulaDefinition { Arguments.Length: > 0 } formula)
            return Use(formula, ExpandParts(call, scope));

        switch (call.Name)
        {
            case "if":
                // A fixed test may guard an index that does not exist, so the other branch is left alone.
                var test = Expand(call.Parts[0], scope);
                var then = test.Is(0) ? test : Expand(call.Parts[1], scope);
                return graph.Select(test, then, test.IsConstant && !test.Is(0) ? test : Expand(call.Parts[2], scope));
            case "length":
                var list = (Reference)call.Parts[0];
                return Select(list, scope).Items?.Length
                    ?? throw list.At.Error($"'{list.Name}' is a single number here, not a list.");
            case "min" or "max":
                return graph.Join(call.Name == "min" ? Op.Min : Op.Max, ExpandParts(call, scope));
            default:
                return graph.Apply(Functions.OfOneNumber(call.Name)!.Value, Expand(call.Parts[0], scope));
        }
    }

    private Term Use(FormulaDefinition formula, Term[] arguments)
    {
        var context = ContextOf(formula);
        foreach (var argument in arguments)
            context = ContextOf(context, argument);
        if (_formulas.TryGetValue(context, out var known))
            return known;

        Scope? scope = null;
        for (var i = 0; i < arguments.Length; i++)
            scope = new Scope(formula.Arguments[i], arguments[i], scope);
        budget.Spend(StepsPerMemory);
        return _formulas[context] = Expand(formula.Body, scope);
    }

    private Term Multiply(Product product, Scope? scope)
    {
        var factors = ExpandParts(product, scope);
        var start = 0;
        for (var i = 1; i < factors.Length; i++)
        {
            if (product.Divides[i])
                (factors[i], start) = (graph.Apply(Op.Divide, graph.Join(Op.Multiply, factors.AsSpan(start..i)), factors[i]), i);
        }

        return graph.Join(Op.Multiply, factors.AsSpan(start));
    }

    private Term Compare(Comparison comparison, Scope? scope)
    {
        var (left, right) = (Expand(comparison.Parts[0], scope), Expand(comparison.Parts[1], scope));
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
            var next = Expand(junction.Parts[i], scope);
            if (junction.Parts[i] is not (Comparison or Junction))
                next = graph.Apply(Op.NotEqual, next, 0);
            result = junction.IsAnd ? graph.Select(result, next, 0) : graph.Select(result, 1, next);
        }

        return result;
    }

    private int ContextOf(object owner)
    {
        if (!_bareContexts.TryGetValue(owner, out var context))
            _bareContexts[owner] = context = _bareContexts.Count + _contexts.Count;
        return context;
    }

    private int ContextOf(int outer, Term value)
    {
        if (!_contexts.TryGetValue((outer, value), out var context))
        {
            budget.Spend(StepsPerMemory);
            _contexts[(outer, value)] = context = _bareContexts.Count + _contexts.Count;
        }

        return context;
    }
}
