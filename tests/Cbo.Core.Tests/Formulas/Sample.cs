using System.Globalization;
using CsCheck;

namespace Cbo.Tests.Formulas;

/// <summary>A random formula for player i of a group: its text, and a plain evaluator of it.</summary>
internal sealed record Sample(string Text, Func<Sample.State, double> Evaluate)
{
    public const int Players = 7;

    /// <summary>Every kind of operation, but on small whole numbers, where no order of evaluation can round.</summary>
    public static Gen<Sample> Exact { get; } = Tree(4, isExact: true);

    /// <summary>Smooth functions too, arranged so that they don't magnify rounding errors much.</summary>
    public static Gen<Sample> Smooth { get; } = Tree(3, isExact: false);

    public string GameText => $$"""
        constraints = ["sum({{Text}} for i in 3..3) <= 1"]
        [[players]]
        for = "i in 1..{{Players}}"
        variables.q = {}
        minimize = "{{Text}}"
        """;

    public override string ToString() => Text;

    private static Gen<Sample> Tree(int depth, bool isExact, bool isInLoop = false)
    {
        var leaf = Gen.OneOf(
            Gen.Int[-2, 3].Select(k => new Sample($"({k.ToString(CultureInfo.InvariantCulture)})", _ => k)),
            Gen.Const(new Sample("q[i]", s => s.Q[s.I - 1])),
            Gen.Int[1, Players].Select(k => new Sample($"q[{k}]", s => s.Q[k - 1])),
            Gen.OneOf(isInLoop ? new Sample("(j)", s => s.J) : new("(i)", s => s.I), new Sample("q[i]", s => s.Q[s.I - 1])),
            Gen.Const(isInLoop ? new Sample("q[j]", s => s.Q[s.J - 1]) : new Sample("q[1]", s => s.Q[0])));
        if (depth == 0)
            return leaf;

        var part = Tree(depth - 1, isExact, isInLoop);
        var sum = Gen.Select(part, part, part, (a, b, c) =>
            new Sample($"({a} - {b} + {c})", s => a.Evaluate(s) - b.Evaluate(s) + c.Evaluate(s)));
        var twice = Gen.Select(part, part, (a, b) =>
            new Sample($"({a} - 2*({a} + {b}))", s => a.Evaluate(s) - (2 * (a.Evaluate(s) + b.Evaluate(s)))));
        var choice = Gen.Select(leaf, part, part, (test, a, b) =>
            new Sample($"if({test}, {a}, {b})", s => If(test.Evaluate(s), a.Evaluate(s), b.Evaluate(s))));
        var unary = Gen.Select(Gen.OneOf(isExact ? ExactUnary() : SmoothUnary()), part, (op, a) =>
            new Sample(op.Form.Replace("A", a.Text), s => op.Apply(a.Evaluate(s))));
        var binary = Gen.Select(Gen.OneOf(isExact ? ExactBinary() : SmoothBinary()), part, part, (op, a, b) =>
            new Sample(op.Form.Replace("A", a.Text).Replace("B", b.Text), s => op.Apply(a.Evaluate(s), b.Evaluate(s))));
        var loop = Loop(Tree(depth - 1, isExact, isInLoop: true));
        return Gen.Frequency((1, leaf), (2, sum), (1, twice), (1, choice), (3, unary), (4, binary), (2, loop));
    }

    private static Gen<Sample> Loop(Gen<Sample> bodies)
    {
        (string Text, Func<State, double> Holds)[] filters =
        [
            ("", _ => 1), (" if j != i", s => Truth(s.J != s.I)), (" if j < i", s => Truth(s.J < s.I)),
            (" if 3 <= j and j != i", s => Truth(s.J >= 3 && s.J != s.I)), (" if j == i", s => Truth(s.J == s.I)),
            (" if j > i", s => Truth(s.J > s.I)), (" if j <= 2.5", s => Truth(s.J <= 2)),
            (" if j <= q[i]", s => Compare(s.J, s.Q[s.I - 1], (a, b) => a <= b)),
        ];
        (string Name, double Empty, Func<double, double, double> Join)[] reductions =
            [("sum", 0, (a, b) => a + b), ("min", double.PositiveInfinity, Math.Min), ("max", double.NegativeInfinity, Math.Max)];
        return Gen.Select(bodies, Gen.OneOf(filters), Gen.OneOf(reductions), Gen.Int[1, 3], Gen.Int[2, Players],
            (body, filter, reduction, from, to) => new Sample(
                $"max(-9, min(9, {reduction.Name}({body} for j in {from}..{to}{filter.Text})))",
                s => Math.Clamp(Enumerable.Range(from, to - from + 1).Select(j => s with { J = j })
                    .Select(inner => If(filter.Holds(inner), body.Evaluate(inner), reduction.Empty))
                    .Aggregate(reduction.Empty, reduction.Join), -9, 9)));
    }

    private static (string Form, Func<double, double> Apply)[] ExactUnary() =>
    [
        ("(-A)", a => -a), ("abs(A)", Math.Abs), ("sign(A)", a => double.IsNaN(a) ? a : Math.Sign(a)),
        ("floor(A/3)", a => Math.Floor(a / 3)), ("(A/2)", a => a / 2), ("(A^2)", a => a * a),
        ("floor(sqrt(A))", a => Math.Floor(Math.Sqrt(a))), ("(not A)", a => If(a, 0, 1)),
    ];

    private static (string Form, Func<double, double, double> Apply)[] ExactBinary() =>
    [
        ("(A*B)", (a, b) => a * b), ("(3*A*B)", (a, b) => 3 * a * b),
        ("(A + B)", (a, b) => a + b), ("(-A - B)", (a, b) => -a - b),
        ("min(A, B)", Math.Min), ("max(A, B)", Math.Max),
        ("(A < B)", (a, b) => Compare(a, b, (x, y) => x < y)), ("(A >= B)", (a, b) => Compare(a, b, (x, y) => x >= y)),
        ("(A == B)", (a, b) => Compare(a, b, (x, y) => x == y)), ("(A != B)", (a, b) => Compare(a, b, (x, y) => x != y)),
        ("(A and B)", (a, b) => If(a, If(b, 1, 0), 0)), ("(A or B)", (a, b) => If(a, 1, If(b, 1, 0))),
    ];

    private static (string Form, Func<double, double> Apply)[] SmoothUnary() =>
    [
        ("sin(A)", Math.Sin), ("cos(A)", Math.Cos), ("tanh(A)", Math.Tanh), ("tan(tanh(A))", a => Math.Tan(Math.Tanh(a))),
        ("exp(-abs(A))", a => Math.Exp(-Math.Abs(a))), ("log(1 + A^2)", a => Math.Log(1 + (a * a))), ("(A/7)", a => a / 7),
        ("((2 + abs(A))^-3)", a => Math.Pow(2 + Math.Abs(a), -3)), ("((1 + A^2)^0.5)", a => Math.Sqrt(1 + (a * a))),
    ];

    private static (string Form, Func<double, double, double> Apply)[] SmoothBinary() =>
    [
        ("(A*B)", (a, b) => a * b), ("(0.3*A - B)", (a, b) => (0.3 * a) - b), ("(A/(1 + B^2))", (a, b) => a / (1 + (b * b))),
        ("((1 + abs(A))^sin(B))", (a, b) => Math.Pow(1 + Math.Abs(a), Math.Sin(b))), ("min(A, B)", Math.Min),
    ];

    private static double Truth(bool holds) => holds ? 1 : 0;

    private static double If(double test, double a, double b) => double.IsNaN(test) ? test : test != 0 ? a : b;

    private static double Compare(double a, double b, Func<double, double, bool> holds) =>
        double.IsNaN(a) || double.IsNaN(b) ? double.NaN : Truth(holds(a, b));

    internal sealed record State(double[] Q, int I, int J = 0);
}
