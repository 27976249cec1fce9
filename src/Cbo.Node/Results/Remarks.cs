using Cbo.Model;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Node.Results;

/// <summary>The sentences that the terminal and the report both say of a result.</summary>
internal static class Remarks
{
    /// <summary>What an equilibrium rests on, who would move, how many equilibria there are, and how the run went.</summary>
    /// <param name="game">The run's game, if it is at hand.</param>
    public static IEnumerable<string> On(RunResult result, GameModel? game)
    {
        var (solution, players) = (result.Solution, result.Solution.Answer.Players);
        if (solution.Verdict == Verdict.Equilibrium)
            yield return Evidence(players);
        if (solution.Verdict == Verdict.Equilibrium && !solution.Answer.IsMixed && game is not null)
        {
            foreach (var caveat in Caveats.On(game, [.. players.SelectMany(player => player.Strategy)]))
                yield return caveat;
        }

        if (solution.Verdict == Verdict.Estimated)
            yield return "This is neither proved nor searched in full: the regrets are estimates, with their standard errors.";
        if (solution.Proved && solution.Equilibria?.Count(other => !other.Proved) is > 0 and var rest)
            yield return $"That holds for the first equilibrium. Of the others, {rest} could not be proved.";
        if (players.Count(player => player.Check is { WouldMove: true }) is > 1 and var movers)
            yield return $"{Printable.Count(movers)} of {Printable.Count(players.Count)} players would move.";
        if (solution.Equilibria is { Count: > 0 } all)
        {
            yield return solution.Complete
                ? $"Distinct equilibria found: {all.Count}. It is proved that there is no other."
                : $"Distinct equilibria found: {all.Count} of the {result.Settings.Equilibria} asked for. Others may exist.";
        }

        foreach (var note in solution.Notes)
            yield return note;
        if (solution.Search is { } search)
            yield return $"The answer comes from {Describe(search)}.";
        if (solution.Stopped is { } reason)
            yield return $"The run stopped because {Describe(reason)}.";
    }

    /// <summary>"14 rounds, 183,040 evaluations, 0.02 s".</summary>
    public static string Work(RunResult result) =>
        $"{Printable.Count(result.Solution.Rounds, "round")}, {Printable.Count(result.Solution.Evaluations, "evaluation")}, "
        + $"{Printable.Number(result.SolveTime.TotalSeconds, 2)} s";

    private static string Evidence(IReadOnlyList<PlayerAnswer> players)
    {
        var proved = players.Select(player => player.Check).Where(check => check?.Proof is not null).ToList();
        if (proved.Count == 0)
            return "This is not proved: it rests on a search, which can miss a better move.";

        var means = Printable.List([.. proved.Select(check => check!.Proof!.Value).Distinct().Select(kind => kind.Word())]);
        if (proved.Count < players.Count)
        {
            return $"This is proved for {Printable.Count(proved.Count)} of {Printable.Count(players.Count)} players, by {means}. "
                + "For the others it rests on a search, which can miss a better move.";
        }

        var bound = AnswerTables.RoundedUp(proved.Max(check => check!.RegretBound)) ?? double.NaN;
        return $"The proof is by {means}: no player can gain more than {Printable.Number(bound, AnswerTables.RegretDigits)}.";
    }

    private static string Describe(SearchKind search) => search switch
    {
        SearchKind.Consensus => "consensus-based optimization",
        SearchKind.Anderson => "Anderson acceleration of the players' replies",
        SearchKind.Newton => "Newton steps on the players' replies",
        SearchKind.Extragradient => "the extragradient method",
        SearchKind.RegretMinimization => "minimizing the players' total regret",
        SearchKind.Kkt => "Newton steps on the players' optimality conditions",
        SearchKind.DoubleOracle => "mixtures that grew by the players' best replies (double oracle)",
        SearchKind.VertexEnumeration => "an enumeration of the game's extreme equilibria",
        SearchKind.BackwardInduction => "backward induction, with the later game solved for each earlier move",
        SearchKind.BestReplies => "the players' best replies in turn",
        SearchKind.Enumeration => "trying every profile",
        SearchKind.Surrogate => "a model that was fitted to the simulation's runs",
        _ => $"the search '{search.Word()}'",
    };

    private static string Describe(StopReason reason) => reason switch
    {
        StopReason.Converged => "it converged",
        StopReason.StepLimit => "it had taken all its steps",
        StopReason.AttemptLimit => "it had made all its attempts",
        StopReason.RoundLimit => "it reached its limit of rounds",
        StopReason.WorkLimit => "it reached its limit of evaluations",
        StopReason.TimeLimit => "it reached the time limit",
        StopReason.Exhausted => "it had tried every profile",
        StopReason.Diverged => "it diverged",
        _ => $"of '{reason.Word()}'",
    };
}
