using Cbo.Model;
using Cbo.Solving;
using Cbo.Verification;
using static System.FormattableString;

namespace Cbo.Mixed;

/// <summary>Turns what the search for mixtures has come to into a solution.</summary>
internal static class MixedConclusion
{
    // After the time limit, outputs are averaged only if that takes no time to speak of.
    private const double MostProfilesOutOfTime = 1 << 16;

    // Below this share of the range, a regret is rounding, or as good as that.
    private const double Exact = 1e-8;

    public static Solution OfPure(Solution pure)
    {
        var answer = pure.Answer with
        {
            Players = [.. pure.Answer.Players.Select(player => player with { Mixture = [new Atom(1, player.Strategy)] })],
        };
        var isTooLarge = pure is { Verdict: Verdict.NotFound, Stopped: not StopReason.TimeLimit };
        return pure with
        {
            Answer = answer,
            Fingerprint = Fingerprint.Of(answer),
            NoneExists = false,
            Notes = isTooLarge ? ["Only pure strategies were tried: the game has too many players for mixed ones."] : pure.Notes,
        };
    }

    /// <param name="checks">One profile, or all of a list.</param>
    public static Solution Of(MixedMethod method, Assessment[] checks, CancellationToken cancellation)
    {
        var verdicts = Array.ConvertAll(checks, each => Read(method, each, cancellation));
        var passed = Enumerable.Range(0, checks.Length).Where(index => verdicts[index].Verdict == Verdict.Equilibrium).ToArray();
        var isShown = method.Settings.Verify || passed.Length == 0;
        var answers = passed.DefaultIfEmpty(0)
            .Select(index => AnswerOf(method, checks[index].Mixtures, verdicts[index], isShown, hasOutputs: true, cancellation))
            .ToArray();
        var verdict = passed.Length == 0 ? Verdict.NotFound : method.Settings.Verify ? Verdict.Equilibrium : Verdict.Unverified;
        return new Solution(verdict, answers[0], Rounds: 0, Evaluations: 0, Fingerprint.Of(answers))
        {
            Reason = passed.Length > 0
                ? null
                : $"No equilibrium in mixed strategies was found. {verdicts[0].Reason}{Advice(checks[0], verdicts[0])}",
            Notes = passed.Length > 0 && checks[passed[0]].Share is > Exact and var share
                ? [Invariant($"The mixtures are approximate: a player could gain {share:g2} of the range of its payoffs. ")
                    + "Many small atoms side by side stand for a continuous distribution."]
                : [],
            Equilibria = method.Settings.Equilibria is null ? null : answers[..passed.Length],
            Complete = passed.Length == checks.Length,
        };
    }

    /// <summary>For the best profile so far, which the time limit left no time to check.</summary>
    public static Solution Unchecked(MixedMethod method, Assessment best)
    {
        // No player has seen the profile yet, so only a pure one can be evaluated at once.
        var mixtures = best.Outcomes.Length > 0 ? best.Mixtures : [.. best.Mixtures.Select(own => Mixture.Pure(own.Mode))];
        var check = best.Outcomes.Length > 0
            ? Read(method, best, CancellationToken.None)
            : method.Verifier.Evaluate([.. mixtures.SelectMany(own => own.Mode)]);
        var hasOutputs = mixtures.Aggregate(1.0, (product, own) => product * own.Count) <= MostProfilesOutOfTime;
        var answer = AnswerOf(method, mixtures, check, showsChecks: false, hasOutputs, CancellationToken.None);
        return new Solution(Verdict.NotFound, answer, Rounds: 0, Evaluations: 0, Fingerprint.Of(answer))
        {
            Reason = check.ReasonAtTimeLimit,
            Equilibria = method.Settings.Equilibria is null ? null : [],
        };
    }

    /// <summary>Says which search it was, and what a list of equilibria leaves out.</summary>
    public static Solution WithListNotes(MixedMethod method, Solution solution, bool isListed, bool isCut, bool hasContinuum)
    {
        var notes = solution.Notes.ToList();
        if (hasContinuum)
        {
            notes.Add("Ties in the payoffs give this game infinitely many equilibria, and the list has the extreme ones. "
                + "Where two of them share one player's mixture, any average of the other player's two is an equilibrium too.");
        }

        if (isCut)
            notes.Add($"The game has more than {method.Settings.Equilibria} equilibria. Raise --equilibria to list more.");
        else if (!isListed && solution.Equilibria is [_, ..])
            notes.Add("The equilibria could not all be listed: the players have too many moves, or a payoff is undefined.");
        return solution with
        {
            Notes = notes,
            Search = isListed ? SearchKind.VertexEnumeration : SearchKind.DoubleOracle,
            Complete = solution.Complete && isListed && !isCut,
        };
    }

    private static string Advice(Assessment best, ProfileCheck check) =>
        check is { WorstOutcome: CheckOutcome.WouldMove, Violation: 0 } && best.Share < 0.1
            ? Invariant($" No player could gain more than {best.Share:g2} of the range of its payoffs, ")
                + "which a larger --tolerance would accept."
            : "";

    /// <summary>A player's constraints involve no one else, so these few profiles try every atom against them.</summary>
    private static IEnumerable<double[]> ProfilesWithAllAtoms(GameModel game, Mixture[] mixtures) =>
        Enumerable.Range(0, game.Constraints.Count == 0 ? 1 : mixtures.Max(own => own.Count))
            .Select(atom => mixtures.SelectMany(own => own.Moves[atom % own.Count]).ToArray());

    /// <summary>The verifier's verdict on the players' reports, and on the atoms that break their constraints most.</summary>
    private static ProfileCheck Read(MixedMethod method, Assessment assessment, CancellationToken cancellation)
    {
        double[][] reports = [.. assessment.Outcomes.Select(outcome => outcome.ReportNumbers)];
        return ProfilesWithAllAtoms(method.Game, assessment.Mixtures)
            .Select(profile => method.Verifier.Read(profile, reports, cancellation)).MaxBy(check => check.Violation)!;
    }

    /// <summary>A constraint's slack is its least over the player's atoms.</summary>
    private static Answer AnswerOf(
        MixedMethod method, Mixture[] mixtures, ProfileCheck check, bool showsChecks, bool hasOutputs,
        CancellationToken cancellation)
    {
        var answer = check.ToAnswer();
        var atoms = ProfilesWithAllAtoms(method.Game, mixtures)
            .Select(profile => method.Verifier.Read(profile, [check.Reports], cancellation).ToAnswer()).ToArray();
        return answer with
        {
            Outputs = hasOutputs && answer.Outputs.Count > 0 ? Expected(answer.Outputs, method.Game, mixtures, cancellation) : [],
            Players = [.. answer.Players.Select((player, index) => player with
            {
                Strategy = mixtures[index].Mean,
                Mixture = [.. mixtures[index].Entries.Select(atom => new Atom(atom.Probability, atom.Move))],
                Check = showsChecks ? player.Check : null,
                Constraints = [.. player.Constraints.Select((_, slot) =>
                    atoms.Select(each => each.Players[index].Constraints[slot]).MinBy(constraint => constraint.Slack)!)],
            })],
        };
    }

    private static Output[] Expected(
        IReadOnlyList<Output> names, GameModel game, Mixture[] mixtures, CancellationToken cancellation)
    {
        var sums = new double[names.Count];
        foreach (var (probability, profile) in Mixture.Profiles(game, mixtures))
        {
            cancellation.ThrowIfCancellationRequested();
            var outputs = game.OutputsAt(profile);
            for (var k = 0; k < sums.Length; k++)
                sums[k] += probability * outputs[k].Value;
        }

        return [.. names.Select((output, k) => output with { Value = sums[k] })];
    }
}
