using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Search;

/// <summary>
/// Lists values of one variable that no sample would hit: where a test, a kink or a jump switches. Where the problem does not
/// show its switches, they are guessed: zero, round numbers and the rivals' values.
/// </summary>
/// <param name="profile">All players' strategies.</param>
internal sealed class ExactPoints(PlayerProblem problem, Domain[] domains, double[] profile)
{
    /// <summary>How many of a profile's first values are guesses.</summary>
    public const int MostRivals = 256;

    // A switch is found wherever its sign differs between neighbours of a grid with this many steps over the range.
    private const int GridSteps = 32;

    // Each step narrows a bracket sixfold or more, counted in doubles, of which there are 2^64.
    private const int MostSteps = 26;

    private const int MostRoots = 64, MostRoundDigits = 6;

    private readonly Block[] _switches = new Block[problem.SwitchCount];

    public static bool MayExist(PlayerProblem problem) => problem.SwitchCount > 0 || problem.HasUnlistedSwitches;

    /// <summary>The values of one coordinate at which a switch changes sign, with the others as in the point.</summary>
    public List<double> Roots(double[] point, int k)
    {
        List<double> roots = [];
        if (_switches.Length == 0)
            return roots;

        var (grid, block) = (GridOf(domains[k], point[k]), Points.Repeat(point));
        var table = new double[grid.Length, _switches.Length];
        for (var first = 0; first < grid.Length; first += Points.PerBlock)
        {
            Evaluate(block, k, grid.AsSpan(first, Math.Min(Points.PerBlock, grid.Length - first)));
            for (var i = first; i < Math.Min(grid.Length, first + Points.PerBlock); i++)
            {
                for (var s = 0; s < _switches.Length; s++)
                    table[i, s] = _switches[s][i - first];
            }
        }

        for (var s = 0; s < _switches.Length && roots.Count < MostRoots; s++)
        {
            for (var i = 1; i < grid.Length; i++)
            {
                var (before, after) = (table[i - 1, s], table[i, s]);
                if ((before == 0) != (after == 0))
                    roots.Add(grid[before == 0 ? i - 1 : i]);
                else if ((before < 0 && after > 0) || (before > 0 && after < 0))
                    roots.Add(Root(block, k, s, (grid[i - 1], before), (grid[i], after)));
            }
        }

        return [.. roots.Distinct()];
    }

    /// <summary>The likeliest come first.</summary>
    public IEnumerable<double> Guesses(double value, int k)
    {
        if (!problem.HasUnlistedSwitches)
            return [];

        var domain = domains[k];
        var near = Enumerable.Range(0, MostRoundDigits)
            .SelectMany(digits => Multiples(value, Decade(Math.Abs(value)) - digits, 1));
        var across = Multiples(domain.Middle, Decade(domain.Width) - 1, 50)
            .Concat(Multiples(domain.Middle, Decade(domain.Width) - 2, 500));
        return profile.Take(MostRivals).Prepend(0).Concat(near).Concat(across)
            .Where(guess => guess >= domain.Min && guess <= domain.Max).Distinct();
    }

    private static int Decade(double size) =>
        double.IsNormal(size) ? (int)Math.Floor(VectorMath.Log(size) / VectorMath.Log(10)) : 0;

    /// <summary>Multiples of a power of ten, this many on each side. Dividing gives 0.3 just as a user would write it.</summary>
    private static IEnumerable<double> Multiples(double centre, int decade, int each)
    {
        var power = Enumerable.Repeat(10.0, Math.Abs(decade)).Aggregate(1.0, (a, b) => a * b);
        var middle = Math.Round(decade < 0 ? centre * power : centre / power);
        return Enumerable.Range(-each, (2 * each) + 1).Select(i => decade < 0 ? (middle + i) / power : (middle + i) * power);
    }

    private static double[] GridOf(Domain domain, double value)
    {
        List<double> grid = [domain.Min, domain.Max, domain.Clamp(0), value];
        for (var i = 0; i <= GridSteps; i++)
            grid.Add(domain.Clamp(domain.From + (domain.Width * i / GridSteps)));
        for (var distance = domain.Width; distance < domain.Width * 1e9; distance *= 8)
            grid.AddRange(domain.Clamp(domain.From - distance), domain.Clamp(domain.To + distance));
        grid.Sort();
        return [.. grid.Distinct()];
    }

    // Doubles in their order as whole numbers. The map is its own inverse.
    private static long Ordered(long bits) => bits < 0 ? long.MinValue - bits : bits;

    /// <summary>Narrows a bracket to a zero or to neighbouring doubles, by the secant's guess and by even cuts at once.</summary>
    private double Root(Block[] block, int k, int s, (double At, double Value) low, (double At, double Value) high)
    {
        Span<double> trials = stackalloc double[Points.PerBlock];
        for (var step = 0; step < MostSteps && Math.BitIncrement(low.At) < high.At; step++)
        {
            var secant = low.At + ((high.At - low.At) * (low.Value / (low.Value - high.Value)));
            secant = double.IsFinite(secant) ? secant : low.At;
            (trials[0], trials[1], trials[2]) = (secant, Math.BitDecrement(secant), Math.BitIncrement(secant));
            Int128 from = Ordered(BitConverter.DoubleToInt64Bits(low.At)), to = Ordered(BitConverter.DoubleToInt64Bits(high.At));
            for (var cut = 1; cut <= 5; cut++)
                trials[2 + cut] = BitConverter.Int64BitsToDouble(Ordered((long)(from + ((to - from) * cut / 6))));

            Evaluate(block, k, trials);
            for (var lane = 0; lane < trials.Length; lane++)
            {
                var trial = (At: trials[lane], Value: _switches[s][lane]);
                if (trial.At <= low.At || trial.At >= high.At)
                    continue;
                if (trial.Value == 0)
                    return trial.At;
                (low, high) = trial.Value < 0 == low.Value < 0 ? (trial, high) : (low, trial);
            }
        }

        return Math.Abs(low.Value) <= Math.Abs(high.Value) ? low.At : high.At;
    }

    private void Evaluate(Block[] block, int k, ReadOnlySpan<double> values)
    {
        problem.Cancellation.ThrowIfCancellationRequested();
        for (var lane = 0; lane < values.Length; lane++)
            block[k] = block[k].WithElement(lane, values[lane]);
        problem.EvaluateSwitches(block, _switches);
    }
}
