using Cbo.Adaptive;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.BestReplies;

/// <summary>How <see cref="BestReplyDynamics"/> ended.</summary>
internal enum Ending
{
    /// <summary>Nobody would move.</summary>
    Settled,

    /// <summary>The players were still moving.</summary>
    Unsettled,

    /// <summary>Some player has no best move: none is feasible and defined, or its objective is unbounded.</summary>
    NoReply,
}

/// <summary>
/// Looks for an equilibrium on this thread. In a sweep, one player after another makes its best reply, which ends in an
/// equilibrium of any finite game that has a potential (Monderer and Shapley 1996). Before a sweep, the continuous variables are
/// solved for together, with the discrete ones held.
/// </summary>
/// <param name="attempt">Zero for the players' own order. Others shuffle it, and vary the searches.</param>
internal sealed class BestReplyDynamics(
    GameModel game, SolverSettings settings, int attempt, NoiseKey key, CancellationToken cancellation)
{
    /// <summary>The players are stricter than the check, so that no leader can lead them to the edge of its tolerance.</summary>
    public const double Strictness = 1e-2;

    // With the same assignment, more tries would only lead back to a local solution that somebody has just left.
    private const int MostSolvesInARow = 3;

    // In units of the scales: a correction that rounding could explain, and a reply within the same basin.
    private const double Hair = 1e-9, Near = 1e-3;

    // A gain above this, and above this share of the cost, is not worth the work of measuring the player's stake.
    private const double PlainGain = 1e-6;

    // Setting a reply up takes about as long as this many evaluations.
    private const int WorkPerReply = 500;

    private const int MostKept = 16;

    private readonly SolverSettings _strict = Stricter(settings);
    private readonly Verifier _verifier = new(game, Domain.AllOf(game), Stricter(settings));
    private readonly ContinuousSolver _continuous = new(key.With(-1), cancellation);
    private readonly Queue<double[]> _trail = [];
    private Usage _used;

    private enum Turn
    {
        Stayed,
        Stuck,

        /// <summary>A move of next to no length gained much, as undercutting a price does.</summary>
        Undercut,
        Moved,
        Reassigned,
        Diverged,
    }

    public required MultistartOptions Replies { get; init; }

    public required int MostSweeps { get; init; }

    /// <summary>Whether a constraint that a player's problem lists is to restrict its reply. By default all do.</summary>
    public Func<int, bool> Binds { get; init; } = _ => true;

    /// <summary>Whether to give up, after so much work.</summary>
    public Func<long, bool> IsSpent { get; init; } = _ => false;

    public Usage Used =>
        new() { Evaluations = _used.Evaluations + _continuous.Used.Evaluations, Work = _used.Work + _continuous.Used.Work };

    /// <summary>The profiles after the latest moves, about two for each player.</summary>
    public IReadOnlyCollection<double[]> Trail => _trail;

    /// <summary>Changes the profile in place.</summary>
    /// <param name="plainSweeps">
    /// The sweeps before the first solve. With any, a profile at which nobody would move stays exactly as it is.
    /// </param>
    public Ending Run(double[] profile, int plainSweeps)
    {
        int[] movers = [.. Enumerable.Range(0, game.Players.Count).Where(player => FreeCountOf(player) > 0)];
        if (attempt > 0)
            movers = [.. movers.OrderBy(player => key.With(-2).With(player).Bits)];
        var continuousMovers = movers.Count(player => FreeCountOf(player, isContinuousOnly: true) > 0);
        var (seen, solves, undercuts) = (new HashSet<ulong>(), 0, 0);
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var isSolved = sweep >= plainSweeps && continuousMovers > 0 && solves++ < MostSolvesInARow;
            var solved = isSolved ? Solve(profile, usesReplies: continuousMovers > 1 && solves == 1) : new(IsExact: sweep == 0);
            solves = isSolved && !solved.IsExact ? MostSolvesInARow : solves;
            var turn = Sweep(profile, movers, solved, key.With(sweep));
            if (turn is Turn.Stuck or Turn.Diverged)
                return Ending.NoReply;
            if (turn == Turn.Stayed || (movers.Length == 1 && IsFeasible(profile, movers[0])))
                return Ending.Settled;

            solves = turn == Turn.Reassigned ? 0 : solves;
            var hash = profile.Aggregate(key, (sum, value) => sum.With(BitConverter.DoubleToInt64Bits(value))).Bits;
            var isRepeating = !seen.Add(hash) && (continuousMovers == 0 || solves is 0 or > MostSolvesInARow);
            undercuts = turn == Turn.Undercut ? undercuts + 1 : 0;
            if (isRepeating || undercuts > 1 || IsSpent(Used.Work))
                break;
        }

        return Ending.Unsettled;
    }

    /// <summary>A player's problem against the profile, under the constraints that bind it.</summary>
    public Subproblem SubproblemOf(EvaluatedProfile evaluated, double[] profile, int player, params IPenaltyTerm[] terms)
    {
        var (problem, constraints) = (evaluated.ProblemOf(player, cancellation), new List<HardConstraint>());
        for (var slot = 0; slot < problem.Constraints.Length; slot++)
        {
            if (problem.Constraints[slot] is var index && Binds(index))
                constraints.Add(HardConstraint.Exactly(game, evaluated, problem, slot));
        }

        return new Subproblem(problem, DomainsOf(player), profile.AsSpan(RangeOf(player)), JointSpace.Horizon, [.. constraints])
        {
            PenaltyTerms = terms,
            Newton = terms.Length == 0 ? HeldNewton.For(game, _verifier.Domains, player, evaluated, cancellation) : null,
        };
    }

    /// <summary>The best reply. Variables that are held would only slow the search down, so it leaves them out.</summary>
    public Move ReplyOf(Subproblem subproblem, Move start, double[] profile, NoiseKey noise, bool isStationary = false)
    {
        var reply = subproblem.HasDiscrete || subproblem.Domains.All(domain => domain.Count > 1)
            ? Search(subproblem, start)
            : subproblem.InContinuous(start.Point, Search);
        _used.Add(subproblem.Evaluations, subproblem.Work + WorkPerReply);
        return reply;

        Move Search(Subproblem part, Move from)
        {
            // In one variable, samples show up a stationary point that is no minimum. In more, it may be a saddle.
            var options = Replies with { StartIsBottom = isStationary && part is { Dimension: 1, HasDiscrete: false } };
            return GlobalSearch.RunWithExactPoints(part, from, options, profile, noise).Best;
        }
    }

    private static SolverSettings Stricter(SolverSettings settings) =>
        settings with { Tolerance = settings.Tolerance * Strictness };

    private ReadOnlySpan<Domain> DomainsOf(int player) => _verifier.Domains.AsSpan(RangeOf(player));

    private Range RangeOf(int player) => _verifier.Partition.VariablesOf(player);

    /// <summary>For such a player, a proof is quicker than a search.</summary>
    private bool HasSeveralContinuous(int player) =>
        Domain.AssignmentsOf(DomainsOf(player)) == 1 && FreeCountOf(player) > 1;

    /// <summary>How many of a player's variables have room to move.</summary>
    private int FreeCountOf(int player, bool isContinuousOnly = false)
    {
        var count = 0;
        foreach (var domain in DomainsOf(player))
            count += domain.Count > 1 && !(isContinuousOnly && domain.IsDiscrete) ? 1 : 0;
        return count;
    }

    private bool IsFeasible(double[] profile, int player) =>
        SubproblemOf(game.At(profile), profile, player).Try(profile.AsSpan(RangeOf(player))).IsAdmissible;

    private Solved Solve(double[] profile, bool usesReplies)
    {
        var method = new AdaptiveMethod(game.HasDiscreteVariables ? HeldGame.ContinuousPart(game, profile) : game, _strict);
        var verifier = method.Verifier;
        if (verifier.Conditions is not { } system || _continuous.TrySteps(system, profile) is not { } point)
            return new(usesReplies && _continuous.TryReplies(method, attempt, profile, () => IsSpent(Used.Work)));
        double[] solution = [.. profile];
        var round = new Lazy<CheckRound>(() => verifier.Open(solution, attempt, searches: true, system.HasRows ? point : null));
        return new(IsExact: true, player => verifier.ProvesByConvexity(round.Value, player, cancellation));
    }

    /// <returns>The most that any player did.</returns>
    private Turn Sweep(double[] profile, int[] movers, Solved solved, NoiseKey noise)
    {
        var (most, evaluated) = (Turn.Stayed, game.At(profile));
        foreach (var player in movers)
        {
            var isStationary = most <= Turn.Stuck && solved.IsProvedBest is not null;
            if (isStationary && HasSeveralContinuous(player) && solved.IsProvedBest!(player))
                continue;

            var (turn, move) = Reply(evaluated, profile, player, solved.IsExact, isStationary, noise.With(player));
            most = turn > most ? turn : most;
            if (turn == Turn.Diverged)
                break;
            if (move is null)
                continue;
            move.CopyTo(profile, game.Players[player].Offset);
            evaluated = game.At(profile);
            _used.Add(0, profile.Length / Points.PerBlock);
            _trail.Enqueue([.. profile]);
            if (_trail.Count > Math.Min(MostKept, 2 * movers.Length))
                _trail.Dequeue();
        }

        return most;
    }

    /// <returns>The player's new strategy, or null if it keeps the old one.</returns>
    private (Turn, double[]?) Reply(
        EvaluatedProfile evaluated, double[] profile, int player, bool isExact, bool isStationary, NoiseKey noise)
    {
        var subproblem = SubproblemOf(evaluated, profile, player);
        var strategy = profile[RangeOf(player)];
        var start = subproblem.Try(strategy);
        var reply = ReplyOf(subproblem, start, profile, noise, isStationary);
        if (UnboundednessTest.IsAtHorizon(DomainsOf(player), subproblem.Domains, reply.Point) && reply.IsClearlyBelow(start))
            return (Turn.Diverged, null);

        var isReassigned = subproblem.Domains.Where((domain, k) => domain.IsDiscrete && reply.Point[k] != strategy[k]).Any();
        var moved = (isReassigned ? Turn.Reassigned : Turn.Moved, reply.Point);
        if (!start.IsAdmissible)
            return reply.IsClearlyBelow(start) ? moved : (Turn.Stuck, null);
        if (subproblem.Distance(strategy, start.Point) > Hair)
            return moved;
        if (isReassigned)
        {
            var isTie = DiscreteTolerance.IsTie(
                game, _verifier.Domains, profile, player, start.Cost, reply, cancellation, Strictness);
            return isTie ? (Turn.Stayed, null) : moved;
        }

        if (reply.IsClearlyBelow(start) && IsWorthMoving(profile, player, start, reply))
            return subproblem.Distance(strategy, reply.Point) < Hair ? (Turn.Undercut, reply.Point) : moved;
        return (Turn.Stayed, !isExact && subproblem.Distance(strategy, reply.Point) is > 0 and < Near ? reply.Point : null);
    }

    private bool IsWorthMoving(double[] profile, int player, Move start, Move reply)
    {
        if (start.Cost - reply.Cost > PlainGain * Math.Max(1, Math.Abs(start.Cost)))
            return true;
        var round = _verifier.Open([.. profile], attempt, searches: true);
        return !_verifier.Excuses(round, player, start, reply.Point, cancellation);
    }

    /// <summary>What is known of the profile before a sweep.</summary>
    /// <param name="IsExact">Whether it has more digits than a reply would, so that a tiny gain is no reason to move.</param>
    /// <param name="IsProvedBest">Tries a proof for a player. Null unless Newton steps have converged.</param>
    private readonly record struct Solved(bool IsExact, Func<int, bool>? IsProvedBest = null);
}
