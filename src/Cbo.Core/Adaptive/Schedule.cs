using Cbo.Kkt;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>How an attempt ended.</summary>
internal enum AttemptOutcome
{
    /// <summary>The search came nowhere near a solution, so nothing was checked.</summary>
    Stuck,

    /// <summary>The check found better moves, or a broken constraint.</summary>
    Rejected,

    Equilibrium,
}

/// <summary>
/// Chooses each attempt. Where the game reveals its conditions, Newton steps on them come first, since they cost next to
/// nothing: from other starts while they get stuck, and from the better moves that a check finds. After that the searches
/// on replies take their turns, each followed by one more try of the steps.
/// </summary>
/// <param name="Replies">The searches on replies so far.</param>
/// <param name="Stuck">The tries of the steps that got stuck before the first of those.</param>
/// <param name="Rejected">Those that were checked.</param>
internal readonly record struct Schedule(AttemptPlan Plan, int Replies, int Stuck, int Rejected)
{
    // A try that gets stuck costs only its rounds, and one that is rejected a whole check.
    private const int MostStuck = 8, MostRejected = 4;

    // Each check of better moves costs as much as a whole attempt, and best replies may go round in circles.
    private const int MostMoveChecksInARow = 3, MostMoveChecks = 9;

    /// <summary>The checks of better moves since the last search. While there are any, the attempt is such a check.</summary>
    public int MoveChecksInARow { get; private init; }

    private int MoveChecks { get; init; }

    /// <summary>Bounds alone need no central path, and a wide barrier would push variables out to where costs are flat.</summary>
    public static Schedule First(AdaptiveMethod method) => method.Verifier.Conditions is { } system
        ? default(Schedule).WithSteps(StartFrom.Initial, system.HasRows ? KktSteps.CentralPath : KktSteps.Nearby)
        : default(Schedule).WithReplies(method);

    /// <summary>A search would step off an exact point, so the better moves that may be such are checked as they are.</summary>
    public Schedule Next(AdaptiveMethod method, Candidate last) =>
        MoveChecksInARow < MostMoveChecksInARow && MoveChecks < MostMoveChecks && method.SharedCount == 0
        && last.Check is { WorstOutcome: CheckOutcome.WouldMove, HasNonsmoothMover: true }
            ? this with { MoveChecksInARow = MoveChecksInARow + 1, MoveChecks = MoveChecks + 1 }
            : (this with { MoveChecksInARow = 0 }).Next(method, last.Outcome);

    public Schedule Next(AdaptiveMethod method, AttemptOutcome outcome)
    {
        if (method.Verifier.Conditions is not { } system)
            return WithReplies(method);
        if (Plan.Search != SearchKind.Kkt)
        {
            return Replies % 2 == 1 && outcome == AttemptOutcome.Rejected
                ? WithSteps(StartFrom.Deviation, KktSteps.Nearby)
                : WithSteps(StartFrom.Random, StepsInTurn(system, Replies / 2));
        }

        var next = outcome == AttemptOutcome.Stuck ? this with { Stuck = Stuck + 1 } : this with { Rejected = Rejected + 1 };
        var mostStuck = IsSmall(system) ? MostStuck : HasCheapReplies(system) ? 1 : MostStuck / 2;
        if (Replies > 0 || next.Stuck == mostStuck || next.Rejected == MostRejected)
            return next.WithReplies(method);
        return outcome switch
        {
            AttemptOutcome.Rejected => next.WithSteps(StartFrom.Deviation, KktSteps.Nearby),
            AttemptOutcome.Stuck when next.Stuck <= 2 => next.WithSteps(StartFrom.Initial, StepsInTurn(system, next.Stuck)),
            _ => next.WithSteps(StartFrom.Random, StepsInTurn(system, next.Stuck)),
        };
    }

    /// <summary>For a start that is given, and is likely to be close to an equilibrium.</summary>
    public Schedule Nearby() => WithSteps(StartFrom.Previous, KktSteps.Nearby) with { MoveChecksInARow = 0 };

    /// <summary>
    /// Whether the steps should give up early, because a round of them costs nearly as much as one of global replies.
    /// </summary>
    public bool IsImpatient(KktSystem system) => Replies == 0 && HasCheapReplies(system);

    private static bool HasCheapReplies(KktSystem system) =>
        !system.HasRows && system.Members > MultistartOptions.MediumGame && system.Unknowns <= 2 * system.Members;

    private static bool IsSmall(KktSystem system) => system.Unknowns <= SemismoothSolver.MostUnknowns;

    private static KktSteps StepsInTurn(KktSystem system, int turn) =>
        turn % 2 == 1 && IsSmall(system) ? KktSteps.Semismooth
        : turn % 2 == 1 && system.HasRows ? KktSteps.Nearby
        : KktSteps.CentralPath;

    private Schedule WithSteps(StartFrom start, KktSteps steps) =>
        this with { Plan = new(SearchKind.Kkt, start) { Steps = steps } };

    private Schedule WithReplies(AdaptiveMethod method) => this with
    {
        Plan = AttemptPlan.For(method.Game, Replies, followsSteps: method.Verifier.Conditions is not null),
        Replies = Replies + 1,
    };
}
