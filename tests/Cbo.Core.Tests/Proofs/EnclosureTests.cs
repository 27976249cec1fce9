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
    public void Each_function_encloses_its_values_wherever_it_is_defined()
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
                foreach (var value in ((double[])[ScalarOps.Apply(op, a, b, 0), Reference(op, a, b)]).Where(double.IsFinite))
                {
                    Assert.True(
                        enclosure[2].Contains(value) && enclosure.ContinuityOf(2) != Continuity.Undefined,
                        $"{op}({a}, {b}) = {value} is not in [{enclosure[2].Low}, {enclosure[2].High}]");
                }
            }
        }
    }

    /// <summary>The platform's own functions, which are right to about one unit in the last place.</summary>
    private static double Reference(Op op, double a, double b) => op switch
    {
        Op.Exp => Math.Exp(a),
        Op.Log => Math.Log(a),
        Op.Log2 => Math.Log2(a),
        Op.Log10 => Math.Log10(a),
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tan => Math.Tan(a),
        Op.Tanh => Math.Tanh(a),
        Op.Atan => Math.Atan(a),
        Op.Power => Math.Pow(a, b),
        _ => double.NaN,
    };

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
