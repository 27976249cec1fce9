namespace Cbo.Model;

/// <summary>A game in which some objectives come from the user's code.</summary>
internal interface ISimulatedGame
{
    /// <summary>Each player is in at most one. A player who is in none has a formula.</summary>
    IReadOnlyList<Simulator> Simulators { get; }
}

/// <summary>One call of the user's code for one profile.</summary>
/// <param name="Sample">The seed of a noisy simulator's random numbers, from 0 to 2^31 - 1. Others ignore it.</param>
internal readonly record struct Evaluation(double[] Profile, int Sample = 0);

/// <summary>
/// The user's code, as a function from a whole profile to some players' objectives. Safe to share between threads.
/// </summary>
/// <param name="players">Those whose objectives one evaluation gives, in ascending order.</param>
internal abstract class Simulator(int[] players, bool isNoisy)
{
    public int[] Players { get; } = players;

    /// <summary>Whether an objective is the mean over all samples.</summary>
    public bool IsNoisy { get; } = isNoisy;

    /// <summary>
    /// Asks the code once for each evaluation, and writes a row of objectives for each. A maximizer's is not negated.
    /// </summary>
    /// <exception cref="Solving.RunFailedException">The code failed.</exception>
    public abstract void Run(ReadOnlySpan<Evaluation> evaluations, Span<double> objectives, CancellationToken cancellation);
}
