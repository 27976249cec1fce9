using System.Diagnostics;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;

namespace Cbo.Solving;

/// <summary>Solves and verifies games in this process, on plain threads. The bits are those that <c>cbo</c> gives.</summary>
public sealed class GameSolver
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(100);

    public SolverSettings Settings { get; init; } = new();

    /// <summary>With 1, the game's functions are only called on the caller's thread. The default is every core.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Is told of the first round, the last, and up to ten a second between them.</summary>
    public IProgress<Progress>? Progress { get; init; }

    /// <summary>Looks for an equilibrium. Read <see cref="Solution.Verdict"/> before using the answer.</summary>
    /// <exception cref="BadInputException">A setting is out of range, or the method can't take this game.</exception>
    /// <exception cref="RunFailedException">The game's code threw, which is then the inner exception.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public Solution Solve(Game game, CancellationToken cancellation = default) => Run(game, profile: null, cancellation);

    /// <summary>Checks whether any player would move away from a profile.</summary>
    /// <param name="profile">A value for every variable, by name.</param>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public Solution Verify(Game game, IReadOnlyDictionary<string, double> profile, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(game);
        var names = game.Model.Variables.Select(variable => variable.Name).ToArray();
        if (profile.Keys.Except(names).FirstOrDefault() is { } unknown)
            throw new BadInputException($"The game has no variable '{unknown}'.{Spelling.Hint(unknown, names)}");
        if (names.Except(profile.Keys).FirstOrDefault() is { } missing)
            throw new BadInputException($"The profile has no value for '{missing}'.");
        return Run(game, [.. names.Select(name => profile[name])], cancellation);
    }

    private Solution Run(Game game, double[]? profile, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(game);
        if (Threads < 1)
            throw new BadInputException($"Threads must be 1 or more, not {Threads}.");
        SolverSetting.Check(Settings);

        var (sinceReport, latest) = (new Stopwatch(), default(Progress));
        var options = new DirectOptions(Threads, Settings.TimeLimitSeconds, Progress is null ? null : Report);
        var solution = DirectEngine.Run(Methods.Create(game.Model, Settings, profile), options, cancellation).Solution;
        Progress?.Report(latest);
        return solution;

        void Report(Progress progress)
        {
            latest = progress;
            if (sinceReport.IsRunning && sinceReport.Elapsed < ReportInterval)
                return;
            sinceReport.Restart();
            Progress.Report(progress);
        }
    }
}
