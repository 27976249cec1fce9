using Cbo.Lanes;
using Cbo.Model;

namespace Cbo.Mixed;

/// <summary>Builds and solves the finite game in which each player has only its candidate moves.</summary>
internal sealed class Subgame(MixedMethod method, CancellationToken cancellation)
{
    // The first grid has about this many profiles, and at most so many moves for a player with one variable or with several.
    private const int FirstProfiles = 20_000, MostOnLine = 33, MostInBox = 81;

    // Listing the moves of a discrete player costs one evaluation of its constraints each.
    private const double MostAssignments = 1 << 18;

    // The share of the prior that is spread evenly, so that every candidate has a chance.
    private const double EvenShare = 0.1;

    // How far a move at which a cost is undefined, as a contest's is when nobody bids, goes towards the middle of its range.
    private const double Nudge = 1e-6;

    // Moves that have this share of the most undefined costs are dealt with together, which keeps a symmetric game so.
    private const double Blame = 0.9;

    private const double LeastProbability = 1e-9;
    private const long MostPathWork = 20_000_000_000;

    private readonly GameModel _game = method.Game;

    public long Evaluations { get; private set; }

    /// <summary>The time spent, in evaluations of a simple objective.</summary>
    public long Work { get; private set; }

    /// <summary>Each player's feasible moves, if they are finitely many and the limits allow them all.</summary>
    public Mixture[]? AllMoves(Mixture[] start)
    {
        if (!method.IsFinite)
            return null;
        var lists = start.Select((_, player) => MovesOf(start, player)).ToArray();
        int[] counts = [.. lists.Select(moves => moves?.Count ?? 0)];
        return counts.Min() > 0 && TableLimits.Allow(_game, counts)
            ? [.. lists.Select(moves => Mixture.Uniform(moves!))]
            : null;
    }

    /// <summary>
    /// All moves, or else a grid. Players whose variables are alike get the same, which keeps a symmetric game so.
    /// </summary>
    public Mixture[] FirstCandidates(Mixture[] start, NoiseKey key) => AllMoves(start) ?? [.. start.Select((own, player) =>
    {
        var domains = method.DomainsOf(player);
        var free = domains.Count(domain => domain.Count > 1);
        var count = Root(FirstProfiles, start.Length, most: free == 1 ? MostOnLine : MostInBox);
        if (count == 1)
            return own;

        var points = domains.All(domain => domain.Count < double.PositiveInfinity) && MovesOf(start, player) is { } all
            ? all.Where((_, index) => index % ((all.Count + count - 1) / count) == 0).ToList()
            : Grid(domains, count, levels: Root(count, free, most: count), new RandomSequence(key));
        return Mixture.Uniform(Feasible(start, player, points).DefaultIfEmpty(own.Mode));
    })];

    public FiniteGame Tabulate(Mixture[] candidates) =>
        new([.. candidates.Select(own => own.Count)], [.. candidates.Select((_, player) => TableOf(candidates, player))]);

    /// <summary>The candidates with their probabilities in an equilibrium, or null if the costs can't all be defined.</summary>
    /// <param name="candidates">With the probabilities that are expected of them.</param>
    /// <param name="ranges">The range of each player's payoffs, or 0 where it is not known.</param>
    /// <param name="precision">The regret that may be left, as a share of that range.</param>
    public (Mixture[] Solved, double[] Ranges)? Solve(Mixture[] candidates, double[] ranges, double precision)
    {
        if (TabulateDefined(candidates = [.. candidates]) is not { } game)
            return null;

        double[] prior = [.. candidates.SelectMany(own =>
            own.Probabilities.Select(probability => ((1 - EvenShare) * probability) + (EvenShare / own.Count)))];
        double[] scales = [.. ranges.Select((range, player) =>
            range > 0 ? range : game.SpreadOf(player) is > 0 and var spread ? spread : 1)];
        var path = new LogitPath(game, prior, scales, cancellation);
        var probabilities = path.Follow(precision, MostPathWork);
        Work += path.Work;
        return ([.. candidates.Select((own, player) => Mixture.Of(probabilities[game.Offsets[player]..game.Offsets[player + 1]]
            .Select(share => share < Math.Max(LeastProbability, precision / own.Count) ? 0 : share).Zip(own.Moves)))], scales);
    }

    /// <summary>The largest number up to <paramref name="most"/> whose power is within the total.</summary>
    private static int Root(int total, int power, int most) => Enumerable.Range(1, most)
        .Last(root => Enumerable.Repeat((double)root, power).Aggregate(1.0, (a, b) => a * b) <= total);

    /// <summary>With too many variables for two levels of each, the points are random.</summary>
    private static List<double[]> Grid(Domain[] domains, int count, int levels, RandomSequence random)
    {
        if (levels == 1)
        {
            return [.. Enumerable.Range(0, count)
                .Select(_ => Array.ConvertAll(domains, domain => domain.From + (random.Uniform() * domain.Width)))];
        }

        List<double[]> points = [[]];
        foreach (var domain in domains)
        {
            var values = Enumerable.Range(0, levels)
                .Select(level => domain.Clamp(domain.From + (domain.Width * level / (levels - 1))));
            points = [.. points.SelectMany(point => values.Distinct().Select(value => (double[])[.. point, value]))];
        }

        return points;
    }

    private double[] TableOf(Mixture[] candidates, int player)
    {
        var own = candidates[player];
        var (points, costs) = (Points.Of(own.Moves), new Block[Points.BlocksFor(own.Count)]);
        var (table, at) = (new double[candidates.Aggregate(1, (product, mixture) => product * mixture.Count)], 0);
        foreach (var (_, profile) in Mixture.Profiles(_game, candidates, without: player))
        {
            _game.At(profile).ProblemOf(player, cancellation).Evaluate(points, costs);
            Points.Flat(costs)[..own.Count].CopyTo(table.AsSpan(at));
            at += own.Count;
        }

        Evaluations += table.Length;
        Work += table.Length + (long)(table.Length / own.Count * TableLimits.WorkPerProfile(_game));
        return table;
    }

    /// <summary>For a player with finitely many moves. Null if they are too many to list.</summary>
    private List<double[]>? MovesOf(Mixture[] start, int player)
    {
        var domains = method.DomainsOf(player);
        var count = Domain.AssignmentsOf(domains);
        return count > MostAssignments ? null : Feasible(start, player, [.. Enumerable.Range(0, (int)count).Select(number =>
        {
            var point = Array.ConvertAll(domains, domain => domain.Min);
            Domain.Assign(domains, number, point);
            return point;
        })]);
    }

    private List<double[]> Feasible(Mixture[] mixtures, int index, List<double[]> points)
    {
        var player = new MixedPlayer(method, [.. mixtures.Select(own => Mixture.Pure(own.Mode))], index, cancellation);
        List<double[]> moves = [.. player.Feasible(points)];
        (Evaluations, Work) = (Evaluations + player.Problem.Evaluations, Work + player.Work);
        return moves;
    }

    /// <summary>Nudges the candidates that are most to blame for undefined costs, and drops them if that does not help.</summary>
    private FiniteGame? TabulateDefined(Mixture[] candidates)
    {
        var nudged = new HashSet<double[]>(ReferenceEqualityComparer.Instance);
        while (Work < MostPathWork)
        {
            var game = Tabulate(candidates);
            var shares = game.UndefinedShares();
            if (!shares.Any(share => share > 0))
                return game;

            // A player's last move can't go, so the blame then falls on the others'.
            var worst = candidates.SelectMany((own, player) => own.Moves.Select((move, index) =>
                own.Count > 1 || !nudged.Contains(move) ? shares[game.Offsets[player] + index] : 0)).Max();
            if (worst == 0)
                return null;

            for (var player = 0; player < candidates.Length; player++)
            {
                var (own, first, owner) = (candidates[player], game.Offsets[player], player);
                var kept = own.Entries.SelectMany((entry, index) =>
                    (shares[first + index] < Blame * worst ? [entry.Move] : Nudged(owner, entry.Move))
                    .Select(move => (entry.Probability + LeastProbability, move))).ToList();
                candidates[player] = kept.Count > 0 ? Mixture.Of(kept) : Mixture.Pure(own.Mode);
            }
        }

        return null;

        List<double[]> Nudged(int player, double[] move)
        {
            var domains = method.DomainsOf(player);
            var moves = nudged.Add(move)
                ? Feasible(candidates, player, [[.. move.Select((value, k) => value + (Nudge * (domains[k].Middle - value)))]])
                : [];
            nudged.UnionWith(moves);
            return moves;
        }
    }
}
