using System.Buffers;
using System.Runtime.CompilerServices;
using Cbo.Games;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.UserCode;

/// <summary>Hands blocks of one player's moves to the user's code as plain columns, and explains its failures.</summary>
internal sealed class BatchCaller(GameModel game, double[] profile, int player)
{
    // Small enough for the first cache level, and for a slow simulation to answer in time.
    public const int MostMoves = 256;

    // One move of the first batch, and of every so many after it, is asked for twice. That is well under 1% of all moves.
    // A lone move never is, since it may be the one evaluation that a time limit waits for.
    private const int BatchesPerRepeat = 64;

    private readonly Player _player = game.Players[player];
    private int _batches;

    /// <summary>Whether an exception is a fault of the user's code that has not been explained yet.</summary>
    public static bool IsUsers(Exception error, CancellationToken cancellation = default) =>
        error is not (RunFailedException or ProgramStoppedException or OutOfMemoryException)
        && !(error is OperationCanceledException && cancellation.IsCancellationRequested);

    public static RunFailedException Failure(string what, string where, Exception error) => new(
        $"{what} threw {error.GetType().Name} {where}: {error.Message} Mend the code, or return NaN where it is undefined.",
        error);

    public void CallObjective(
        BatchFunction objective, ReadOnlySpan<Block> points, Span<Block> costs, CancellationToken cancellation)
    {
        Call(objective, constraint: null, points, costs, cancellation);
        for (var block = 0; block < points.Length / _player.Dimension && _player.Maximizes; block++)
            costs[block] = -costs[block];
    }

    /// <param name="constraint">The function's name, unless it is the objective.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Call(
        BatchFunction function, string? constraint, ReadOnlySpan<Block> points, Span<Block> values,
        CancellationToken cancellation)
    {
        var (dimension, blocks) = (_player.Dimension, points.Length / _player.Dimension);
        var columns = ArrayPool<double>.Shared.Rent(dimension * MostMoves);
        for (var first = 0; first < blocks; first += MostMoves / Points.PerBlock)
        {
            var count = Math.Min(MostMoves / Points.PerBlock, blocks - first);
            for (var block = 0; block < count; block++)
            {
                for (var k = 0; k < dimension; k++)
                    points[((first + block) * dimension) + k].CopyTo(columns, (k * MostMoves) + (block * Points.PerBlock));
            }

            // A lone point comes as a block of eight copies, and each call may be a whole simulation.
            var results = Points.Flat(values.Slice(first, count));
            var distinct = blocks == 1 && Points.IsOnePoint(points) ? 1 : results.Length;
            results.Fill(double.NaN);
            Guarded(function, constraint, columns, results[..distinct], cancellation);
            if (constraint is null && distinct > 1 && _batches++ % BatchesPerRepeat == 0)
                Repeat(function, columns, results[..distinct], cancellation);
            results[distinct..].Fill(results[0]);
        }

        ArrayPool<double>.Shared.Return(columns);
    }

    /// <summary>Asks for the batch's last move alone, which also shows code that seeds its random numbers once a batch.</summary>
    private void Repeat(BatchFunction objective, double[] columns, Span<double> results, CancellationToken cancellation)
    {
        var last = columns.AsSpan(results.Length - 1);
        Span<double> again = [double.NaN];
        Guarded(objective, constraint: null, last, again, cancellation);
        var size = 0.0;
        foreach (var result in results)
            size = double.IsFinite(result) ? Math.Max(size, Math.Abs(result)) : size;
        if (!Repeatability.Agree(results[^1], again[0], size))
            throw Repeatability.Failure(game, _player, Alone(last).ProfileOf(0), results[^1], again[0]);
    }

    private Batch Alone(ReadOnlySpan<double> columns) => new(profile, _player, columns, MostMoves, 1);

    private void Guarded(
        BatchFunction function, string? constraint, ReadOnlySpan<double> columns, Span<double> results,
        CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            function(new Batch(profile, _player, columns, MostMoves, results.Length) { Cancellation = cancellation }, results);
        }
        catch (Exception error) when (IsUsers(error, cancellation))
        {
            var what = constraint is null ? $"The objective of {_player.Name}" : $"The constraint '{constraint}'";
            var point = Alone(columns[FailingMove(function, columns, results.Length)..]).ProfileOf(0);
            throw Failure(what, $"at {game.Describe(point, _player)}, in the profile {game.Describe(point)}", error);
        }
    }

    /// <summary>The first move that fails alone, or the batch's first if none does.</summary>
    private int FailingMove(BatchFunction function, ReadOnlySpan<double> columns, int count)
    {
        for (var move = 0; move < count; move++)
        {
            try
            {
                function(Alone(columns[move..]), [0]);
            }
            catch (Exception error) when (IsUsers(error))
            {
                return move;
            }
        }

        return 0;
    }
}
