using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Search;

/// <summary>
/// The global search of a player who has discrete variables. An assignment gives each of them a member of its set, and its
/// cost is the least that the continuous variables can then reach. Few assignments are all tried. Among many, descents move one
/// or two variables at a time, from the best samples and from random changes to the best move (iterated local search).
/// </summary>
internal sealed class DiscreteSearch
{
    // Enough equally good moves for a caller to choose among.
    private const int MostTies = 16;

    // Points evaluated at once: few enough for the processor's cache.
    private const int Batch = 512;

    // A descent halves its distance from the bottom at each turn, and a double has fewer octaves in use than this.
    private const int MostTurns = 200;

    // An assignment with continuous variables takes a descent, which costs about as much as this many plain ones.
    private const int DescentCost = 16;

    private const int MostChangedByKick = 3;
    private const double FirstStep = 1e-2;

    private readonly Subproblem _subproblem;
    private readonly MultistartOptions _options;
    private readonly RandomSequence _random;
    private readonly int[] _discrete;
    private readonly List<Move> _minima = [];

    private DiscreteSearch(Subproblem subproblem, MultistartOptions options, NoiseKey key)
    {
        (_subproblem, _options, _random) = (subproblem, options, new RandomSequence(key));
        _discrete = [.. Enumerable.Range(0, subproblem.Dimension).Where(k => Domains[k].IsDiscrete && Domains[k].Count > 1)];
    }

    private Domain[] Domains => _subproblem.Domains;

    /// <summary>How many neighbours one step of a descent may look at.</summary>
    private int Neighbours => Math.Max(Points.PerBlock, _options.Samples / (_subproblem.HasContinuous ? 4 * DescentCost : 1));

    /// <summary>Whether a search with these options tries every assignment.</summary>
    public static bool Enumerates(Subproblem subproblem, MultistartOptions options) =>
        Domain.AssignmentsOf(subproblem.Domains) <= (subproblem.HasContinuous
            ? Math.Max(Points.PerBlock, options.Samples / (4 * DescentCost))
            : Math.Max(Batch / 2, (double)options.Samples * options.Samples / DescentCost));

    /// <returns>The best move with the start's own assignment first, and then the best that were found with others.</returns>
    public static List<Move> Run(Subproblem subproblem, Move start, MultistartOptions options, NoiseKey key)
    {
        var search = new DiscreteSearch(subproblem, options, key);
        search._minima.Add(search.Complete(start));
        if (!Enumerates(subproblem, options))
            search.Explore();
        else if (subproblem.HasContinuous)
            search._minima.AddRange(search.OtherAssignments(start.Point).Select(search.Complete));
        else
            search.Enumerate();
        return search._minima;
    }

    /// <summary>The best move with each other assignment that a local search finds.</summary>
    public static List<Move> Others(Subproblem subproblem, double[] start, NoiseKey key)
    {
        var search = new DiscreteSearch(subproblem, default, key);
        return [.. search.OtherAssignments(start).Select(search.Improve)];
    }

    private IEnumerable<Move> OtherAssignments(double[] start)
    {
        for (var number = 0; number < Domain.AssignmentsOf(Domains); number++)
        {
            var point = start.ToArray();
            Domain.Assign(Domains, number, point);
            if (!point.SequenceEqual(start))
                yield return _subproblem.Try(point);
        }
    }

    private void Enumerate()
    {
        var (count, point) = ((long)Domain.AssignmentsOf(Domains), _minima[0].Point.ToArray());
        var (best, least) = (new List<Move>(), double.PositiveInfinity);
        var costs = new Block[Points.BlocksFor((int)Math.Min(count, Batch))];
        var blocks = new Block[costs.Length * point.Length];
        for (long first = 0; first < count; first += Batch)
        {
            for (var i = 0; i < costs.Length * Points.PerBlock; i++)
            {
                Domain.Assign(Domains, Math.Min(first + i, count - 1), point);
                new Points(blocks, point.Length).Write(i, point);
            }

            _subproblem.Evaluate(blocks, costs);
            for (var i = 0; i < Math.Min(Batch, count - first); i++)
            {
                var cost = Points.Flat(costs)[i];
                if (cost < least)
                {
                    least = cost;
                    best.RemoveAll(move => move.Cost > cost + Move.ClearDifference(cost));
                    best.Insert(0, _subproblem.MoveAt(blocks, i, cost));
                }
                else if (best.Count < MostTies && Move.IsAdmissibleCost(cost) && cost <= least + Move.ClearDifference(least))
                {
                    best.Add(_subproblem.MoveAt(blocks, i, cost));
                }
            }
        }

        _minima.AddRange(best);
    }

    private void Explore()
    {
        var best = Descend(_minima[0]);
        var share = _subproblem.HasContinuous ? Points.PerBlock : 1;
        for (var pass = 0; pass < _options.Passes; pass++)
        {
            var samples = Enumerable.Range(0, Math.Max(Points.PerBlock, _options.Samples / share)).Select(turn =>
            {
                var point = new double[Domains.Length];
                MultistartSampler.Draw(Domains, best.Point, turn, _random, point);
                return point;
            });
            var starts = Evaluate([.. samples]).OrderBy(move => move.Cost).DistinctBy(move => move.Cost);
            foreach (var start in starts.Take(1 + (_options.Basins / share)))
                Keep(Descend(Improve(start)));
            for (var kick = 0; kick < _options.Basins * _discrete.Length / share && kick < _options.Samples / DescentCost; kick++)
                Keep(Descend(BestOf([Kicked(best.Point)])));
        }

        _minima.Add(Complete(best));

        void Keep(Move bottom) => best = bottom.IsClearlyBelow(best) ? bottom : best;
    }

    private int DrawVariable() => _discrete[_random.Below(_discrete.Length)];

    private double[] Kicked(double[] point)
    {
        var kicked = point.ToArray();
        for (var change = 0; change < MostChangedByKick; change++)
        {
            var k = DrawVariable();
            MultistartSampler.DrawFresh([Domains[k]], [point[k]], _random, kicked.AsSpan(k, 1));
        }

        return kicked;
    }

    private Move Descend(Move move)
    {
        for (var turn = 0; turn < MostTurns; turn++)
        {
            var before = move;
            foreach (var k in _discrete)
                move = Advance(move, Window(move.Point, k, radius: Math.Max(1, (int)Math.Sqrt(Neighbours) / 2)));
            if (!move.IsClearlyBelow(before))
                move = Advance(move, Pairs(move.Point));
            if (!move.IsClearlyBelow(before))
                break;

            // Single variables zigzag down a valley, and their steps together point along it.
            move = Extrapolate(before, move);
        }

        return move;
    }

    /// <summary>The point with one variable at each of the other members within so many places.</summary>
    private List<double[]> Window(double[] point, int k, int radius)
    {
        var (first, last) = (Domains[k].Step(point[k], -radius), Domains[k].Step(point[k], radius));
        List<double[]> points = [];
        for (var (value, place) = (first, 0); place <= 2 * radius; (value, place) = (Domains[k].Step(value, 1), place + 1))
        {
            if (value != point[k])
                points.Add([.. point[..k], value, .. point[(k + 1)..]]);
            if (value == last)
                break;
        }

        return points;
    }

    /// <summary>Changes to two variables, which can trade one for the other under a constraint. All pairs, or a sample.</summary>
    private List<double[]> Pairs(double[] point)
    {
        var count = _discrete.Length;
        var all = count * (count - 1L) / 2;
        var pairs = all <= Neighbours
            ? _discrete.SelectMany((k, i) => _discrete.Take(i).Select(l => (k, l)))
            : Enumerable.Range(0, Neighbours).Select(_ => (k: DrawVariable(), l: DrawVariable()));
        var radius = Math.Max(1, (int)Math.Sqrt((double)Neighbours / Math.Max(1, all)) / 2);
        return [.. pairs.SelectMany(pair => Window(point, pair.k, radius).SelectMany(moved => Window(moved, pair.l, radius)))];
    }

    private Move Advance(Move move, List<double[]> points) =>
        points.Count > 0 && BestOf(points) is var best && best.IsClearlyBelow(move) ? Extrapolate(move, best) : move;

    /// <summary>Repeats a step that gained, twice as far each time, for as long as that gains more.</summary>
    private Move Extrapolate(Move from, Move to)
    {
        while (true)
        {
            var further = to.Point.ToArray();
            foreach (var k in _discrete)
            {
                var places = Domains[k].Set!.NumberOf(to.Point[k]) - Domains[k].Set!.NumberOf(from.Point[k]);
                further[k] = Domains[k].Step(to.Point[k], places);
            }

            var next = further.SequenceEqual(to.Point) ? to : BestOf([further]);
            if (!next.IsClearlyBelow(to))
                return to;
            to = next;
        }
    }

    private Move BestOf(List<double[]> points) => Evaluate(points).Select(Improve).MinBy(move => move.Cost);

    private IEnumerable<Move> Evaluate(List<double[]> points)
    {
        var costs = new Block[Points.BlocksFor(points.Count)];
        var blocks = new Block[costs.Length * Domains.Length];
        for (var i = 0; i < costs.Length * Points.PerBlock; i++)
            new Points(blocks, Domains.Length).Write(i, points[Math.Min(i, points.Count - 1)]);
        _subproblem.Evaluate(blocks, costs);
        return points.Select((_, i) => _subproblem.MoveAt(blocks, i, Points.Flat(costs)[i]));
    }

    /// <summary>Lets the continuous variables descend. That would be long and useless if their repair has failed.</summary>
    private Move Improve(Move move) =>
        !_subproblem.HasContinuous || (!move.IsAdmissible && double.IsFinite(move.Cost)) ? move
        : _subproblem.Newton is not null && _subproblem.TryNewton(move.Point) is { } bottom && !move.IsClearlyBelow(bottom)
            ? bottom
        : _subproblem.InContinuous(move.Point, (part, start) => LocalSearch.From(part, start, FirstStep, 1, _random));

    /// <summary>Gives the continuous variables a global search.</summary>
    private Move Complete(Move move) => !_subproblem.HasContinuous
        ? move
        : _subproblem.InContinuous(move.Point, (part, start) =>
            GlobalSearch.RunWithExactPoints(part, start, _options, move.Point, _random.NextKey()).Best);
}
