using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>Checks one player by a global search for a move that gains more than the <see cref="RegretTolerance"/>.</summary>
internal sealed class DeviationSearch(GameModel game, double tolerance)
{
    // Beyond where any method may go, so that a player that has diverged always finds further to go.
    private const double Horizon = 1e18;

    // A constraint binds if its slack is below this share of its right-hand side.
    private const double Binding = 1e-10;

    // A player on a plateau has nothing to lead it to a distant well, so it gets far more samples.
    private const int DensePasses = 16, DensePassesOnPlateau = 256;

    private readonly MultistartOptions _options = OptionsFor(game);

    /// <summary>Small games can afford a far finer search than the least that any player gets.</summary>
    public static MultistartOptions OptionsFor(GameModel game) => game.Variables.Count switch
    {
        _ when game.InnerVariables > MultistartOptions.SmallGame => new(Passes: 1, Samples: 192, Basins: 4, WideRestarts: 0),
        _ when game.IsCostly => new(Passes: 2, Samples: 256, Basins: 4, WideRestarts: 1),
        <= MultistartOptions.SmallGame => new(Passes: 3, Samples: 4096, Basins: 8, WideRestarts: 4),
        <= MultistartOptions.MediumGame => new(Passes: 2, Samples: 2048, Basins: 4, WideRestarts: 2),
        _ => new(Passes: 2, Samples: 512, Basins: 4, WideRestarts: 1),
    };

    /// <summary>For each of these constraints, the slack below which it binds.</summary>
    public static double[] BindingSlacks(CheckRound round, ReadOnlySpan<int> constraints)
    {
        double[] slacks = constraints.IsEmpty ? [] : new double[constraints.Length];
        for (var row = 0; row < slacks.Length; row++)
            slacks[row] = Binding * Math.Abs(round.Evaluated.ValueOf(constraints[row]).Right);
        return slacks;
    }

    /// <summary>Fills in all of the report but the objective.</summary>
    public void Run(
        CheckRound round, int player, PlayerProblem problem, ReadOnlySpan<Domain> domains, Move current, CheckReport report)
    {
        var constraints = ConstraintsOf(game, problem, round);
        var horizon = HorizonBeyond(current.Point, domains);
        var subproblem = new Subproblem(problem, domains, current.Point, horizon, constraints)
        {
            Newton = NewtonFor(round, player, problem.Cancellation),
        };
        var start = subproblem.Try(current.Point);
        if (subproblem.IsMagnified)
            current = current with { Cost = subproblem.CostsWithoutRepair(Points.Repeat(current.Point))[0] };
        var search = GlobalSearch.Run(subproblem, start, _options, round.Key.With(player));
        if (ExactPoints.MayExist(problem))
        {
            var points = new ExactPoints(problem, subproblem.Domains, round.Profile);
            var effort = problem.SwitchCount > 0 ? _options.Basins : 1;
            var key = round.Key.With(player).With(-1);
            var guesses = game.IsCostly ? _options.Passes * _options.Samples / 4 : int.MaxValue;
            search.TryExactPoints(new(subproblem, points, effort, key) { MostGuesses = guesses }, start);
        }

        var allowed = new RegretTolerance(subproblem, round, player, current, tolerance);
        var unboundedness = new UnboundednessTest(subproblem, domains.ToArray());
        var bending = new Bending(problem, subproblem.Domains, horizon, constraints);
        var (outcome, regret, move) = Judge(search, current, allowed, unboundedness, bending);
        if (outcome == CheckOutcome.NoGain && game.Variables.Count <= MultistartOptions.SmallGame && !game.IsCostly
            && !GlobalSearch.PrefersNewton(subproblem) && subproblem.Domains.Any(domain => domain.Width > 0))
        {
            search.SampleDensely(DensePassesFor(subproblem, current), _options.Samples);
            (outcome, regret, move) = Judge(search, current, allowed, unboundedness, bending);
        }

        // The profile itself may be where it is only by bending a constraint.
        if (outcome == CheckOutcome.NoGain && bending.Undo(current) is var unbent && unbent.Cost > current.Cost
            && subproblem.Distance(current.Point, unbent.Point) > Bending.Hair)
            (outcome, regret, move) = (CheckOutcome.WouldMove, 0, unbent);

        (report.Outcome, report.Regret) = (outcome, regret < PlayerProblem.Tiny && subproblem.IsMagnified ? 0 : regret);
        (report.Evaluations, report.Work) = (subproblem.Evaluations, subproblem.Work);
        move.Point.CopyTo(report.BestMove);
    }

    /// <summary>Fills in the report from one move that is known to be the best. False if that move is not admissible.</summary>
    public bool TryJudge(
        CheckRound round, int player, Move current, double[] best, CheckReport report, CancellationToken cancellation)
    {
        var problem = round.Evaluated.ProblemOf(player, cancellation);
        var constraints = ConstraintsOf(game, problem, round);
        var subproblem = new Subproblem(problem, round.DomainsOf(player), current.Point, Horizon, constraints);
        var move = new Bending(problem, subproblem.Domains, Horizon, constraints).Undo(subproblem.Try(best));

        // Among costs that underflow, only a search can tell which is least.
        if (!move.IsAdmissible || (subproblem.IsMagnified && Math.Abs(move.Cost) <= PlayerProblem.Tiny))
            return false;

        var allowed = new RegretTolerance(subproblem, round, player, current, tolerance);
        var gain = Math.Max(0, current.Cost - move.Cost);
        var isCovered = gain == 0
            || (allowed.Rounding(move) is var rounding && (gain <= rounding || allowed.Covers(move, gain - rounding)));
        (report.Outcome, report.Regret) = (isCovered ? CheckOutcome.NoGain : CheckOutcome.WouldMove, gain);
        (gain > 0 ? move : current).Point.CopyTo(report.BestMove);
        return true;
    }

    /// <summary>
    /// Every minimum is judged, not only the lowest: a distant one whose gain is mere rounding must not hide a
    /// smaller gain that is real.
    /// </summary>
    private static (CheckOutcome Outcome, double Regret, Move Move) Judge(
        GlobalSearch search, Move current, RegretTolerance allowed, UnboundednessTest unboundedness, Bending bending)
    {
        if (!double.IsFinite(current.Cost))
            return (CheckOutcome.Undefined, search.Best.IsAdmissible ? double.PositiveInfinity : double.NaN, search.Best);

        var (regret, bestMove) = (0.0, current);
        foreach (var move in search.Minima.Where(move => move.IsAdmissible).Select(bending.Undo).OrderBy(move => move.Cost))
        {
            var gain = Math.Max(0, current.Cost - move.Cost);
            if (move.Cost <= current.Cost + Math.Abs(current.Cost / 2) && unboundedness.IsPole(move))
                return (CheckOutcome.Unbounded, double.PositiveInfinity, move);
            if (gain == 0)
                break;

            var rounding = allowed.Rounding(move);
            if (gain > rounding && !allowed.Covers(move, gain - rounding))
            {
                return !unboundedness.IsAtHorizon(move) ? (CheckOutcome.WouldMove, gain, move)
                    : unboundedness.FallsWithoutEnd(current, move) ? (CheckOutcome.Unbounded, gain, move)
                    : (CheckOutcome.WouldMove, gain, unboundedness.WithoutDrift(current, move));
            }

            // A gain that grows with the horizon has no size to report.
            if (gain > regret && !unboundedness.IsAtHorizon(move) && (gain > rounding || move.Point == search.Minima[0].Point))
                (regret, bestMove) = (gain, move);
        }

        return (CheckOutcome.NoGain, regret, bestMove);
    }

    /// <summary>A profile that the user brings may be further out than any method goes.</summary>
    private static double HorizonBeyond(double[] move, ReadOnlySpan<Domain> domains)
    {
        const double Further = 1e3;
        var horizon = Horizon;
        for (var k = 0; k < move.Length; k++)
        {
            var size = Math.Max(1, Math.Abs(domains[k].Middle) + domains[k].Width);
            horizon = Math.Max(horizon, Further * Math.Abs(move[k]) / size);
        }

        return horizon;
    }

    private static NewtonDescent? NewtonFor(CheckRound round, int player, CancellationToken cancellation)
    {
        if (round.Conditions?.Game is not { } game || !game[player].IsSmooth)
            return null;
        return start =>
        {
            var tapeValues = game.Structure.TapeValuesOf(round.Evaluated);
            var reply = LocalReply.Find(game, player, start, tapeValues, KktSteps.Nearby, cancellation);
            return (reply.HasConverged ? reply.Move : null, reply.Work);
        };
    }

    private static int DensePassesFor(Subproblem subproblem, Move current)
    {
        var steps = Vector512.Create(1, -1, 0.3, -0.3, 0.1, -0.1, 0.01, -0.01);
        var around = subproblem.Along(current.Point, subproblem.Scales, steps);
        var passes = Vector512.EqualsAll(around, Vector512.Create(current.Cost)) ? DensePassesOnPlateau : DensePasses;
        return subproblem.HasConstraints ? 1 : passes / Math.Max(2, subproblem.Dimension);
    }

    /// <summary>A constraint that binds, or is broken within the tolerance, stays just where the profile has it.</summary>
    public static HardConstraint[] ConstraintsOf(GameModel game, PlayerProblem problem, CheckRound round)
    {
        var constraints = new HardConstraint[problem.Constraints.Length];
        for (var slot = 0; slot < constraints.Length; slot++)
        {
            var index = problem.Constraints[slot];
            var (excess, right) = round.Evaluated.ValueOf(index, problem.Cancellation);
            var isEquality = game.Constraints[index].IsEquality;
            var staysPut = round.Violation(index, problem.Cancellation) == 0
                && (isEquality || excess > -Binding * Math.Abs(right));
            constraints[slot] = new HardConstraint(slot, isEquality, staysPut ? excess : 0, right);
        }

        return constraints;
    }
}
