using System.Globalization;
using Cbo.Files;
using Parlot;
using Parlot.Fluent;

namespace Cbo.Formulas.Syntax;

/// <summary>A constraint: one comparison or a chain of them, for each index of its loops.</summary>
internal sealed record ConstraintFormula(IReadOnlyList<Relation> Relations, IReadOnlyList<Loop> Loops);

/// <param name="Text">The comparison as it was written.</param>
internal sealed record Relation(string Text, Comparison Test);

/// <summary>The grammar of formulas. It recurses only into brackets, which <see cref="FormulaText"/> has counted.</summary>
internal static class FormulaParser
{
    private const string Operand = "a number, a name or '('";
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

    private static readonly Deferred<Expr> Formula = Deferred<Expr>();
    private static readonly Deferred<Expr> Value = Deferred<Expr>();
    private static readonly Parser<Token> Word = Tokens(Terms.Identifier(FormulaText.StartsName, FormulaText.ContinuesName));
    private static readonly Parser<Token> Name = Word.When(
        (_, word) => Limits.CheckedName(word.At, word.Text) == "if" || !Functions.IsKeyword(word.Text));
    private static readonly Parser<IReadOnlyList<Loop>> Loops;
    private static readonly Parser<IReadOnlyList<Loop>> LoopsAfterFor;

    static FormulaParser()
    {
        var formula = Formula.ElseError(Operand);
        var formulas = Separated(Symbol(","), formula);
        var arithmetic = Deferred<Expr>();

        var range = Name.ElseError("a range such as 'j in 1..n'")
            .AndSkip(Keyword("in").ElseError("'in'"))
            .And(arithmetic.ElseError(Operand))
            .And(ZeroOrMany(Symbol("‥").SkipAnd(arithmetic.ElseError(Operand)), 1))
            .And(ZeroOrMany(Keyword("if").SkipAnd(formula), 1))
            .Then((context, x) => x.Item3.Count > 0 || x.Item2 is Reference or CellReference
                ? new Loop(x.Item1.At, x.Item1.Text, x.Item2, Only(x.Item3), Only(x.Item4))
                : throw new ParseException("'..'", context.Scanner.Cursor.Position));
        var loops = ZeroOrMany(Keyword("for").SkipAnd(range), Limits.Locals + 1);
        Loops = loops.Then(Checked);
        LoopsAfterFor = range.And(loops).Then(x => Checked([x.Item1, .. x.Item2]));

        var close = Symbol(")").ElseError("an operator or ')'");
        var closeList = Symbol("]").ElseError("an operator or ']'");
        var number = Tokens(Capture(Terms.Number<double>(NumberOptions.AllowDecimalSeparator | NumberOptions.AllowExponent)));
        var call = Name.AndSkip(Symbol("(")).And(formulas).And(Loops).AndSkip(close).Then(x => CallOf(x.Item1, x.Item2, x.Item3));
        var reference = Name.And(ZeroOrMany(Symbol("[").SkipAnd(formulas).AndSkip(closeList)))
            .Then<Expr>(x => new Reference(x.Item1.At, x.Item1.Text, [.. x.Item2.SelectMany(indexes => indexes)]));
        var label = Symbol($"{FormulaText.LabelStart}").And(Literals.Pattern(c => c == FormulaText.LabelRest))
            .Then(x => x.Item1 with { Text = x.Item1.At.Snippet.Text.Substring(x.Item2.Offset, x.Item2.Length - 1).Trim() });
        var cell = OneOf(Symbol("(").SkipAnd(formula).AndSkip(close), call, reference)
            .And(ZeroOrMany(Symbol(".").SkipAnd(OneOf(Word, label).ElseError("a column's name"))))
            .Then(x => x.Item2.Aggregate(x.Item1, (row, column) => new CellReference(row, column.Text, column.At)));
        var atom = OneOf(number.Then(NumberOf), cell, label.Then<Expr>(text => new LabelLiteral(text.At, text.Text)));

        var raised = Literals.Pattern(Superscripts.Contains).Then((context, span) => NumberOf(new Token(
            LocationOf(context, span.Offset),
            string.Concat(span.ToString().Select(c => "0123456789-"[Superscripts.IndexOf(c)])))));
        var signed = ZeroOrMany(Symbol("+-")).And(atom.ElseError(Operand)).And(ZeroOrMany(raised, 1))
            .Then(x => new Signed(x.Item1, x.Item3 is [var exponent] ? new Power(x.Item2, exponent) : x.Item2));
        var power = Separated(Symbol("^"), signed).Then(TowerOf);
        var product = Chain(power, Symbol("*/"), (first, rest) =>
            new Product([first, .. rest.Select(link => link.Operand)], [false, .. rest.Select(link => link.Sign.Text == "/")]));
        arithmetic.Parser = Chain(product, Symbol("+-"), (first, rest) => new Sum([first, .. rest.Select(TermOf)]));
        var comparison = Chain(arithmetic, Symbol("<>≤≥≡≠"), ComparisonOf);
        var negation = ZeroOrMany(Keyword("not")).And(comparison)
            .Then(x => x.Item1.Aggregate(x.Item2, (test, not) => new Comparison(not.At, '≡', test, new Literal(not.At, 0))));
        var all = Separated(Keyword("and"), negation).Then(tests => JunctionOf(isAnd: true, tests));
        Formula.Parser = Separated(Keyword("or"), all).Then(tests => JunctionOf(isAnd: false, tests));

        Value.Parser = Symbol("[").And(Separated(Symbol(","), Value)).AndSkip(closeList)
            .Then<Expr>(x => new ListLiteral(x.Item1.At, [.. x.Item2]))
            .Or(Formula);
    }

    public static Expr ParseFormula(Snippet text) => Parse(Formula, text);

    /// <summary>A parameter's value: a formula, or a list of values in square brackets.</summary>
    public static Expr ParseValue(Snippet text) => Parse(Value, text);

    /// <summary>The <c>for</c> of a group or a variable, whose first "for" is the key.</summary>
    public static IReadOnlyList<Loop> ParseLoops(Snippet text) => Parse(LoopsAfterFor, text);

    public static Comprehension ParseComprehension(Snippet text) =>
        Parse(Formula.And(Loops).Then(x => new Comprehension(x.Item1, x.Item2)), text);

    /// <summary>A comprehension, or what may follow an <c>in</c>, which is short for <c>k for k in ...</c>.</summary>
    public static Comprehension ParseSet(Snippet text)
    {
        const string Member = "a member";
        var (first, last, loops) = Parse(
            Formula.And(ZeroOrMany(Symbol("‥").SkipAnd(Formula.ElseError(Operand)), 1)).And(Loops), text);
        return (last, loops) switch
        {
            (_, []) => new(new Reference(first.At, Member, []), [new Loop(first.At, Member, first, Only(last), null)]),
            ([], _) => new(first, loops),
            _ => throw loops[0].At.Error("A range takes no 'for'."),
        };
    }

    public static ConstraintFormula ParseConstraint(Snippet text)
    {
        var ((test, end), loops) = Parse(Formula.Then((context, test) => (test, context.Scanner.Cursor.Offset)).And(Loops), text);
        var links = test is ComparisonChain chain ? chain.Links : [test];
        if (Array.Find(links, link => link is not Comparison { Sign: '≤' or '≥' or '≡' }) is { } other)
            throw other.At.Error("A constraint compares two sides with <=, >= or ==.");

        // Each link's text runs from the sign before its own to the sign after it.
        return new ConstraintFormula(
            [.. links.Select((link, k) =>
            {
                var (from, to) = (k == 0 ? 0 : links[k - 1].At.Offset + 1, k + 1 < links.Length ? links[k + 1].At.Offset : end);
                var words = text.Text[from..to].TrimStart('=', '＝').Split(default(char[]), StringSplitOptions.RemoveEmptyEntries);
                return new Relation(string.Join(' ', words), (Comparison)link);
            })],
            loops);
    }

    private static T Parse<T>(Parser<T> parser, Snippet text)
    {
        var simple = FormulaText.Simplify(text);
        var context = new Context(text, simple);
        var result = new ParseResult<T>();
        try
        {
            var isParsed = parser.Parse(context, ref result);
            var end = context.Scanner.Cursor.Offset;
            return isParsed && simple.AsSpan(end).IsWhiteSpace()
                ? result.Value
                : throw FormulaText.Unexpected(text, simple, end, isParsed ? "an operator" : Operand);
        }
        catch (ParseException e)
        {
            throw FormulaText.Unexpected(text, simple, e.Position.Offset, e.Message);
        }
    }

    private static Location LocationOf(ParseContext context, int offset) => new(((Context)context).Source, offset);

    private static Parser<Token> Tokens(Parser<TextSpan> parser) => parser.Then((context, span) =>
    {
        var text = span.Span.TrimStart(' ');
        return new Token(LocationOf(context, span.Offset + span.Length - text.Length), Letters.Plain(text.ToString()));
    });

    private static Parser<Token> Symbol(string choices) => Terms.Pattern(choices.Contains, 1, 1)
        .Then((context, span) => new Token(LocationOf(context, span.Offset), span.ToString()));

    private static Parser<Token> Keyword(string keyword) => Word.When((_, word) => word.Text == keyword);

    private static Parser<Expr> Chain(Parser<Expr> operand, Parser<Token> sign, Func<Expr, IReadOnlyList<Link>, Expr> join) =>
        operand.And(ZeroOrMany(sign.And(operand).Then(x => new Link(x.Item1, x.Item2))))
            .Then(x => x.Item2.Count == 0 ? x.Item1 : join(x.Item1, x.Item2));

    private static Expr? Only(IReadOnlyList<Expr> optional) => optional is [var only] ? only : null;

    private static IReadOnlyList<Loop> Checked(IReadOnlyList<Loop> loops) => loops.Count switch
    {
        <= 1 => loops,
        <= Limits.Locals => Loop.WithTestsHoisted(loops),
        _ => throw Limits.Passed(loops[^1].At, "There are more 'for's in a row here", Limits.Locals),
    };

    private static Expr ComparisonOf(Expr first, IReadOnlyList<Link> rest)
    {
        Expr[] links = [.. rest.Select((link, k) =>
            new Comparison(link.Sign.At, link.Sign.Text[0], k == 0 ? first : rest[k - 1].Operand, link.Operand))];
        return links is [var only] ? only : new ComparisonChain(links);
    }

    private static Expr TermOf(Link link) => link.Sign.Text == "-" ? new Negation(link.Sign.At, link.Operand) : link.Operand;

    private static Expr JunctionOf(bool isAnd, IReadOnlyList<Expr> tests) =>
        tests is [var only] ? only : new Junction(isAnd, [.. tests]);

    private static Expr NumberOf(Token token) =>
        double.TryParse(token.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? new Literal(token.At, value)
            : throw token.At.Error($"'{Snippet.Brief(token.Text)}' is not a finite number.");

    private static Expr CallOf(Token name, IReadOnlyList<Expr> arguments, IReadOnlyList<Loop> loops) => (arguments, loops) switch
    {
        (_, []) => new Call(name.At, name.Text, [.. arguments]),
        ([var body], _) => Reduction.Of(name.At, name.Text, body, loops),
        _ => throw arguments[1].At.Error("A 'for' takes one formula before it, not several."),
    };

    /// <summary>Groups to the right, and a sign covers the whole power after it: -a^-b^c is -(a^-(b^c)).</summary>
    private static Expr TowerOf(IReadOnlyList<Signed> levels)
    {
        Expr? tower = null;
        foreach (var (signs, operand) in levels.Reverse())
        {
            tower = tower is null ? operand : new Power(operand, tower);
            if (signs.Count(sign => sign.Text == "-") % 2 == 1)
                tower = new Negation(signs[0].At, tower);
        }

        return tower!;
    }

    private sealed record Token(Location At, string Text);

    private sealed record Link(Token Sign, Expr Operand);

    private sealed record Signed(IReadOnlyList<Token> Signs, Expr Operand);

    private sealed class Context(Snippet source, string simple) : ParseContext(new Scanner(simple))
    {
        public Snippet Source { get; } = source;
    }
}
