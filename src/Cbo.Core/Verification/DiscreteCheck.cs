using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Verification;

/// <summary>
/// Checks the players of a game with discrete variables, at one profile. With those held, the game is continuous, and has the
/// usual proofs and searches. What is left is to try a player's other assignments: all if they are few, which is a proof as long
/// as each one's continuous part has a proof too. Safe to share between threads.
/// </summary>
internal sealed class DiscreteCheck
{
    // As in the search for a continuous move.
    private const double Horizon = 1e18;

    // Each assignment's continuous part is a game of its own to set up, so this bounds assignments times variables squared.
    private const double MostSetUp = 1 << 24;

    private const int FactorToProve = 8;

    // Assignments that get a check each. If the player's own has a proof, the others are likely to have one, which is quick.
    private const int MostSearched = 64, MostProved = 4096;

    private readonly GameModel _game;
    private readonly SolverSettings _settings;
    private readonly Domain[] _domains;
    private readonly CheckRound _round;
    private readonly bool _hasContinuous;
    private readonly Lazy<(Verifier Verifier, CheckRound Round)> _continuous;

    public DiscreteCheck(Verifier verifier, SolverSettings settings, CheckRound round)
    {
        (_game, _settings, _domains, _round) = (verifier.Game, settings, verifier.Domains, round);
        _hasContinuous = _domains.Any(domain => !domain.IsDiscrete);
        _continuous = new(() => OpenContinuousPart(round.Profile));
    }

    /// <summary>Fills in all of the report but the objective.</summary>
    public void Run(int player, PlayerProblem problem, Move current, CheckReport report)
    {
        var (domains, cancellation) = (_round.DomainsOf(player).ToArray(), problem.Cancellation);
        var own = domains.All(domain => domain.IsDiscrete) ? Unmoved(current) : Check(_continuous.Value, player, cancellation);
        (report.Outcome, report.Regret, report.Evaluations, report.Work) = (own.Outcome, own.Regret, own.Evaluations, own.Work);
        own.BestMove.CopyTo(report.BestMove);
        if (own.Proof is { } proof)
            report.Prove(proof, own.RegretBound);
        if (!domains.Any(domain => domain.IsDiscrete))
            return;

        var constraints = DeviationSearch.ConstraintsOf(_game, problem, _round);
        var subproblem = new Subproblem(problem, domains, current.Point, Horizon, constraints)
        {
            Newton = HeldNewton.For(_game, _domains, player, _round.Evaluated, cancellation),
        };
        if (subproblem.IsMagnified)
            current = current with { Cost = subproblem.CostsWithoutRepair(Points.Repeat(current.Point))[0] };
        var (assignments, options, key) = (Domain.AssignmentsOf(domains), OptionsFor(subproblem), _round.Key.With(player));
        var checksEach = subproblem.HasContinuous && !_game.IsCostly
            && assignments <= (own.Proof is null ? MostSearched : MostProved)
            && assignments * _domains.Length * _domains.Length <= MostSetUp;
        var moves = checksEach
            ? DiscreteSearch.Others(subproblem, current.Point, key)
            : DiscreteSearch.Run(subproblem, subproblem.Try(current.Point), options, key)
                .FindAll(move => domains.Where((domain, k) => domain.IsDiscrete && move.Point[k] != current.Point[k]).Any());

        // The bound is NaN as soon as one assignment has no proof.
        var isExhaustive = checksEach || (!subproblem.HasContinuous && DiscreteSearch.Enumerates(subproblem, options));
        var bound = isExhaustive && !subproblem.IsMagnified ? own.RegretBound : double.NaN;
        for (var i = 0; i < moves.Count; i++)
        {
            var gap = 0.0;
            if (checksEach)
                (moves[i], gap) = CheckAssignment(subproblem, player, moves[i], report);
            bound = Math.Max(bound, (moves[i].IsAdmissible ? current.Cost - moves[i].Cost : 0) + gap);
        }

        Judge(subproblem, player, current, moves, report);
        report.RegretBound = double.NaN;
        if (double.IsFinite(bound) && report.Outcome <= CheckOutcome.WouldMove)
            report.Prove(ProofKind.Enumeration, Math.Max(bound, report.Regret));
        (report.Evaluations, report.Work) = (report.Evaluations + subproblem.Evaluations, report.Work + subproblem.Work);
    }

    /// <summary>The report of a player who has nothing continuous to change.</summary>
    private static CheckReport Unmoved(Move current)
    {
        var report = new CheckReport(new double[CheckReport.Scalars + current.Point.Length]);
        (report.Outcome, report.Regret) =
            double.IsFinite(current.Cost) ? (CheckOutcome.NoGain, 0) : (CheckOutcome.Undefined, double.NaN);
        report.Prove(ProofKind.Enumeration, regretBound: 0);
        current.Point.CopyTo(report.BestMove);
        return report;
    }

    private static CheckReport Check((Verifier Verifier, CheckRound Round) part, int player, CancellationToken cancellation)
    {
        var report = new CheckReport(new double[CheckReport.Scalars + part.Verifier.Game.Players[player].Dimension]);
        part.Verifier.Play(part.Round, player, report, cancellation);
        return report;
    }

    private MultistartOptions OptionsFor(Subproblem subproblem)
    {
        var usual = DeviationSearch.OptionsFor(_game);
        var larger = usual with { Samples = FactorToProve * usual.Samples };
        return _settings.Prove && !subproblem.HasContinuous && DiscreteSearch.Enumerates(subproblem, larger) ? larger : usual;
    }

    private (Verifier, CheckRound) OpenContinuousPart(double[] profile)
    {
        var game = HeldGame.ContinuousPart(_game, profile);
        var verifier = new Verifier(game, Domain.AllOf(game), _settings);
        return (verifier, new CheckRound(verifier, profile, _round.Key, searches: true));
    }

    /// <returns>The best move with this one's assignment, and how much better the true best may be, or NaN.</returns>
    private (Move Best, double Gap) CheckAssignment(Subproblem subproblem, int player, Move move, CheckReport total)
    {
        if (!move.IsAdmissible)
        {
            if (subproblem.RulesOutAssignment(move.Point))
                return (move, 0);
            var options = DeviationSearch.OptionsFor(_game) with { Passes = 1, Basins = 0, WideRestarts = 0 };
            move = subproblem.InContinuous(move.Point, (part, start) => GlobalSearch.Run(part, start, options, _round.Key).Best);
            if (!move.IsAdmissible)
                return (move, double.NaN);
        }

        var profile = _round.Profile.ToArray();
        move.Point.CopyTo(profile, _game.Players[player].Offset);
        var report = Check(OpenContinuousPart(profile), player, subproblem.Cancellation);
        (total.Evaluations, total.Work) = (total.Evaluations + report.Evaluations, total.Work + report.Work);
        return report.Outcome == CheckOutcome.NoGain
            ? (move, report.RegretBound)
            : (subproblem.Try(report.BestMove) is var better && better.Cost < move.Cost ? better : move, double.NaN);
    }

    /// <summary>Puts the best of the other assignments in the report, if it gains more than what the report has.</summary>
    private void Judge(Subproblem subproblem, int player, Move current, List<Move> moves, CheckReport report)
    {
        if (moves.Where(move => move.IsAdmissible).OrderBy(move => move.Cost).FirstOrDefault() is not { Point: not null } best)
            return;
        if (report.Outcome == CheckOutcome.Undefined)
        {
            report.Regret = double.PositiveInfinity;
            best.Point.CopyTo(report.BestMove);
            return;
        }

        // What the continuous variables could still gain has been judged already.
        var (gain, reached) = (current.Cost - best.Cost, current.Cost - report.Regret);
        if (report.Outcome == CheckOutcome.Unbounded || best.Cost >= reached)
            return;
        var isExcused = (!subproblem.IsMagnified && IsTie(subproblem, player, reached, best))
            || (_hasContinuous && reached - best.Cost <= RivalsError(subproblem, player, current, best));
        var unboundedness = new UnboundednessTest(subproblem, _round.DomainsOf(player).ToArray());
        if (!isExcused)
        {
            var isUnbounded = unboundedness.IsAtHorizon(best) && unboundedness.FallsWithoutEnd(current, best);
            report.Outcome = isUnbounded ? CheckOutcome.Unbounded : CheckOutcome.WouldMove;
        }

        report.Regret = subproblem.IsMagnified && gain < PlayerProblem.Tiny ? 0 : gain;
        best.Point.CopyTo(report.BestMove);
    }

    /// <summary>What the error of the rivals' continuous variables could add to a gain.</summary>
    private double RivalsError(Subproblem subproblem, int player, Move current, Move move) => _settings.Tolerance
        * new RegretTolerance(subproblem, _continuous.Value.Round, player, current, _settings.Tolerance).RivalsStake(move);

    private bool IsTie(Subproblem subproblem, int player, double cost, Move move) =>
        DiscreteTolerance.IsTie(_game, _domains, _round.Profile, player, cost, move, subproblem.Cancellation);
}
