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
    // The players are stricter than the check that follows, so that a leader can't lead them to the edge of its tolerance.
    private const double Strictness = 1e-2;

    // With the same assignment, more tries would only lead back to a local solution that somebody has just left.
    private const int MostSolvesInARow = 3;

    // In units of the scales: a correction that rounding could explain, and a reply within the same basin.
    private const double Hair = 1e-9, Near = 1e-3;

    // A gain above this, and above this share of the cost, is not worth the work of measuring the player's stake.
    private const double PlainGain = 1e-6;

    private const int MostKept = 16;

    private readonly SolverSettings _strict = settings with { Tolerance = settings.Tolerance * Strictness };
    private readonly Domain[] _domains = Domain.AllOf(game);
    private readonly ContinuousSolver _continuous = new(key.With(-1), cancellation);
    private readonly Queue<double[]> _trail = [];
    private Usage _used;
    private Verifier? _verifier;

    private enum Turn
    {
        Stayed,
        Stuck,
        Moved,
        Reassigned,
        Diverged,
    }

    public required MultistartOptions Replies { get; init; }

    public required int MostSweeps { get; init; }

    /// <summary>Whether a constraint that a player's problem lists is to restrict its reply. By default all do.</summary>
    public Func<int, bool> Binds { get; init; } = _ => true;

    /// <summary>Work that evaluations of the game have done, beyond their number.</summary>
    public Func<long> HiddenWork { get; init; } = () => 0;

    public Usage Used => new() { Evaluations = _used.Evaluations + _continuous.Used.Evaluations, Work = _used.Work + _continuous.Used.Work };

    /// <summary>The profiles after the latest moves, about two for each player.</summary>
    public IReadOnlyCollection<double[]> Trail => _trail;

    /// <summary>Changes the profile in place.</summary>
    /// <param name="staysIfSettled">Whether to look first if the profile will do exactly as it is.</param>
    public Ending Run(double[] profile, bool staysIfSettled)
    {
        int[] movers = [.. Enumerable.Range(0, game.Players.Count).Where(player => DomainsOf(player).ToArray().Any(each => each.Count > 1))];
        if (attempt > 0)
            movers = [.. movers.OrderBy(player => key.With(-2).With(player).Bits)];
        var continuousMovers = movers.Count(player => DomainsOf(player).ToArray().Any(each => !each.IsDiscrete && each.Count > 1));
        var (seen, solves) = (new HashSet<ulong>(), 0);
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var (isExact, proofs) = sweep == 0 && staysIfSettled ? (true, null)
                : continuousMovers > 0 && solves++ < MostSolvesInARow ? Solve(profile, usesReplies: continuousMovers > 1 && solves == 1)
                : (false, null);
            var turn = Sweep(profile, movers, isExact, proofs, key.With(sweep));
            if (turn is Turn.Stuck or Turn.Diverged)
                return Ending.NoReply;
            if (turn == Turn.Stayed || (movers.Length == 1 && IsFeasible(profile, movers[0])))
                return Ending.Settled;

            solves = turn == Turn.Reassigned ? 0 : solves;
            var hash = profile.Aggregate(key, (sum, value) => sum.With(BitConverter.DoubleToInt64Bits(value))).Bits;
            var isRepeating = !seen.Add(hash) && (continuousMovers == 0 || solves is 0 or > MostSolvesInARow);
            if (isRepeating || SearchLimits.Reached(game, Used with { Work = Used.Work + HiddenWork() }, default) is not null)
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
                constraints.Add(new(slot, game.Constraints[index].IsEquality, Target: 0, evaluated.ValueOf(index, cancellation).Right));
        }

        var strategy = profile.AsSpan(game.Players[player].Offset, game.Players[player].Dimension);
        return new Subproblem(problem, DomainsOf(player), strategy, JointSpace.Horizon, [.. constraints]) { PenaltyTerms = terms };
    }

    /// <summary>The best reply. Variables that are held would only slow the search down, so it leaves them out.</summary>
    public Move ReplyOf(Subproblem subproblem, Move start, double[] profile, NoiseKey noise)
    {
        var reply = subproblem.HasDiscrete || subproblem.Domains.All(domain => domain.Count > 1)
            ? Search(subproblem, start)
            : subproblem.InContinuous(start.Point, Search);
        _used.Add(subproblem.Evaluations, subproblem.Work);
        return reply;

        Move Search(Subproblem part, Move from) => GlobalSearch.RunWithExactPoints(part, from, Replies, profile, noise).Best;
    }

    private ReadOnlySpan<Domain> DomainsOf(int player) => _domains.AsSpan(game.Players[player].Offset, game.Players[player].Dimension);

    private bool IsFeasible(double[] profile, int player) => SubproblemOf(game.At(profile), profile, player)
        .Try(profile.AsSpan(game.Players[player].Offset, game.Players[player].Dimension)).IsAdmissible;

    /// <returns>Whether it converged, and after Newton steps, a round in which convex players can prove their moves.</returns>
    private (bool IsExact, (Verifier Verifier, CheckRound Round)? Proofs) Solve(double[] profile, bool usesReplies)
    {
        var method = new AdaptiveMethod(game.HasDiscreteVariables ? HeldGame.ContinuousPart(game, profile) : game, _strict);
        return method.Verifier.Conditions is { } system && _continuous.TrySteps(system, profile) is { } point
            ? (true, (method.Verifier, method.Verifier.Open([.. profile], attempt, searches: true, system.HasRows ? point : null)))
            : (usesReplies && _continuous.TryReplies(method, attempt, profile), null);
    }

    /// <returns>The most that any player did.</returns>
    private Turn Sweep(double[] profile, int[] movers, bool isExact, (Verifier Verifier, CheckRound Round)? proofs, NoiseKey noise)
    {
        var (most, evaluated) = (Turn.Stayed, game.At(profile));
        foreach (var player in movers)
        {
            var (_, offset, dimension, _) = game.Players[player];
            if (most <= Turn.Stuck && dimension > 1 && proofs is var (verifier, round)
                && Domain.AssignmentsOf(DomainsOf(player)) == 1 && verifier.ProvesByConvexity(round, player, cancellation))
                continue;

            var (turn, move) = Reply(evaluated, profile, player, isExact, noise.With(player));
            most = turn > most ? turn : most;
            if (turn == Turn.Diverged)
                break;
            if (move is null)
                continue;
            move.CopyTo(profile, offset);
            evaluated = game.At(profile);
            _used.Add(0, profile.Length / Points.PerBlock);
            _trail.Enqueue([.. profile]);
            if (_trail.Count > Math.Min(MostKept, 2 * movers.Length))
                _trail.Dequeue();
        }

        return most;
    }

    /// <param name="isExact">Whether the profile has more digits than a reply would, so that a tiny gain is no reason to move.</param>
    /// <returns>The player's new strategy, or null if it keeps the old one.</returns>
    private (Turn, double[]?) Reply(EvaluatedProfile evaluated, double[] profile, int player, bool isExact, NoiseKey noise)
    {
        var subproblem = SubproblemOf(evaluated, profile, player);
        var strategy = profile.AsSpan(game.Players[player].Offset, subproblem.Dimension).ToArray();
        var start = subproblem.Try(strategy);
        var reply = ReplyOf(subproblem, start, profile, noise);
        if (UnboundednessTest.IsAtHorizon(DomainsOf(player), subproblem.Domains, reply.Point) && reply.IsClearlyBelow(start))
            return (Turn.Diverged, null);

        var isReassigned = subproblem.Domains.Where((domain, k) => domain.IsDiscrete && reply.Point[k] != strategy[k]).Any();
        var moved = (isReassigned ? Turn.Reassigned : Turn.Moved, reply.Point);
        if (!start.IsAdmissible)
            return reply.IsClearlyBelow(start) ? moved : (Turn.Stuck, null);
        if (subproblem.Distance(strategy, start.Point) > Hair)
            return moved;
        if (isReassigned)
            return DiscreteTolerance.IsTie(game, _domains, profile, player, start.Cost, reply, cancellation, Strictness) ? (Turn.Stayed, null) : moved;
        if (reply.IsClearlyBelow(start) && IsWorthMoving(profile, player, start, reply))
            return moved;
        return (Turn.Stayed, !isExact && subproblem.Distance(strategy, reply.Point) is > 0 and < Near ? reply.Point : null);
    }

    private bool IsWorthMoving(double[] profile, int player, Move start, Move reply)
    {
        if (start.Cost - reply.Cost > PlainGain * Math.Max(1, Math.Abs(start.Cost)))
            return true;
        _verifier ??= new Verifier(game, _domains, _strict);
        return !_verifier.Excuses(_verifier.Open([.. profile], attempt, searches: true), player, start, reply.Point, cancellation);
    }
}
