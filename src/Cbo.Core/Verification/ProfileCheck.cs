using Cbo.Model;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Verification;

/// <summary>The players' reports on one profile, and the verdict that follows from them.</summary>
internal sealed class ProfileCheck
{
    private readonly GameModel _game;
    private readonly CheckRound _round;

    /// <param name="reports">The players' reports, end to end.</param>
    public ProfileCheck(GameModel game, CheckRound round, double[] reports)
    {
        (_game, _round, Reports) = (game, round, reports);
        for (var index = 0; index < game.Players.Count; index++)
        {
            var report = ReportOf(index);
            var worst = ReportOf(WorstPlayer);
            (Evaluations, Work) = (Evaluations + report.Evaluations, Work + report.Work);
            if (report.Finding > worst.Finding || (report.Finding == worst.Finding && report.Regret > worst.Regret))
                WorstPlayer = index;
        }

        for (var constraint = 0; constraint < game.Constraints.Count; constraint++)
        {
            if (round.Violation(constraint) is var violation && violation > Violation)
                (Violation, WorstConstraint) = (violation, constraint);
        }
    }

    public double[] Profile => _round.Profile;

    public double[] Reports { get; }

    public long Evaluations { get; }

    public long Work { get; }

    /// <summary>The most by which any constraint is broken, or zero if the profile is feasible.</summary>
    public double Violation { get; }

    public Finding WorstFinding => ReportOf(WorstPlayer).Finding;

    public Verdict Verdict => WorstFinding switch
    {
        Finding.NotSearched => Verdict.Unverified,
        Finding.Content when Violation == 0 => Verdict.Equilibrium,
        _ => Verdict.NotFound,
    };

    /// <summary>What stands against the profile, if anything does.</summary>
    public string? Reason => Verdict != Verdict.NotFound ? null : Violation > 0 ? BrokenConstraint() : Complaint();

    private int WorstPlayer { get; }

    private int WorstConstraint { get; }

    public PlayerReport ReportOf(int player)
    {
        var (_, offset, dimension, _) = _game.Players[player];
        return new PlayerReport(Reports.AsSpan(offset + (player * PlayerReport.Scalars), PlayerReport.Scalars + dimension));
    }

    /// <summary>The profile in which every player has made its best move.</summary>
    public double[] BestMoves() =>
        [.. Enumerable.Range(0, _game.Players.Count).SelectMany(player => ReportOf(player).BestMove.ToArray())];

    /// <param name="shadowPrices">One for each shared constraint, or null if they are not known.</param>
    public Answer ToAnswer(double[]? shadowPrices = null)
    {
        var players = _game.Players.Select((player, index) =>
        {
            var report = ReportOf(index);
            var check = report.Finding == Finding.NotSearched
                ? null
                : new PlayerCheck(report.Regret, report.BestMove.ToArray(), report.Finding != Finding.Content);
            return _game.AnswerOf(player, Profile, report.Objective, check);
        });
        var shared = _game.Constraints.TakeWhile(constraint => constraint.Owner is null).Select((constraint, index) =>
        {
            var excess = _round.Evaluated.ValueOf(index).Excess;
            return new ConstraintAnswer(
                constraint.Text, 0 - (constraint.IsEquality ? Math.Abs(excess) : excess), shadowPrices?[index]);
        });
        return new Answer([.. players], [.. shared]) { Outputs = _game.OutputsAt(Profile) };
    }

    private string BrokenConstraint()
    {
        var constraint = _game.Constraints[WorstConstraint];
        var whose = constraint.Owner is { } owner ? $"{_game.Players[owner].Name}'s constraint" : "The shared constraint";
        return double.IsFinite(Violation)
            ? Invariant($"{whose} '{constraint.Text}' is broken by {Violation:g4}.")
            : $"{whose} '{constraint.Text}' is undefined at this profile.";
    }

    private string Complaint()
    {
        var player = _game.Players[WorstPlayer];
        var report = ReportOf(WorstPlayer);
        var (move, side) = (_game.Describe(BestMoves(), player), player.Maximizes ? "above" : "below");
        return report.Finding switch
        {
            Finding.Undefined when double.IsNaN(report.Regret) =>
                $"The objective of {player.Name} is undefined at this profile, and for every move that was tried.",
            Finding.Undefined => $"The objective of {player.Name} is undefined at this profile; it is defined at {move}.",
            Finding.Unbounded =>
                $"The objective of {player.Name} seems unbounded {side}: it was still improving at {move}.",
            _ => Invariant($"{player.Name} would gain {report.Regret:g4} by moving to {move}."),
        };
    }
}
