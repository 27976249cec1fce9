using System.Numerics;
using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Proofs;

namespace Cbo.Tests.Proofs;

public class EnclosureTests
{
    // Every double is a whole multiple of 2 to the minus this.
    private const int FractionBits = 1074;

    public static TheoryData<string> Functions =>
        [.. Enum.GetNames<Op>()[(int)Op.Sqrt..(int)Op.Add], nameof(Op.Power), nameof(Op.Atan2), nameof(Op.Mod)];

    [Fact]
    public void Arithmetic_encloses_the_exact_result()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var ((x, a), (y, b)) = (Draw(random, decades: 300), Draw(random, decades: 300));
            var one = BigInteger.One << FractionBits;
            AssertEncloses(x + y, Exact(a) + Exact(b), one);
            AssertEncloses(x - y, Exact(a) - Exact(b), one);
            AssertEncloses(x * y, Exact(a) * Exact(b), one * one);
            AssertEncloses(Interval.Square(x), Exact(a) * Exact(a), one * one);
            if (!y.Contains(0))
                AssertEncloses(x / y, Exact(a) * Math.Sign(b), Exact(Math.Abs(b)));
        }
    }

    [Fact]
    public void Each_function_encloses_its_computed_values_wherever_it_is_defined()
    {
        var (random, enclosure) = (new Random(2), new NaturalEnclosure());
        Op[] others = [Op.Subtract, Op.AtMost, Op.AtLeast];
        foreach (var op in Enum.GetValues<Op>().Where(op => op is > Op.Copy and < Op.Select).Except(others))
        {
            enclosure.Load(new Expression(2, [], [op.Arity() == 1 ? new Step(op, 0) : new Step(op, 0, 1)], Cost: 2, []), []);
            for (var trial = 0; trial < 5000; trial++)
            {
                var ((x, a), (y, b)) = (Draw(random, decades: 3), Draw(random, decades: 2));
                enclosure.Evaluate([x, y]);
                if (ScalarOps.Apply(op, a, b, 0) is var value && double.IsFinite(value))
                {
                    Assert.True(
                        enclosure[2].Contains(value) && enclosure.ContinuityOf(2) != Continuity.Undefined,
                        $"{op}({a}, {b}) = {value} is not in [{enclosure[2].Low}, {enclosure[2].High}]");
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Functions))]
    public void Each_function_encloses_a_value_of_a_hundred_digits(string name)
    {
        var (op, random, compared) = (Enum.Parse<Op>(name), new Random(3), 0);
        for (var trial = 0; trial < 400; trial++)
        {
            // A single point leaves the least room for error.
            var ((x, a), (y, b)) = (Draw(random, decades: op is Op.Sin or Op.Cos or Op.Tan ? 6 : 2), Draw(random, decades: 1));
            (x, a) = trial % 4 == 0 && Math.Round(a) + (a * 1e-9) is var nearWhole ? (nearWhole, nearWhole) : (x, a);
            if (Precise.Apply(op, a, b) is not { } exact)
                continue;
            Interval[] ranges = [Interval.Apply(op, a, b), Interval.Apply(op, x, y)];
            foreach (var range in ranges.Where(range => range.IsKnown))
            {
                Assert.True(exact.IsIn(range), $"{op}({a:r}, {b:r}) is not in [{range.Low:r}, {range.High:r}]");
                compared++;
            }

            if (Interval.Apply(op, a, b) is { IsKnown: true } point)
                Assert.InRange(point.High - point.Low, 0, op == Op.Tan ? double.PositiveInfinity : 1e-12 * (1 + point.Magnitude));
        }

        Assert.InRange(compared, 100, 800);
    }

    /// <summary>Random trees of operations on constants and on variables, which often cancel.</summary>
    [Fact]
    public void Folded_constants_and_the_tape_enclose_their_exact_values()
    {
        var (random, compared) = (new Random(4), 0);
        Op[] ops = [Op.Add, Op.Add, Op.Multiply, Op.Divide, Op.Negate, Op.Sqrt, Op.Log, Op.Sin, Op.Power, Op.Max, Op.Less];
        double[] numbers = [0.1, 0.3, -0.4, 1, 2, 3, 1e16, -1e16, 1e-9];
        for (var trial = 0; trial < 3000; trial++)
        {
            var budget = new StepBudget(memory: 1 << 20);
            budget.Begin(default);
            var graph = new Graph(budget);
            double[] profile = [numbers[random.Next(numbers.Length)], numbers[random.Next(numbers.Length)]];
            Term[] variables = [graph.AddVariable(0), graph.AddVariable(1)];
            var ((root, exact), wanted) = (Grow(depth: 4), new ChunkedList<int>());
            wanted.Add(graph.NodeOf(root));
            var (tape, positions) = Tape.Record(graph, wanted);
            if (exact is not null && tape.IsFaithful && tape.Enclose(profile)[positions[0]] is { IsKnown: true } range)
            {
                Assert.True(exact.Value.IsIn(range), $"trial {trial}");
                compared++;
            }

            (Term, Precise?) Grow(int depth)
            {
                if (depth == 0 || random.Next(4) == 0)
                {
                    var k = random.Next(profile.Length + numbers.Length);
                    return k < 2 ? (variables[k], profile[k]) : (numbers[k - 2], numbers[k - 2]);
                }

                var (op, (left, x), (right, y)) = (ops[random.Next(ops.Length)], Grow(depth - 1), Grow(depth - 1));
                return (op.Arity() == 1 ? graph.Apply(op, left) : graph.Apply(op, left, right),
                    x is null || y is null ? null : Precise.Apply(op, x.Value, y.Value));
            }
        }

        Assert.InRange(compared, 1500, 3000);
    }

    /// <summary>A range and a number in it. Many ranges are single points, and many ends are whole numbers.</summary>
    private static (Interval Range, double Inside) Draw(Random random, int decades)
    {
        var first = Number();
        var second = random.Next(3) == 0 ? first : Number();
        var range = Interval.Hull(first, second);
        return (range, random.Next(2) == 0 ? second : Math.Clamp(Number(), range.Low, range.High));

        double Number() => random.Next(4) == 0
            ? random.Next(-3, 4)
            : ((2 * random.NextDouble()) - 1) * Math.Pow(10, random.Next(-decades, decades + 1));
    }

    private static BigInteger Exact(double value) => value == 0
        ? 0
        : (new BigInteger(Math.ScaleB(value, 52 - Math.ILogB(value))) << (FractionBits + Math.ILogB(value))) >> 52;

    private static void AssertEncloses(Interval range, BigInteger numerator, BigInteger denominator) => Assert.True(
        (double.IsNegativeInfinity(range.Low) || Exact(range.Low) * denominator <= numerator << FractionBits)
        && (double.IsPositiveInfinity(range.High) || Exact(range.High) * denominator >= numerator << FractionBits),
        $"[{range.Low}, {range.High}]");
}
