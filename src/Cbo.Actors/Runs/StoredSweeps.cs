using Cbo.Actors.Checkpoints;
using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Solving;
using Cbo.Sweeps;
using Google.Protobuf;

namespace Cbo.Actors.Runs;

/// <summary>What a sweep was asked, and how long it has computed.</summary>
internal sealed record SweepInput(SolveRequest Request, TimeSpan SolveTime);

/// <summary>
/// A sweep is a run whose chunks are its batches of rows. A chunk's key is its range of rows, so the keys alone say what is
/// done, and a row counts from the moment that it is stored, by whichever worker.
/// </summary>
internal static class StoredSweeps
{
    private const int CountBits = 16;
    private const int MaxCellNameStem = 60;
    private const long PageBytes = 4 << 20;
    private const int PageBatches = 1000;

    public static Task WriteAsync(this ChunkStore chunks, RunRecord sweep, RowBatch batch, CancellationToken cancellation)
    {
        var key = KeyOf(batch.RowRange);
        return batch.RowRange.Count == 0
            ? Task.CompletedTask
            : chunks.Write(sweep.Incarnation, key, key.CreateChunk(ByteString.CopyFrom(batch.Bytes), last: true), cancellation);
    }

    /// <summary>The name of a large cell's run, which follows from the sweep and the row, so that it is found again.</summary>
    public static string CellRunName(this RunRecord sweep, int row) =>
        FormattableString.Invariant($"{CellPrefix(sweep)}{row + 1}");

    private static string CellPrefix(RunRecord sweep) => FormattableString.Invariant(
        $"{sweep.Id[..Math.Min(sweep.Id.Length, MaxCellNameStem)]}.{sweep.Submission.UnixMicroseconds:x}.row");

    private static ChunkKey KeyOf(RowRange rows) => new(((long)rows.First << CountBits) + rows.Count);

    private static RowRange RangeOf(long key) => new((int)(key >> CountBits), (int)(key & ((1 << CountBits) - 1)));

    private static string OwnerOf(RunRecord sweep) => RunId.ToPersistenceId(sweep.Incarnation);

    extension(SqlStore store)
    {
        public SweepInput InputOf(string id)
        {
            var sweep = store.GetSweep(id);
            var seconds = (sweep.End as Finished)?.SolveSeconds ?? sweep.Checkpoint?.SolveSeconds ?? 0;
            return new(store.RequestOf(sweep), TimeSpan.FromSeconds(seconds));
        }

        /// <summary>The large cells' runs that are still in the store.</summary>
        public IEnumerable<string> CellRunsOf(RunRecord sweep) => sweep.Submission.IsSweep
            ? store.RunIds().Where(id => id.StartsWith(CellPrefix(sweep), StringComparison.Ordinal))
            : [];

        /// <summary>In order of their first rows.</summary>
        public IEnumerable<RowRange> StoredRangesOf(RunRecord sweep) =>
            store.Explaining(() => store.ChunkSizes(OwnerOf(sweep), after: 0, int.MaxValue))
                .Select(chunk => RangeOf(chunk.Key));

        /// <summary>A few megabytes of the batches that follow.</summary>
        public IReadOnlyList<RowBatch> BatchesOf(string id, RowRange after) => store.Explaining<IReadOnlyList<RowBatch>>(() =>
        {
            var (owner, from, bytes) = (OwnerOf(store.GetSweep(id)), KeyOf(after).Sequence, 0L);
            var page = store.ChunkSizes(owner, from, PageBatches)
                .TakeWhile(chunk => (bytes += chunk.Bytes) - chunk.Bytes < PageBytes);
            return [.. store.Chunks(owner, from, page.LastOrDefault().Key).Select(stored => Open(id, stored.Key, stored.Bytes))];
        });

        private RunRecord GetSweep(string id) =>
            store.Get(id) is { Submission.IsSweep: true } sweep ? sweep : throw new BadInputException($"Run '{id}' is no sweep.");
    }

    private static RowBatch Open(string id, long key, byte[] bytes) => new ChunkKey(key).TryParse(bytes) is { } chunk
        ? new(RangeOf(key), chunk.Data.ToByteArray())
        : throw new RunFailedException(
            $"Stored cells of sweep '{id}' are damaged. Check the disk, and run the sweep under a new name.");
}
