using System.ComponentModel;
using System.Text.Json;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Node.Documents;

internal sealed record ResultDocument(
    int Format,
    string Run,
    string Game,
    string Method,
    ulong Seed,
    [property: Description("equilibrium, unverified, not-found or diverged.")] string Status,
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
    [Description("Only if several were asked for.")]
    public AnswerDocument[]? Equilibria { get; init; }

    [Description("Only with full=true.")]
    public HistoryRow[]? History { get; init; }

    [Description("Only with full=true. Submitting it again, under another name, repeats the run.")]
    public Submission? Request { get; init; }

    /// <summary>Needs the full document.</summary>
    public RunResult ToResult()
    {
        var answer = new AnswerDocument(Players, Constraints, Regret).ToAnswer();
        var solution = new Solution(JsonReading.ParseWord<Verdict>(Status), answer, Rounds, Evaluations, Fingerprint)
        {
            Reason = Reason,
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
    public Answer ToAnswer() => new(
        Array.ConvertAll(Players, player => player.ToAnswer()),
        Array.ConvertAll(Constraints, each => new ConstraintAnswer(each.Constraint, each.Slack ?? double.NaN, each.ShadowPrice)));
}

internal sealed record ConstraintDocument(string Constraint, double? Slack, double? ShadowPrice);

internal sealed record PlayerDocument(
    string Name,
    OrderedDictionary<string, double?> Strategy,
    double? Objective,
    [property: Description("What the player could still gain by moving alone.")] double? Regret,
    [property: Description("Whether that gain is beyond the tolerance.")] bool? WouldMove,
    OrderedDictionary<string, double?>? BestMove)
{
    public PlayerAnswer ToAnswer()
    {
        var check = BestMove is null ? null : new PlayerCheck(Regret ?? double.NaN, Numbers(BestMove), WouldMove is true);
        return new(Name, [.. Strategy.Keys], Numbers(Strategy), Objective ?? double.NaN, check);
    }

    private static double[] Numbers(OrderedDictionary<string, double?> move) =>
        [.. move.Values.Select(value => value ?? double.NaN)];
}
