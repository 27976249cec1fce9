using System.ComponentModel;
using System.Text.Json;
using Cbo.Solving;

namespace Cbo.Node.Documents;

internal sealed record ResultDocument(
    int Format,
    string Run,
    string Game,
    string Method,
    ulong Seed,
    [property: Description("equilibrium, estimated, unverified, not-found or diverged.")] string Status,
    [property: Description("Why the status is not equilibrium.")] string? Reason,
    PlayerDocument[] Players,
    ConstraintDocument[] Constraints,
    [property: Description("The largest of the players' regrets.")] double? Regret,
    double? Variance,
    long Rounds,
    long Evaluations,
    [property: Description("A hash of the exact bits of the answer.")] string Fingerprint,
    Dictionary<string, string> Set,
    Dictionary<string, JsonElement> Settings,
    SecondsDocument Seconds)
{
    [Description("With equilibrium: it is proved for every player. With not-found: no pure equilibrium exists.")]
    public bool Proved { get; init; }

    [Description("Only if several equilibria were asked for: whether it is proved that none lies apart from those listed.")]
    public bool? Complete { get; init; }

    [Description("What else to know of the answer, in sentences.")]
    public string[]? Notes { get; init; }

    [Description("The search that found the answer, such as anderson or kkt.")]
    public string? Search { get; init; }

    [Description("Why the run ended, such as converged or time-limit.")]
    public string? Stopped { get; init; }

    [Description("The value of each of the game file's outputs.")]
    public OrderedDictionary<string, double?>? Outputs { get; init; }

    [Description("Only if several were asked for.")]
    public AnswerDocument[]? Equilibria { get; init; }

    [Description("Only with full=true.")]
    public HistoryRow[]? History { get; init; }

    [Description("Only with full=true. Submitting it again with its data, under another name, repeats the run.")]
    public Submission? Request { get; init; }

    /// <summary>Needs the full document.</summary>
    public RunResult ToResult()
    {
        var answer = new AnswerDocument(Players, Constraints, Regret) { Outputs = Outputs }.ToAnswer();
        var verdict = JsonReading.ParseWord<Verdict>(Status);
        var solution = new Solution(verdict, answer, Rounds, Evaluations, Fingerprint)
        {
            Reason = Reason,
            Notes = Notes ?? [],
            NoneExists = Proved && verdict == Verdict.NotFound,
            Complete = Complete is true,
            Search = JsonReading.TryParseWord<SearchKind>(Search),
            Stopped = JsonReading.TryParseWord<StopReason>(Stopped),
            Variance = Variance,
            Equilibria = Equilibria?.Select(equilibrium => equilibrium.ToAnswer()).ToList(),
            History = History ?? throw new JsonException(),
        };
        var solveTime = TimeSpan.FromTicks((long)Math.Round(Seconds.Solve * TimeSpan.TicksPerSecond));
        return new(Run, Game, (Request ?? throw new JsonException()).ToRequest(), solution, solveTime);
    }
}

internal sealed record SecondsDocument(double Solve, double Total);

internal sealed record AnswerDocument(PlayerDocument[] Players, ConstraintDocument[] Constraints, double? Regret)
{
    public OrderedDictionary<string, double?>? Outputs { get; init; }

    public Answer ToAnswer() =>
        new(Array.ConvertAll(Players, player => player.ToAnswer()), ConstraintDocument.ToAnswers(Constraints))
        {
            Outputs = [.. (Outputs ?? []).Select(output => new Output(output.Key, output.Value ?? double.NaN))],
        };
}

internal sealed record ConstraintDocument(string Constraint, double? Slack, double? ShadowPrice)
{
    public static ConstraintAnswer[] ToAnswers(ConstraintDocument[]? all) =>
        [.. (all ?? []).Select(each => new ConstraintAnswer(each.Constraint, each.Slack ?? double.NaN, each.ShadowPrice))];
}

internal sealed record AtomDocument(double Probability, OrderedDictionary<string, double?> Strategy);

internal sealed record PlayerDocument(
    string Name,
    OrderedDictionary<string, double?> Strategy,
    double? Objective,
    [property: Description("What the player could still gain by moving alone.")] double? Regret,
    [property: Description("Whether that gain is beyond the tolerance.")] bool? WouldMove,
    OrderedDictionary<string, double?>? BestMove)
{
    [Description("A proved upper bound on the regret, or null.")]
    public double? RegretBound { get; init; }

    [Description("How the bound was proved to be within the tolerance, or null where the verdict rests on a search.")]
    public string? Proof { get; init; }

    [Description("The standard error of the regret, where that is an estimate.")]
    public double? RegretError { get; init; }

    [Description("Only with mixed. The strategy is then the mean of these moves.")]
    public AtomDocument[]? Mixture { get; init; }

    [Description("The player's own constraints.")]
    public ConstraintDocument[]? Constraints { get; init; }

    public PlayerAnswer ToAnswer()
    {
        var check = BestMove is null ? null : new PlayerCheck(Regret ?? double.NaN, Numbers(BestMove), WouldMove is true)
        {
            RegretBound = RegretBound,
            Proof = JsonReading.TryParseWord<ProofKind>(Proof),
            RegretError = RegretError,
        };
        return new(Name, [.. Strategy.Keys], Numbers(Strategy), Objective ?? double.NaN, check)
        {
            Constraints = ConstraintDocument.ToAnswers(Constraints),
            Mixture = Mixture?.Select(atom => new Atom(atom.Probability, Numbers(atom.Strategy))).ToArray(),
        };
    }

    private static double[] Numbers(OrderedDictionary<string, double?> move) =>
        [.. move.Values.Select(value => value ?? double.NaN)];
}
