using System.Runtime.CompilerServices;
using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>How hard a <see cref="GlobalSearch"/> looks. With no passes, it only descends from where it starts.</summary>
/// <param name="Passes">Rounds of sampling, each around the best move so far.</param>
/// <param name="Samples">Points in each pass.</param>
/// <param name="Basins">Further basins that each pass descends into, though their samples are not the best.</param>
/// <param name="WideRestarts">Descents with large populations over the whole range, which see through ripples.</param>
internal readonly record struct MultistartOptions(int Passes, int Samples, int Basins, int WideRestarts)
{
    /// <summary>In games of more variables than these, each player's search is cut back, to keep the total in hand.</summary>
    public const int SmallGame = 64, MediumGame = 4096;

    /// <summary>Whether the start is known to be the bottom of its basin, so that only other basins are left to find.</summary>
    public bool StartIsBottom { get; init; }
}

/// <summary>
/// Looks for a player's best move anywhere, by multistart: it samples widely, and descends into each basin that seems new.
/// </summary>
internal sealed class GlobalSearch
{
    // First radii of descents, in units of the scales: from the start, which should keep to its basin, and the least of all.
    private const double LocalRadius = 1e-2, LeastRadius = 1e-6;

    private const int WidePopulationFactor = 4;

    // Each step narrows the edge of the defined region eightfold, so this many reach the last digit.
    private const int EdgeSteps = 20;

    // A gradient keeps to its basin where a population would have looked around, but is cheap enough to try several.
    private const int BasinsPerPopulation = 3;

    // Projecting a sample onto many curved constraints costs nearly as much as a whole Newton descent, which is worth more.
    private const int NewtonStartsPerBasin = 8, SamplesPerCurvedSample = 16;

    private const int MostSamplesPerAxis = 512, ExactPointTurns = 2;

    private readonly Subproblem _subproblem;
    private readonly RandomSequence _random;
    private readonly List<Move> _minima = [];
    private readonly List<double> _basinRadii = [];

    private GlobalSearch(Subproblem subproblem, Move start, NoiseKey key) =>
        (_subproblem, _random, Best) = (subproblem, new RandomSequence(key), start);

    /// <summary>The bottom of the start's own basin, unless another is lower by more than rounding could explain.</summary>
    public Move Best { get; private set; }

    /// <summary>The end of every descent, that from the start first.</summary>
    public IReadOnlyList<Move> Minima => _minima;

    public static GlobalSearch Run(Subproblem subproblem, Move start, MultistartOptions options, NoiseKey key)
    {
        var search = new GlobalSearch(subproblem, start, key);
        if (subproblem.HasDiscrete)
        {
            var minima = DiscreteSearch.Run(subproblem, start, options, key);
            search.Best = minima[0];
            minima.ForEach(move => search.Keep(move, move));
            return search;
        }

        search.Best = options.StartIsBottom ? search.Keep(start, start) : search.Descend(start, LocalRadius);
        if (PrefersNewton(subproblem))
        {
            search.RestartNewton(NewtonStartsPerBasin * options.Passes * options.Basins);
            search.Explore(options with { Samples = options.Samples / SamplesPerCurvedSample }, start.Point);
            return search;
        }

        for (var pass = 0; pass < options.Passes; pass++)
        {
            search.Explore(options, pass == 0 ? start.Point : search.Best.Point);
            if (subproblem.Dimension > 1)
                search.ScanAxes(Math.Min(options.Samples / 2, MostSamplesPerAxis));
        }

        for (var restart = 0; restart < options.WideRestarts && subproblem.Dimension > 1; restart++)
            search.DescendWide(restart);
        return search;
    }

    /// <summary>The same, followed by the points where the problem's formulas switch, which no sample would hit.</summary>
    /// <param name="profile">Values that are worth a try, such as the rivals' strategies.</param>
    public static GlobalSearch RunWithExactPoints(
        Subproblem subproblem, Move start, MultistartOptions options, double[] profile, NoiseKey key)
    {
        var search = Run(subproblem, start, options, key);
        if (options.Passes > 0 && !subproblem.HasDiscrete && subproblem.Problem.SwitchCount > 0)
        {
            var points = new ExactPoints(subproblem.Problem, subproblem.Domains, profile);
            search.TryExactPoints(new(subproblem, points, Math.Max(1, options.Basins), key.With(-1)), start);
        }

        return search;
    }

    /// <summary>Whether many Newton descents take the place of many samples.</summary>
    public static bool PrefersNewton(Subproblem subproblem) =>
        LocalSearch.UsesNewton(subproblem) && subproblem.HasCurvedConstraints;

    /// <summary>Looks for narrow dips by sheer number, descending only from samples that beat the best.</summary>
    public void SampleDensely(int passes, int samples)
    {
        for (var pass = 0; pass < passes; pass++)
            Explore(new MultistartOptions(Passes: 1, samples, Basins: 0, WideRestarts: 0), Best.Point);
    }

    /// <summary>Tries exact points from the current move, and then from the best, for as long as that improves it.</summary>
    public void TryExactPoints(ExactPointSearch search, Move current)
    {
        search.From(current).ForEach(move => Keep(move, move));
        for (var (turn, from) = (0, current); turn < ExactPointTurns && _subproblem.Dimension > 1; turn++)
        {
            if (Best.Point.SequenceEqual(from.Point))
                return;
            search.From(from = Best).ForEach(move => Keep(move, move));
        }
    }

    private Move Descend(Move start, double radius, int populationFactor = 1) =>
        Keep(LocalSearch.From(_subproblem, start, radius, populationFactor, _random), start);

    /// <summary>The steps need no feasible start, so these samples are not projected.</summary>
    private void RestartNewton(int starts)
    {
        var point = new double[_subproblem.Dimension];
        for (var turn = 0; turn < starts; turn++)
        {
            MultistartSampler.DrawFresh(_subproblem.Domains, Best.Point, _random, point);
            if (_subproblem.TryNewton(point) is { } bottom)
                Keep(bottom, start: bottom);
        }
    }

    private Move Keep(Move bottom, Move start)
    {
        _minima.Add(bottom);
        _basinRadii.Add(0);

        // Without the margin, a player would hop between optima that are equal but for rounding.
        var depth = start.IsAdmissible ? start.Cost - bottom.Cost : 0;
        if (bottom.Cost + Move.ClearDifference(Math.Abs(bottom.Cost) + depth) < Best.Cost)
            Best = bottom;
        return bottom;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Explore(MultistartOptions options, double[] incumbent)
    {
        var blocks = Points.BlocksFor(options.Samples);
        var samples = new Block[blocks * _subproblem.Dimension];
        var costBlocks = new Block[blocks];
        var point = new double[_subproblem.Dimension];
        var points = new Points(samples, _subproblem.Dimension);
        var costs = Points.Flat(costBlocks);
        for (var sample = 0; sample < costs.Length; sample++)
        {
            // A block's samples are of one kind, so that far-flung ones don't hold up the repair of the others.
            MultistartSampler.Draw(
                _subproblem.Domains, incumbent, blocks >= Points.PerBlock ? sample / Points.PerBlock : sample, _random, point);
            points.Write(sample, point);
        }

        _subproblem.Evaluate(samples, costBlocks);
        for (int edges = options.Basins / 2, sample = 0; edges > 0 && sample < costs.Length; sample += Points.PerBlock + 1)
        {
            if (double.IsInfinity(costs[sample]) && edges-- > 0)
                TryEdgeTowards(_subproblem.MoveAt(samples, sample, costs[sample]).Point);
        }

        var usesSlopes = LocalSearch.UsesNewton(_subproblem) || LocalSearch.UsesGradient(_subproblem);
        var basinsLeft = options.Basins * (usesSlopes ? BasinsPerPopulation : 1);
        var ranking = new Ranking(costs);
        var samplesLeft = options.Basins == 0 ? 1 : costs.Length;
        while (samplesLeft-- > 0 && ranking.TryTake(out var sample))
        {
            var isBetter = IsClearlyBelow(costs[sample], Best.Cost);
            if (!isBetter && (basinsLeft == 0 || double.IsInfinity(costs[sample])))
                return;

            points.Read(sample, point);
            var (nearest, distance) = NearestMinimum(point);
            if (!isBetter && (distance <= _basinRadii[nearest] || !LiesInNewBasin(point, costs[sample], nearest, distance)))
                continue;
            basinsLeft -= isBetter ? 0 : 1;
            Descend(new Move([.. point], costs[sample]), Math.Max(LeastRadius, distance / (point.Length == 1 ? 64 : 8)));
        }
    }

    /// <summary>
    /// Samples one coordinate at a time. Where ripples follow the axes, that finds what no sample of the whole space
    /// would.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScanAxes(int samplesPerAxis)
    {
        var (best, dimension) = (Best, _subproblem.Dimension);
        var costs = new Block[Points.BlocksFor(samplesPerAxis)];
        var samples = new Block[costs.Length * dimension];
        var points = new Points(samples, dimension);
        for (var k = 0; k < dimension; k++)
        {
            var origin = Points.Repeat(best.Point);
            for (var block = 0; block < costs.Length; block++)
                origin.CopyTo(samples, block * dimension);
            for (var sample = 0; sample < costs.Length * Points.PerBlock; sample++)
                MultistartSampler.Draw([_subproblem.Domains[k]], [origin[k][0]], sample, _random, new(ref points[sample, k]));

            _subproblem.Evaluate(samples, costs);
            for (var sample = 0; sample < costs.Length * Points.PerBlock; sample++)
            {
                if (Points.Flat(costs)[sample] is var cost && IsClearlyBelow(cost, best.Cost))
                    best = _subproblem.MoveAt(samples, sample, cost);
            }
        }

        if (best.Cost < Best.Cost)
            Descend(best, LocalRadius / 8);
    }

    /// <summary>
    /// A cost often plunges just before it overflows or ceases to be defined, in a strip too thin for samples to hit.
    /// </summary>
    private void TryEdgeTowards(double[] undefined)
    {
        var edge = Best;
        for (var step = 0; step < EdgeSteps && edge.IsAdmissible; step++)
        {
            var way = undefined.Select((value, k) => (value - edge.Point[k]) / Points.PerBlock).ToArray();
            var costs = _subproblem.Along(edge.Point, way, Block.Indices + Block.One);
            var lane = 0;
            while (lane < Points.PerBlock - 1 && Move.IsAdmissibleCost(costs[lane]))
                lane++;
            (edge, undefined) = (lane == 0 ? edge : _subproblem.MoveOnLastLine(lane - 1), _subproblem.MoveOnLastLine(lane).Point);
        }

        if (IsClearlyBelow(edge.Cost, Best.Cost))
            Descend(edge, LeastRadius);
    }

    private static bool IsClearlyBelow(double cost, double bar) => cost + Move.ClearDifference(cost) < bar;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Index, double Distance) NearestMinimum(double[] point)
    {
        var nearest = (Index: 0, Distance: double.PositiveInfinity);
        for (var index = 0; index < _minima.Count; index++)
        {
            if (_subproblem.Distance(point, _minima[index].Point) is var distance && distance < nearest.Distance)
                nearest = (index, distance);
        }

        return nearest;
    }

    /// <summary>
    /// Whether a hill stands between the sample and the nearest minimum. If not, that basin is known to reach this far.
    /// </summary>
    private bool LiesInNewBasin(double[] sample, double cost, int nearest, double distance)
    {
        var bottom = _minima[nearest];
        var direction = new double[sample.Length];
        for (var k = 0; k < sample.Length; k++)
            direction[k] = bottom.Point[k] - sample[k];

        // Uneven steps, so that a periodic cost can't hide its hills between them.
        var costs = _subproblem.Along(sample, direction, Vector512.Create(0.01, 0.09, 0.23, 0.38, 0.5, 0.65, 0.79, 0.93));
        var level = Math.Max(cost, bottom.Cost);
        if (Vector512.GreaterThanAny(costs, Vector512.Create(level + Move.ClearDifference(level))))
            return true;
        _basinRadii[nearest] = 1.25 * distance;
        return false;
    }

    private void DescendWide(int turn)
    {
        // By turns over the whole range, and over the scale of the moves seen, which may be far smaller.
        var (domains, scales) = (_subproblem.Domains, _subproblem.Scales);
        var isWhole = turn % 2 == 0;
        var start = isWhole
            ? _subproblem.Try([.. domains.Select(domain => domain.From + (_random.Uniform() * domain.Width))])
            : Best;
        var radius = isWhole ? domains.Select((domain, k) => scales[k] > 0 ? domain.Width / scales[k] : 0).Max() / 3 : 1;
        Descend(start, radius, WidePopulationFactor << Math.Min(2, turn / 2));
    }
}
