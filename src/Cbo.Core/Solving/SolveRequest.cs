using Cbo.Model;

namespace Cbo.Solving;

/// <summary>The whole input of a run. Equal requests give equal bits.</summary>
internal sealed record SolveRequest(GameSource Game, SolverSettings Settings)
{
    /// <summary>A profile to verify, in place of solving.</summary>
    public IReadOnlyList<double>? Profile { get; init; }

    /// <summary>What to vary, which makes the run a sweep of many cells.</summary>
    public Sweep? Sweep { get; init; }
}

/// <summary>A finished run.</summary>
/// <param name="Run">The run's id, or null if nothing was stored.</param>
/// <param name="SolveTime">From the first round to the last, without start-up.</param>
internal sealed record RunResult(string? Run, string Game, SolveRequest Request, Solution Solution, TimeSpan SolveTime)
{
    public SolverSettings Settings => Request.Settings;

    /// <summary>Whether the run only checked the user's own profile.</summary>
    public bool ProfileWasGiven => Request.Profile is not null;
}
