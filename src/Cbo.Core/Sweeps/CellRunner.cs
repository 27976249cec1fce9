using System.Diagnostics;
using Cbo.Model;
using Cbo.Paper;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>The rows that one batch solved of its range: the first few of it, or all.</summary>
/// <param name="MetLarge">Whether the next row is a large cell, which needs every thread and checkpoints of its own.</param>
internal sealed record BatchOutcome(RowBatch Batch, TimeSpan Time, bool MetLarge);

/// <summary>Solves a sweep's cells whole, one after another. For one thread at a time.</summary>
internal sealed class CellRunner(Grid grid)
{
    // A cell from about ten seconds of one core, or whose swarms would add up if each thread held its own.
    private const double LargeMoves = 1e10, LargeBytes = 64e6, LargeVariables = 10_000;

    private const int MaxBatchBytes = 1 << 20;
    private const int KeptVariables = 4000;
    private static readonly TimeSpan MaxBatchTime = TimeSpan.FromSeconds(1);

    private readonly Dictionary<int, GameModel> _games = [];
    private int _keptVariables;

    /// <summary>Ends early, so that neither a crash nor the memory costs much, if the cells prove slow or wide.</summary>
    public BatchOutcome Run(RowRange range, CancellationToken cancellation)
    {
        var (start, metLarge) = (Stopwatch.GetTimestamp(), false);
        using var packer = new RowBatch.Packer(range.First);
        for (var row = range.First; row < range.End && !metLarge; row++)
        {
            if (Solve(row, largeThreads: null, cancellation) is { } solved)
                packer.Add(solved);
            else
                metLarge = true;
            if (packer.Length >= MaxBatchBytes || Stopwatch.GetElapsedTime(start) >= MaxBatchTime)
                break;
        }

        return new(packer.ToBatch(), Stopwatch.GetElapsedTime(start), metLarge);
    }

    public RowBatch RunLarge(int row, int threads, CancellationToken cancellation) =>
        RowBatch.Of(Solve(row, threads, cancellation)!);

    private static bool IsLarge(GameModel game, SolverSettings settings)
    {
        var numbers = settings.Method == MethodKind.Paper ? (double)settings.Particles * game.Variables.Count : 0;
        return game.Variables.Count >= LargeVariables
            || numbers * sizeof(double) >= LargeBytes || numbers * settings.Steps >= LargeMoves;
    }

    /// <summary>Null for a large cell, unless it is given threads.</summary>
    private CellRow? Solve(int row, int? largeThreads, CancellationToken cancellation)
    {
        try
        {
            var settings = grid.RequestOf(row).Settings;
            var game = GameOf(row);
            var method = settings.Method == MethodKind.Paper
                ? new PaperMethod(game, settings) { MeasuresResidual = grid.Sweep.KeepsHistory }
                : Methods.Create(game, settings);
            if (IsLarge(game, settings))
            {
                if (largeThreads is null)
                    return null;
                method.DemandLocalMemory();
            }

            var (solution, _) = DirectEngine.Run(method, new(largeThreads ?? 1, settings.TimeLimitSeconds), cancellation);
            return CellRow.Of(row, solution, grid.Sweep.KeepsHistory);
        }
        catch (Exception error) when (error is not (OperationCanceledException or OutOfMemoryException))
        {
            // A stop ends a game's external programs too, which is no failure of the cell.
            cancellation.ThrowIfCancellationRequested();
            return CellRow.Of(row, error);
        }
    }

    private GameModel GameOf(int row)
    {
        var key = grid.GameOf(row);
        if (_games.TryGetValue(key, out var game))
            return game;

        if (_keptVariables > KeptVariables)
        {
            _games.Clear();
            _keptVariables = 0;
        }

        _games[key] = game = grid.Compile(row);
        _keptVariables += game.Variables.Count;
        return game;
    }
}
