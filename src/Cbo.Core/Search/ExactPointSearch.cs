using Cbo.Lanes;

namespace Cbo.Search;

/// <summary>
/// Tries moves to <see cref="ExactPoints"/>: for each variable alone, one after another, and in combination. The best are then
/// held exactly while the other variables adjust, and meet the constraints.
/// </summary>
/// <param name="effort">How many of the moves are followed by a descent.</param>
internal sealed class ExactPointSearch(Subproblem subproblem, ExactPoints points, int effort, NoiseKey key)
{
    // In units of the scales: the first steps of the descents.
    private const double Radius = 1e-2;

    private const int CombinationsPerEffort = 32, GuessesInCombination = 4;

    // For a player with one variable. They fall with the square of the number, since each point takes longer too.
    private const int Guesses = 16384, GuessesWithConstraints = 1024;

    // Beyond this, a descent takes too long to make many.
    private const int MostVariablesForFullEffort = 8;

    // In units of the scales. Any closer to a switch, a sum may round onto it, and a gain be made of rounding alone.
    private const double Beside = 1e-12;

    private static readonly double[] Sides = [-Beside, Beside];

    private readonly RandomSequence _random = new(key);
    private readonly List<Trial> _trials = [];

    /// <summary>For a game whose evaluations are costly. The likeliest guesses come first.</summary>
    public int MostGuesses { get; init; } = int.MaxValue;

    /// <returns>The best moves found, all of them admissible.</returns>
    public List<Move> From(Move start)
    {
        _trials.Clear();
        var isLarge = subproblem.Dimension > MostVariablesForFullEffort;
        var (choices, chain) = (new double[subproblem.Dimension][], new Trial(start, []));
        for (var k = 0; k < choices.Length; k++)
        {
            var (roots, guesses) = (points.Roots(start.Point, k), points.Guesses(start.Point[k], k).ToArray());
            choices[k] = [.. roots, .. guesses.Take(GuessesInCombination)];

            // A strict test switches just beside its root.
            var scale = subproblem.Scales[k];
            var beside = roots.SelectMany(root => Sides.Select(side => root + (side * Math.Max(scale, Math.Abs(root)))));
            var most = Math.Min(MostGuesses, subproblem.HasConstraints ? GuessesWithConstraints : Guesses);
            var share = most / (choices.Length * choices.Length);
            double[] values = [.. roots, .. beside, .. guesses.Take(Math.Max(share, GuessesInCombination))];
            var alone = TryEach(new Trial(start, []), k, values);
            _trials.AddRange(alone.Take(roots.Count));
            _trials.AddRange(alone.Skip(roots.Count).OrderBy(trial => trial.Move.Cost).Take(2));
            var next = (chain.Held.Length == 0 ? alone : TryEach(chain, k, values)).MinBy(trial => trial.Move.Cost);
            chain = next is not null && next.Move.Cost <= chain.Move.Cost ? next : chain;
        }

        if (chain.Held.Length > 1)
            _trials.Add(chain);
        if (choices.Count(values => values.Length > 0) > 1)
            Combine(start.Point, choices, CombinationsPerEffort * (isLarge ? 1 : effort));

        var best = _trials.OrderBy(trial => trial.Move.Cost).DistinctBy(trial => (trial.Move.Cost, trial.Held.Length, trial.Sum));
        return [.. best.Take(isLarge ? 1 : effort).SelectMany(Descend).Where(move => move.IsAdmissible)];
    }

    /// <summary>Every combination if there are few, and otherwise the variables' first choices together, and a sample.</summary>
    private void Combine(double[] start, double[][] choices, int most)
    {
        var all = choices.Aggregate(1.0, (product, values) => product * (values.Length + 1));
        for (var turn = 0; turn < Math.Min(all, most); turn++)
        {
            var (point, held, rest) = (start.ToArray(), new List<int>(), turn);
            for (var k = 0; k < point.Length; k++)
            {
                var options = choices[k].Length + 1;
                var choice = all <= most ? rest % options : turn < GuessesInCombination ? turn : _random.Below(options);
                rest /= options;
                if (choice >= choices[k].Length)
                    continue;
                point[k] = choices[k][choice];
                held.Add(k);
            }

            if (held.Count > 1)
                _trials.Add(Try(point, [.. held]));
        }
    }

    private List<Trial> TryEach(Trial from, int k, double[] values)
    {
        int[] held = [.. from.Held, k];
        if (subproblem.HasConstraints)
            return [.. values.Select(value => Try(With(value), held))];

        // The user's code may be slow to call, so the points go in one batch.
        var blocks = Points.BlocksFor(values.Length);
        var (batch, costs) = (new Block[blocks * subproblem.Dimension], new Block[blocks]);
        for (var i = 0; i < blocks * Points.PerBlock; i++)
            new Points(batch, subproblem.Dimension).Write(i, With(values[Math.Min(i, values.Length - 1)]));
        if (blocks > 0)
            subproblem.Evaluate(batch, costs);
        return [.. values.Select((_, i) => new Trial(subproblem.MoveAt(batch, i, Points.Flat(costs)[i]), held))];

        double[] With(double value) => [.. from.Move.Point[..k], value, .. from.Move.Point[(k + 1)..]];
    }

    private Trial Try(double[] point, int[] held) =>
        new(subproblem.HasConstraints ? subproblem.Holding(point, held, part => part.Try(point)) : subproblem.Try(point), held);

    /// <summary>A free descent too, since a kink is often the edge of a plateau, with the best move just beyond it.</summary>
    private IEnumerable<Move> Descend(Trial trial)
    {
        var move = trial.Move;
        if (!move.IsAdmissible)
            yield break;
        if (trial.Held.Length < subproblem.Dimension)
            move = subproblem.Holding(move.Point, trial.Held, part => LocalSearch.From(part, trial.Move, Radius, 1, _random));
        yield return move;
        if (LocalSearch.From(subproblem, move, Radius, 1, _random) is var free
            && free.Cost + Move.ClearDifference(free.Cost) < move.Cost && subproblem.Distance(move.Point, free.Point) > Beside)
            yield return free;
    }

    /// <param name="Held">The coordinates that are at exact points.</param>
    private sealed record Trial(Move Move, int[] Held)
    {
        public double Sum => Move.Point.Sum();
    }
}
