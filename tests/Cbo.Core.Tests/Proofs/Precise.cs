using System.Numerics;
using Cbo.Formulas;
using Cbo.Formulas.Graphs;

namespace Cbo.Tests.Proofs;

/// <summary>A number with a fixed point and 150 decimals, and functions by their series. It shares no code with cbo's.</summary>
internal readonly record struct Precise(BigInteger Units)
{
    private const int Bits = 512;

    // Stirling's series is right to 50 digits from here on, with this many terms. Its error is smooth, so differences keep that.
    private const int StirlingStart = 60, StirlingTerms = 20;

    // The bits that the series may lose.
    private static readonly BigInteger Slack = BigInteger.One << 128;

    private static readonly Precise Pi = 4 * Atan(1), LogOfTwo = 2 * Artanh(1 / (Precise)3), Step = Math.ScaleB(1, -70);
    private static readonly Precise[] Bernoulli = BernoulliNumbers();

    private int Sign => Units.Sign;

    private double Rough => Math.ScaleB((double)(Units >> (Bits - 64)), -64);

    public static implicit operator Precise(double value) => new(value == 0
        ? 0
        : new BigInteger(Math.ScaleB(value, 52 - Math.ILogB(value))) << (Bits - 52 + Math.ILogB(value)));

    public static Precise operator +(Precise a, Precise b) => new(a.Units + b.Units);

    public static Precise operator -(Precise a, Precise b) => new(a.Units - b.Units);

    public static Precise operator -(Precise a) => new(-a.Units);

    public static Precise operator *(Precise a, Precise b) => new(a.Sign * b.Sign * (BigInteger.Abs(a.Units * b.Units) >> Bits));

    public static Precise operator /(Precise a, Precise b) => new((a.Units << Bits) / b.Units);

    /// <returns>Null where the function is undefined, or too large or small for a fixed point.</returns>
    public static Precise? Apply(Op op, Precise x, Precise y) => op switch
    {
        _ when Math.Abs(x.Rough) > 1e17 || Math.Abs(y.Rough) > 1e17 => (Precise?)null,
        Op.Add => x + y,
        Op.Negate => -x,
        Op.Multiply => x * y,
        Op.Divide when Math.Abs(y.Rough) > 1e-17 => x / y,
        Op.Max => (x - y).Sign > 0 ? x : y,
        Op.Less when BigInteger.Abs((x - y).Units) > Slack => (x - y).Sign < 0 ? 1 : 0,
        Op.Sqrt when x.Rough > 0 => Sqrt(x),
        Op.Exp when Math.Abs(x.Rough) < 60 => Exp(x),
        Op.Expm1 when Math.Abs(x.Rough) < 60 => Exp(x) - 1,
        Op.Log when x.Rough > 0 => Log(x),
        Op.Log2 when x.Rough > 0 => Log(x) / LogOfTwo,
        Op.Log10 when x.Rough > 0 => Log(x) / Log(10),
        Op.Log1p when x.Rough > -1 => Log(1 + x),
        Op.Power when x.Rough > 0 && Math.Abs((y * Log(x)).Rough) < 60 => Exp(y * Log(x)),
        Op.Power when x.Rough < 0 && (y - y.Rough).Sign == 0 && double.IsInteger(y.Rough) =>
            Apply(op, -x, y) * (double.IsEvenInteger(y.Rough) ? 1 : -1),
        Op.Sin => Sin(x),
        Op.Cos => Sin(x + (Pi / 2)),
        Op.Tan => Sin(x) / Sin(x + (Pi / 2)),
        Op.Tanh when Math.Abs(x.Rough) < 60 => 1 - (2 / (Exp(2 * x) + 1)),
        Op.Atan => Atan(x),
        Op.Atan2 when Math.Abs(x.Rough) > 1e-6 => 2 * Atan((Sqrt((x * x) + (y * y)) - y) / x),
        Op.Mod when y.Sign != 0 => new Precise(((x.Units % y.Units) + y.Units) % y.Units),
        Op.Erf when Math.Abs(x.Rough) < 9 => Erf(x),
        Op.NormalCdf when Math.Abs(x.Rough) < 12 => (1 + Erf(x / Sqrt(2))) / 2,
        Op.NormalPdf when Math.Abs(x.Rough) < 12 => Exp(-x * x / 2) / Sqrt(2 * Pi),
        Op.LogGamma when x.Rough > 1e-6 => LogGamma(x),
        Op.Digamma when x.Rough > 1e-6 => (LogGamma(x + Step) - LogGamma(x)) / Step,
        Op.Trigamma when x.Rough > 1e-6 => (LogGamma(x + (2 * Step)) - (2 * LogGamma(x + Step)) + LogGamma(x)) / Step / Step,
        _ => null,
    };

    public bool IsIn(Interval range) =>
        (double.IsNegativeInfinity(range.Low) || ((Precise)range.Low).Units <= Units + Slack)
        && (double.IsPositiveInfinity(range.High) || ((Precise)range.High).Units >= Units - Slack);

    /// <summary>Adds up terms, each of which is divided by a whole number, until they vanish.</summary>
    private static Precise Series(Precise term, Precise ratio, Func<int, int> shrink, Func<int, int> divisor)
    {
        BigInteger sum = 0;
        for (var n = 0; term.Sign != 0; term = new((term * ratio).Units / shrink(++n)))
            sum += term.Units / divisor(n);
        return new(sum);
    }

    private static Precise Exp(Precise x) => x.Sign < 0 ? 1 / Exp(-x) : Series(1, x, n => n, _ => 1);

    private static Precise Artanh(Precise x) => Series(x, x * x, _ => 1, n => (2 * n) + 1);

    private static Precise Log(Precise x)
    {
        var octaves = (int)(x.Units + (x.Units / 2)).GetBitLength() - Bits - 1;
        var rest = new Precise(x.Units >> octaves);
        return (octaves * LogOfTwo) + (2 * Artanh((rest - 1) / (rest + 1)));
    }

    private static Precise Sqrt(Precise x)
    {
        Precise root = Math.Sqrt(x.Rough);
        for (var step = 0; step < 12; step++)
            root = (root + (x / root)) / 2;
        return root;
    }

    private static Precise Sin(Precise x)
    {
        var angle = new Precise(x.Units % (2 * Pi).Units);
        return Series(angle, -angle * angle, n => 2 * n * ((2 * n) + 1), _ => 1);
    }

    private static Precise Atan(Precise x) => Math.Abs(x.Rough) > 0.2
        ? 2 * Atan(x / (1 + Sqrt(1 + (x * x))))
        : Series(x, -x * x, _ => 1, n => (2 * n) + 1);

    private static Precise Erf(Precise x) => 2 * Series(x, -x * x, n => n, n => (2 * n) + 1) / Sqrt(Pi);

    private static Precise LogGamma(Precise x)
    {
        Precise product = 1;
        for (var k = 0; k < StirlingStart; k++)
            (product, x) = (product * x, x + 1);
        var (sum, power) = (((x - 0.5) * Log(x)) - x + (Log(2 * Pi) / 2) - Log(product), x);
        for (var k = 1; k <= StirlingTerms; k++, power *= x * x)
            sum += Bernoulli[2 * k] / (2 * k * ((2 * k) - 1)) / power;
        return sum;
    }

    /// <summary>Each makes a sum of the earlier ones, times binomial coefficients, come to zero.</summary>
    private static Precise[] BernoulliNumbers()
    {
        List<Precise> numbers = [1];
        for (var m = 1; m <= 2 * StirlingTerms; m++)
        {
            var (sum, binomial) = (BigInteger.Zero, BigInteger.One);
            for (var k = 0; k < m; binomial = binomial * (m + 1 - k) / ++k)
                sum += binomial * numbers[k].Units;
            numbers.Add(new(-sum / (m + 1)));
        }

        return [.. numbers];
    }
}
