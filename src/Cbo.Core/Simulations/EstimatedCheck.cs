using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;
using static System.FormattableString;

namespace Cbo.Simulations;

/// <summary>
/// The check of one profile within a budget. A player with a simulator gets a <see cref="RegretEstimate"/>. The verifier checks
/// the others and the constraints as in any game, and gives the verdict on all the reports.
/// </summary>
internal sealed class EstimatedCheck
{
    // Once a player would surely move, the steps up to this one still improve the moves from which the next attempt starts.
    private const int LeastSteps = 3;

    // A distant move that gains this share of the tolerance is no reason to refuse a profile, but one to look further.
    private const double Suspicious = 1e-3;

    // A noisy regret must be known to be below this share of the stake, or the check has shown nothing.
    private const double MostUncertainty = 0.25;

    private readonly EvaluationLog _log;
    private readonly Verifier _verifier;
    private readonly CheckRound _round;
    private readonly double[] _reaches, _shadowPrices;
    private readonly RegretEstimate?[] _estimates;
    private ProfileCheck? _check;

    /// <param name="region">Its centre is the profile. A step of ordinary size is no shorter than its radii.</param>
    /// <param name="allowance">At least <see cref="LeastAllowance"/>.</param>
    public EstimatedCheck(EvaluationLog log, Verifier verifier, TrustRegion region, int allowance)
    {
        (var profile, _shadowPrices) = (region.Centre, region.ShadowPrices);
        (_log, _verifier, _round) = (log, verifier, verifier.Open(profile, attempt: log.Left, searches: true));
        _reaches = [.. Game.Domains.Select((domain, k) => Math.Max(domain.Reach(profile[k]) / 2, region.Radii[k]))];
        _estimates = new RegretEstimate?[Game.Model.Players.Count];
        foreach (var player in Game.Players)
        {
            var share = (long)allowance * RegretEstimate.LeastAllowance(Game, player) / LeastAllowance(Game);
            _estimates[player] = new RegretEstimate(log, _round, player, _reaches, (int)share);
        }
    }

    public double[] Profile => _round.Profile;

    /// <summary>The verifier's reading of the reports, once <see cref="Run"/> has ended.</summary>
    public ProfileCheck Result => _check!;

    public double Regret => _estimates.Select((_, player) => Result.ReportOf(player).Regret).Max();

    /// <summary>Whether nothing speaks against the profile, though the noise may hide much.</summary>
    public bool Passes => Result.Verdict == Verdict.Equilibrium;

    /// <summary>Whether it passes, and no player has a distant move that is even slightly better.</summary>
    public bool IsClear => Passes && Estimates.All(estimate => estimate.SureGain <= Suspicious * Allowed(estimate)
        || Designs.Distance(Profile, estimate.BestProfile, _reaches) < 0.25);

    /// <summary>Lower is better: feasible comes first, then defined, and then the least regret beside the stakes.</summary>
    public (double Violation, CheckOutcome Outcome, double Regret) Rank =>
        (Result.Violation, Result.WorstOutcome, Estimates.Max(RelativeRegret));

    /// <summary>What stands against the profile, if anything does.</summary>
    public string? Reason => Result.Reason ?? Game.Players
        .Where(player => _estimates[player] is { IsNoisy: true } estimate
            && estimate.Regret + (2 * estimate.Error) > Math.Max(MostUncertainty, Game.Settings.Tolerance) * estimate.Stake)
        .Select(player => Invariant($"The noise hides whether {Game.Model.Players[player].Name} would move: its regret is ")
            + Invariant($"{_estimates[player]!.Regret:g3}, with a standard error of {_estimates[player]!.Error:g3}."))
        .FirstOrDefault();

    private SimulatedGame Game => _log.Game;

    private IEnumerable<RegretEstimate> Estimates => _estimates.OfType<RegretEstimate>();

    public static int LeastAllowance(SimulatedGame game) =>
        game.Players.Sum(player => RegretEstimate.LeastAllowance(game, player));

    /// <param name="earlier">Profiles with moves that were better at other profiles.</param>
    /// <param name="isThorough">Whether to go on when the verdict is known, for the sake of the regrets.</param>
    public IEnumerable<Experiment[]> Run(IReadOnlyList<double[]> earlier, bool isThorough)
    {
        var isBrief = false;
        for (var step = 0; step <= (isBrief ? LeastSteps : RegretEstimate.Steps); step++)
        {
            foreach (var estimate in Estimates)
            {
                if (step == 0)
                    estimate.AskFirst(earlier);
                else
                    estimate.AskMore(step, isBrief);
            }

            yield return _log.Flush();
            foreach (var estimate in Estimates)
                estimate.Read();
            isBrief = !isThorough && Estimates.Any(WouldMove);
        }

        _check = _verifier.Read(Profile, [.. _estimates.Select(ReportOf)], _log.Cancellation);
    }

    /// <summary>
    /// The profile in which the players who gain by a move have made it: all of them, or the one who gains most.
    /// </summary>
    public double[] BestMoves(bool all)
    {
        var moves = all ? Result.BestMoves() : Profile;
        var movers = Game.Players.Where(player => _estimates[player]!.SureGain > 0)
            .OrderByDescending(player => RelativeRegret(_estimates[player]!));
        foreach (var player in movers.Take(all ? Game.Players.Length : 1))
            moves = moves.With(Game.Model.Players[player], Result.ReportOf(player).BestMove);
        return moves;
    }

    public Answer ToAnswer()
    {
        var answer = Result.ToAnswer(Reason is null ? _shadowPrices : null);
        var players = answer.Players.Select((player, index) =>
            player with { Check = player.Check! with { RegretError = _estimates[index]?.Error ?? 0 } });
        return answer with { Players = [.. players] };
    }

    private static double RelativeRegret(RegretEstimate estimate) => estimate.Regret == 0 ? 0 : estimate.Regret / estimate.Stake;

    /// <summary>The last term covers the rounding of a cost that is far larger than its changes.</summary>
    private double Allowed(RegretEstimate estimate) =>
        (Game.Settings.Tolerance * estimate.Stake) + Move.ClearDifference(estimate.Cost);

    private bool WouldMove(RegretEstimate estimate) => !(estimate.SureGain <= Allowed(estimate));

    private double[] ReportOf(RegretEstimate? estimate, int index)
    {
        var player = Game.Model.Players[index];
        var numbers = new double[CheckReport.Scalars + player.Dimension];
        var report = new CheckReport(numbers);
        if (estimate is null)
        {
            _verifier.Play(_round, index, report, _log.Cancellation);
            return numbers;
        }

        estimate.Finish();
        report.Outcome = double.IsNaN(estimate.Cost) ? CheckOutcome.Undefined
            : WouldMove(estimate) ? CheckOutcome.WouldMove
            : CheckOutcome.NoGain;
        report.Objective = 0 + (player.Maximizes ? -estimate.Cost : estimate.Cost);
        (report.Regret, report.RegretBound) = (estimate.Regret, double.NaN);
        estimate.BestProfile.AsSpan(player.Offset, player.Dimension).CopyTo(report.BestMove);
        return numbers;
    }
}
