using Cbo.Model;
using Cbo.Search;

namespace Cbo.Adaptive;

/// <summary>How an attempt looks for a profile that is its own reply.</summary>
internal enum Solver
{
    Anderson,
    Newton,
    Extragradient,
    RegretSwarm,
}

/// <summary>Where an attempt starts.</summary>
internal enum Origin
{
    /// <summary>The variables' start values, or somewhere moderate in their ranges.</summary>
    Start,

    /// <summary>Where the attempt before it ended.</summary>
    Previous,

    /// <summary>The moves that the players would rather make from there.</summary>
    Deviation,

    /// <summary>The best profile so far.</summary>
    Best,

    Anywhere,
}

/// <summary>One way to attempt a game. Each kind of game defeats some ways, so the method takes them in turn.</summary>
/// <param name="Caution">
/// Zero for best replies. Otherwise replies are local and pay for distance, at this many times the player's stake:
/// they then change smoothly even where best replies jump or run off.
/// </param>
internal sealed record Plan(Solver Solver, Origin Origin, double Caution)
{
    // With this many rivals, their joint reaction overshoots so far that only Newton's small probes can measure it.
    private const int ManyPlayers = 24;

    // A swarm of whole profiles finds nothing in more dimensions than this.
    private const int MostSwarmVariables = 24;

    private static readonly Plan[] Opening =
    [
        new(Solver.Anderson, Origin.Start, 0),
        new(Solver.Extragradient, Origin.Start, 1),
        new(Solver.Newton, Origin.Best, 0),
        new(Solver.Newton, Origin.Previous, 1),
    ];

    private static readonly Plan[] CrowdOpening =
    [
        new(Solver.Newton, Origin.Start, 0),
        new(Solver.Newton, Origin.Previous, 0),
        new(Solver.Anderson, Origin.Best, 0),
        new(Solver.Extragradient, Origin.Best, 1),
    ];

    private static readonly Plan[] Cycle =
    [
        new(Solver.Anderson, Origin.Anywhere, 0),
        new(Solver.RegretSwarm, Origin.Anywhere, 0),
        new(Solver.Newton, Origin.Previous, 1),
        new(Solver.Anderson, Origin.Anywhere, 1),
        new(Solver.Anderson, Origin.Deviation, 0),
        new(Solver.Newton, Origin.Anywhere, 0),
        new(Solver.Newton, Origin.Anywhere, 4),
        new(Solver.RegretSwarm, Origin.Best, 0),
        new(Solver.Extragradient, Origin.Previous, 1),
        new(Solver.Newton, Origin.Best, 0.25),
    ];

    public static Plan For(GameModel game, int attempt)
    {
        var opening = game.Players.Count >= ManyPlayers ? CrowdOpening : Opening;
        var plan = attempt < opening.Length ? opening[attempt] : Cycle[(attempt - opening.Length) % Cycle.Length];
        return plan.Solver == Solver.RegretSwarm && game.Variables.Count > MostSwarmVariables
            ? plan with { Solver = Solver.Newton }
            : plan;
    }

    /// <summary>How hard players search for each reply: less in large games, and more after each cycle of failures.</summary>
    public Effort EffortFor(GameModel game, int attempt)
    {
        var cycles = Math.Min(2, attempt / Cycle.Length);
        return (Caution, Solver, game.Variables.Count) switch
        {
            ( > 0, _, _) => default,
            (_, Solver.RegretSwarm, _) => new(Passes: 1, Samples: 64 << cycles, Basins: 1 + cycles, WideSwarms: 0),
            (_, _, <= 64) => new(Passes: 1, Samples: 256 << cycles, Basins: 2 << cycles, WideSwarms: cycles),
            (_, _, <= 4096) => new(Passes: 1, Samples: 64 << cycles, Basins: Math.Min(attempt, 2), WideSwarms: cycles),
            _ => new(Passes: 1, Samples: 16 << Math.Min(attempt, 3), Basins: Math.Min(attempt, 2), WideSwarms: 0),
        };
    }
}
