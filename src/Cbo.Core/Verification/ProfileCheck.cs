using Cbo.Model;
using Cbo.Rounds;
using Cbo.Search;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Verification;

/// <summary>The players' reports on one profile, and the verdict that follows from them.</summary>
internal sealed class ProfileCheck
{
    public const string OutOfTime = "The time limit came before an equilibrium was found.";

    private readonly GameModel _game;
    private readonly PlayerPartition _partition;
    private readonly CheckRound _round;

    /// <param name="reports">The players' reports, end to end.</param>
    public ProfileCheck(
        GameModel game, PlayerPartition partition, CheckRound round, double[] reports, CancellationToken cancellation)
    {
        (_game, _partition, _round, Reports) = (game, partition, round, reports);
        for (var index = 0; index < partition.PlayerCount; index++)
        {
            var report = ReportOf(index);
            var worst = ReportOf(WorstPlayer);
            (Evaluations, Work) = (Evaluations + report.Evaluations, Work + report.Work);
            if (report.Outcome > worst.Outcome || (report.Outcome == worst.Outcome && report.Regret > worst.Regret))
                WorstPlayer = index;
        }

        for (var constraint = 0; constraint < game.Constraints.Count; constraint++)
        {
            if (round.Violation(constraint, cancellation) is var violation && violation > Violation)
                (Violation, WorstConstraint) = (violation, constraint);
        }
    }

    public double[] Profile => _round.Profile;

    public double[] Reports { get; }

    public long Evaluations { get; }

    public long Work { get; }

    /// <summary>The most by which any constraint is broken, or zero if the profile is feasible.</summary>
    public double Violation { get; }

    public CheckOutcome WorstOutcome => ReportOf(WorstPlayer).Outcome;

    public Verdict Verdict => WorstOutcome switch
    {
        CheckOutcome.NotSearched => Verdict.Unverified,
        CheckOutcome.NoGain when Violation == 0 => Verdict.Equilibrium,
        _ => Verdict.NotFound,
    };

    /// <summary>What stands against the profile, if anything does.</summary>
    public string? Reason => Verdict != Verdict.NotFound ? null : Violation > 0 ? BrokenConstraint() : WorstDeviation();

    /// <summary>The reason for a run that the time limit ended at this profile, before any player had searched.</summary>
    public string ReasonAtTimeLimit =>
        $"{OutOfTime} This profile has not been checked.{(Violation > 0 ? " " + BrokenConstraint() : "")}";

    private int WorstPlayer { get; }

    private int WorstConstraint { get; }

    public CheckReport ReportOf(int player) => new(Reports.AsSpan(_partition.RecordInAll(player, CheckReport.Scalars)));

    /// <summary>Whether a player who would move may have a kink or a jump, where only its exact move will do.</summary>
    public bool HasNonsmoothMover => Enumerable.Range(0, _partition.PlayerCount).Any(player =>
        ReportOf(player).Outcome == CheckOutcome.WouldMove && _round.Evaluated.ProblemOf(player) is var problem
        && (ExactPoints.MayExist(problem) || HasCurvedEquality(problem)
            || problem.RangeAt(Profile.AsSpan(_partition.VariablesOf(player))) != CostRange.Ordinary));

    /// <summary>The profile in which each player who would move has made its best move, and the others have stayed.</summary>
    public double[] BestMoves()
    {
        var moves = Profile.ToArray();
        for (var player = 0; player < _partition.PlayerCount; player++)
        {
            if (ReportOf(player).Outcome != CheckOutcome.NoGain)
                ReportOf(player).BestMove.CopyTo(moves.AsSpan(_partition.VariablesOf(player)));
        }

        return moves;
    }

    /// <param name="shadowPrices">Those of the first constraints, or of all. NaN stands for one that is not known.</param>
    public Answer ToAnswer(double[]? shadowPrices = null)
    {
        var next = 0;
        var shared = Take(owner: null);
        var players = _game.Players.Select((player, index) =>
        {
            var report = ReportOf(index);
            var check = report.Outcome == CheckOutcome.NotSearched
                ? null
                : new PlayerCheck(report.Regret, report.BestMove.ToArray(), report.Outcome != CheckOutcome.NoGain)
                {
                    RegretBound = double.IsNaN(report.RegretBound) ? null : report.RegretBound,
                    Proof = report.Proof,
                };
            return _game.AnswerOf(player, Profile, report.Objective, check, constraints: Take(index));
        });
        return new Answer([.. players], shared) { Outputs = _game.OutputsAt(Profile) };

        // The game lists the shared constraints first, and then each player's own.
        IReadOnlyList<ConstraintAnswer> Take(int? owner)
        {
            List<ConstraintAnswer>? taken = null;
            for (; next < _game.Constraints.Count && _game.Constraints[next] is var each && each.Owner == owner; next++)
            {
                var excess = _round.Evaluated.ValueOf(next).Excess;
                var price = next < shadowPrices?.Length && !double.IsNaN(shadowPrices[next]) ? shadowPrices[next] : (double?)null;
                (taken ??= []).Add(new ConstraintAnswer(each.Text, 0 - (each.IsEquality ? Math.Abs(excess) : excess), price));
            }

            return taken ?? (IReadOnlyList<ConstraintAnswer>)[];
        }
    }

    /// <summary>Such a constraint may leave only separate points, as x*(1 - x) == 0 does.</summary>
    private bool HasCurvedEquality(PlayerProblem problem) => problem.LinearConstraints()
        .Where((row, slot) => row is null && _game.Constraints[problem.Constraints[slot]].IsEquality).Any();

    private string BrokenConstraint()
    {
        var constraint = _game.Constraints[WorstConstraint];
        var whose = constraint.Owner is { } owner ? $"{_game.Players[owner].Name}'s constraint" : "The shared constraint";
        return double.IsFinite(Violation)
            ? Invariant($"{whose} '{constraint.Text}' is broken by {Violation:g4}.")
            : $"{whose} '{constraint.Text}' is undefined at this profile.";
    }

    private string WorstDeviation()
    {
        var player = _game.Players[WorstPlayer];
        var report = ReportOf(WorstPlayer);
        var (move, side) = (_game.DescribeMove(Profile, BestMoves(), player), player.Maximizes ? "above" : "below");
        var range = _round.Evaluated.ProblemOf(WorstPlayer).RangeAt(Profile.AsSpan(player.Offset, player.Dimension));
        return report.Outcome switch
        {
            CheckOutcome.Undefined when range == CostRange.Overflows =>
                $"The objective of {player.Name} overflows at this profile: it is too large for the computer's numbers. "
                + "Rescale it, or take its logarithm.",
            CheckOutcome.NoBestMove =>
                $"This profile holds only in the last digits: {player.Name} gains by coming ever closer to a point where an "
                + "objective jumps, as when one firm undercuts another. In exact numbers there is no closest move.",
            CheckOutcome.WouldMove when range == CostRange.Underflows && report.Regret == 0 =>
                $"{player.Name} would gain by moving to {move}, though its objective underflows, so that the gain shows as 0.",
            CheckOutcome.WouldMove when report.Regret == 0 =>
                $"{player.Name} meets its constraints only within their tolerance. To meet them exactly, it must move to {move}.",
            CheckOutcome.Undefined when double.IsNaN(report.Regret) =>
                $"The objective of {player.Name} is undefined at this profile, and for every move that was tried.",
            CheckOutcome.Undefined => $"The objective of {player.Name} is undefined at this profile; it is defined at {move}.",
            CheckOutcome.Unbounded =>
                $"The objective of {player.Name} seems unbounded {side}: it was still improving at {move}.",
            _ => Invariant($"{player.Name} would gain {report.Regret:g4} by moving to {move}."),
        };
    }
}
