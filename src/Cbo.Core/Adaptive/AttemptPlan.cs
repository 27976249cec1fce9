using Cbo.Kkt;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>One way to attempt a game. Each kind of game defeats some ways, so the method takes them in turn.</summary>
/// <param name="ProximalWeight">
/// Zero for best replies. Otherwise replies are local and pay for distance, at this many times the player's stake:
/// they then change smoothly even where best replies jump or diverge.
/// </param>
/// <param name="Replies">How widely each player looks for a reply.</param>
internal readonly record struct AttemptPlan(
    SearchKind Search, StartFrom Start, double ProximalWeight = 0, MultistartOptions Replies = default)
{
    // With this many rivals, their joint reaction overshoots so far that only Newton's small probes can measure it.
    private const int ManyPlayers = 24;

    // A population of whole profiles finds nothing in more dimensions than this.
    private const int MostPopulationVariables = 24;

    private static readonly AttemptPlan[] FirstForFewPlayers =
    [
        new(SearchKind.Anderson, StartFrom.Initial),
        new(SearchKind.Extragradient, StartFrom.Initial, ProximalWeight: 1),
        new(SearchKind.Newton, StartFrom.Best),
        new(SearchKind.Newton, StartFrom.Previous, ProximalWeight: 1),
    ];

    private static readonly AttemptPlan[] FirstForManyPlayers =
    [
        new(SearchKind.Newton, StartFrom.Initial),
        new(SearchKind.Newton, StartFrom.Previous),
        new(SearchKind.Anderson, StartFrom.Best),
        new(SearchKind.Extragradient, StartFrom.Best, ProximalWeight: 1),
    ];

    private static readonly AttemptPlan[] Cycle =
    [
        new(SearchKind.Anderson, StartFrom.Random),
        new(SearchKind.RegretMinimization, StartFrom.Random),
        new(SearchKind.Newton, StartFrom.Previous, ProximalWeight: 1),
        new(SearchKind.Anderson, StartFrom.Random, ProximalWeight: 1),
        new(SearchKind.Anderson, StartFrom.Deviation),
        new(SearchKind.Newton, StartFrom.Random),
        new(SearchKind.Newton, StartFrom.Random, ProximalWeight: 4),
        new(SearchKind.RegretMinimization, StartFrom.Best),
        new(SearchKind.Extragradient, StartFrom.Previous, ProximalWeight: 1),
        new(SearchKind.Newton, StartFrom.Best, ProximalWeight: 0.25),
    ];

    /// <summary>The kind of steps, for <see cref="SearchKind.Kkt"/>.</summary>
    public KktSteps Steps { get; init; }

    /// <summary>The search on replies whose turn it is.</summary>
    /// <param name="followsSteps">
    /// Whether Newton steps on the joint conditions have failed, as they don't in smooth markets.
    /// </param>
    public static AttemptPlan For(GameModel game, int attempt, bool followsSteps)
    {
        var first = game.Players.Count < ManyPlayers ? FirstForFewPlayers
            : followsSteps ? [new(SearchKind.Anderson, StartFrom.Initial), .. FirstForManyPlayers]
            : FirstForManyPlayers;
        var plan = attempt < first.Length ? first[attempt] : Cycle[(attempt - first.Length) % Cycle.Length];
        if (plan.Search == SearchKind.RegretMinimization && game.Variables.Count > MostPopulationVariables)
            plan = plan with { Search = SearchKind.Newton };
        return plan.ProximalWeight > 0 ? plan : plan with { Replies = BestReplies(plan.Search, game.Variables.Count, attempt) };
    }

    /// <summary>Players search less widely in large games, and more widely after each cycle of failures.</summary>
    private static MultistartOptions BestReplies(SearchKind search, int variables, int attempt)
    {
        var (cycles, basins) = (Math.Min(2, attempt / Cycle.Length), Math.Min(attempt, 2));
        return (search, variables) switch
        {
            (SearchKind.RegretMinimization, _) => new(Passes: 1, Samples: 64 << cycles, Basins: 1 + cycles, WideRestarts: 0),
            (_, <= MultistartOptions.SmallGame) =>
                new(Passes: 1, Samples: 256 << cycles, Basins: 2 << cycles, WideRestarts: cycles),
            (_, <= MultistartOptions.MediumGame) => new(Passes: 1, Samples: 64 << cycles, basins, WideRestarts: cycles),

            // Among thousands, a few samples always miss somebody's best basin, and that error spreads to its rivals.
            (SearchKind.Anderson, _) => new(Passes: 1, Samples: 64 << cycles, basins, WideRestarts: 0),
            _ => new(Passes: 1, Samples: 16 << Math.Min(attempt, 3), basins, WideRestarts: 0),
        };
    }
}
