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
    private const int MostMoves = 256;

    private readonly Player _player = game.Players[player];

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
            results[distinct..].Fill(results[0]);
        }

        ArrayPool<double>.Shared.Return(columns);
    }

    private static bool IsUsers(Exception error) =>
        error is not (RunFailedException or ProgramStoppedException or OutOfMemoryException);

    private void Guarded(
        BatchFunction function, string? constraint, double[] columns, Span<double> results, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            function(new Batch(profile, _player, columns, MostMoves, results.Length) { Cancellation = cancellation }, results);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            throw;
        }
        catch (Exception error) when (IsUsers(error))
        {
            var what = constraint is null ? $"The objective of {_player.Name}" : $"The constraint '{constraint}'";
            var point = FailingPoint(function, columns, results.Length);
            throw new RunFailedException(
                $"{what} threw {error.GetType().Name} at {game.Describe(point, _player)}, in the profile {game.Describe(point)}: "
                + $"{error.Message} Mend the code, or return NaN where it is undefined.",
                error);
        }
    }

    /// <summary>The profile with the first move that fails alone, or with the batch's first if none does.</summary>
    private double[] FailingPoint(BatchFunction function, double[] columns, int count)
    {
        var move = Enumerable.Range(0, count).FirstOrDefault(Fails);
        var point = profile.ToArray();
        for (var k = 0; k < _player.Dimension; k++)
            point[_player.Offset + k] = columns[(k * MostMoves) + move];
        return point;

        bool Fails(int alone)
        {
            try
            {
                function(new Batch(profile, _player, columns.AsSpan(alone), MostMoves, 1), [0]);
                return false;
            }
            catch (Exception error) when (IsUsers(error))
            {
                return true;
            }
        }
    }
}
