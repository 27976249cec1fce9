using Cbo.Solving;

namespace Cbo.Actors.Protocol;

internal sealed partial class StoredSolution
{
    public static StoredSolution From(Solution solution)
    {
        var stored = new StoredSolution
        {
            Verdict = solution.Verdict.ToString(),
            Answer = StoredAnswer.From(solution.Answer),
            Rounds = solution.Rounds,
            Evaluations = solution.Evaluations,
            Fingerprint = solution.Fingerprint,
            Notes = { solution.Notes },
            NoneExists = solution.NoneExists,
            Complete = solution.Complete,
            History = { solution.History.Select(StoredHistoryRow.From) },
        };
        if (solution.Reason is { } reason)
            stored.Reason = reason;
        if (solution.Search is { } search)
            stored.Search = search.ToString();
        if (solution.Stopped is { } stopped)
            stored.Stopped = stopped.ToString();
        if (solution.Variance is { } variance)
            stored.Variance = variance;
        if (solution.Equilibria is { } equilibria)
            stored.Equilibria = new StoredAnswers { Answers = { equilibria.Select(StoredAnswer.From) } };
        return stored;
    }

    public Verdict ToVerdict() => Enum.Parse<Verdict>(Verdict);

    public Solution ToSolution() => new(ToVerdict(), Answer.ToAnswer(), Rounds, Evaluations, Fingerprint)
    {
        Reason = HasReason ? Reason : null,
        Notes = [.. Notes],
        NoneExists = NoneExists,
        Complete = Complete,
        Search = HasSearch ? Enum.Parse<SearchKind>(Search) : null,
        Stopped = HasStopped ? Enum.Parse<StopReason>(Stopped) : null,
        Variance = HasVariance ? Variance : null,
        Equilibria = Equilibria?.Answers.Select(answer => answer.ToAnswer()).ToArray(),
        History = [.. History.Select(row => row.ToRow())],
    };
}

internal sealed partial class StoredAnswer
{
    public static StoredAnswer From(Answer answer) => new()
    {
        Players = { answer.Players.Select(Store) },
        SharedConstraints = { answer.SharedConstraints.Select(Store) },
        Outputs = { answer.Outputs.Select(output => new StoredOutput { Name = output.Name, Value = output.Value }) },
    };

    public Answer ToAnswer() => new([.. Players.Select(Restore)], [.. SharedConstraints.Select(Restore)])
    {
        Outputs = [.. Outputs.Select(output => new Output(output.Name, output.Value))],
    };

    private static StoredPlayer Store(PlayerAnswer player) => new()
    {
        Name = player.Name,
        Variables = { player.Variables },
        Strategy = { player.Strategy },
        Objective = player.Objective,
        Check = player.Check is { } check ? Store(check) : null,
        Constraints = { player.Constraints.Select(Store) },
        Mixture = { player.Mixture?.Select(Store) ?? [] },
    };

    private static PlayerAnswer Restore(StoredPlayer player) => new(
        player.Name, player.Variables.ToArray(), player.Strategy.ToArray(), player.Objective,
        player.Check is { } check ? Restore(check) : null)
    {
        Constraints = player.Constraints.Select(Restore).ToArray(),
        Mixture = player.Mixture.Count == 0 ? null : player.Mixture.Select(Restore).ToArray(),
    };

    private static StoredAtom Store(Atom atom) => new() { Probability = atom.Probability, Strategy = { atom.Strategy } };

    private static Atom Restore(StoredAtom atom) => new(atom.Probability, atom.Strategy.ToArray());

    private static StoredCheck Store(PlayerCheck check)
    {
        var stored = new StoredCheck { Regret = check.Regret, BestMove = { check.BestMove }, WouldMove = check.WouldMove };
        if (check.RegretBound is { } bound)
            stored.RegretBound = bound;
        if (check.Proof is { } proof)
            stored.Proof = proof.ToString();
        if (check.RegretError is { } error)
            stored.RegretError = error;
        return stored;
    }

    private static PlayerCheck Restore(StoredCheck check) => new(check.Regret, check.BestMove.ToArray(), check.WouldMove)
    {
        RegretBound = check.HasRegretBound ? check.RegretBound : null,
        Proof = check.HasProof ? Enum.Parse<ProofKind>(check.Proof) : null,
        RegretError = check.HasRegretError ? check.RegretError : null,
    };

    private static StoredConstraint Store(ConstraintAnswer constraint)
    {
        var stored = new StoredConstraint { Text = constraint.Text, Slack = constraint.Slack };
        if (constraint.ShadowPrice is { } price)
            stored.ShadowPrice = price;
        return stored;
    }

    private static ConstraintAnswer Restore(StoredConstraint constraint) =>
        new(constraint.Text, constraint.Slack, constraint.HasShadowPrice ? constraint.ShadowPrice : null);
}

internal sealed partial class StoredProgress
{
    public static StoredProgress From(Progress progress) => new()
    {
        Done = progress.Done,
        Total = progress.Total,
        Latest = progress.Latest is { } row ? StoredHistoryRow.From(row) : null,
    };

    public Progress ToProgress() => new(Done, Total, Latest?.ToRow());
}

internal sealed partial class StoredHistoryRow
{
    public static StoredHistoryRow From(HistoryRow row)
    {
        var stored = new StoredHistoryRow { Round = row.Round };
        if (row.Variance is { } variance)
            stored.Variance = variance;
        if (row.Residual is { } residual)
            stored.Residual = residual;
        if (row.Spread is { } spread)
            stored.Spread = spread;
        if (row.Regret is { } regret)
            stored.Regret = regret;
        return stored;
    }

    public HistoryRow ToRow() => new(
        Round, HasVariance ? Variance : null, HasResidual ? Residual : null, HasSpread ? Spread : null,
        HasRegret ? Regret : null);
}
