using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Solving;

namespace Cbo.Actors.Runs;

/// <summary>Reads and deletes a store's runs.</summary>
internal static class StoredRuns
{
    /// <summary>Of a run's history: as many as a chart has room for.</summary>
    private const int MostCheckpoints = 500;

    extension(SqlStore store)
    {
        /// <summary>Null if there is no such run.</summary>
        public RunRecord? Find(string id) => store.FindAll([id])[0];

        /// <summary>With one query. It has null for each id that is no run's.</summary>
        public RunRecord?[] FindAll(string[] ids) => store.Explaining(() =>
        {
            var events = store.EventsOf(Array.ConvertAll(ids, RunId.ToPersistenceId)).ToLookup(stored => stored.PersistenceId);
            return Array.ConvertAll(ids, id => events[RunId.ToPersistenceId(id)].Aggregate(
                (RunRecord?)null, (record, stored) => RunRecord.Apply(record, id, stored.Event, stored.Sequence)));
        });

        public RunRecord Get(string id) => store.Find(RunId.Checked(id)) ?? throw store.Unknown(id);

        public BadInputException Unknown(string id) => new($"There is no run '{id}' in {store.Name}.");

        /// <summary>Oldest first.</summary>
        public IEnumerable<string> RunIds() =>
            store.Heads().Select(head => RunId.FromPersistenceId(head.PersistenceId)).OfType<string>();

        public IReadOnlyList<HistoryRow> HistoryOf(RunRecord run)
        {
            if (run.End is Finished { Solution: { } solution })
                return solution.ToSolution().History;

            var events = run.Checkpoint is null ? [] : store.Sample<Checkpointed>(RunId.ToPersistenceId(run.Id), MostCheckpoints);
            var rows = new Stack<HistoryRow>();
            foreach (var row in events.Select(stored => (Checkpointed)stored.Event).SelectMany(RowsOf))
            {
                // A run that has started again, after damage or under a new revision, has left rows that no longer count.
                while (rows.TryPeek(out var earlier) && earlier.Round >= row.Round)
                    rows.Pop();
                rows.Push(row);
            }

            return [.. rows.Reverse()];
        }

        public bool IsLocked(string id) => store.Explaining(() => store.LockOf(id).IsHeld);

        public ITakenLock? TryLock(string id) => store.Explaining(store.LockOf(id).TryTake);

        public void Delete(RunRecord run)
        {
            foreach (var cell in store.CellRunsOf(run).Select(id => store.Find(id)).OfType<RunRecord>())
                store.Delete(cell);
            store.DeleteEvents(RunId.ToPersistenceId(run.Id));
            store.DeleteChunks(RunId.ToPersistenceId(run.Incarnation));
            foreach (var blob in store.ChunkOwners().Where(id => BlobId.FromPersistenceId(id)?.Owner == run.Incarnation))
                store.DeleteChunks(blob);
        }

        /// <summary>Drops what a kill or a stale node has left of runs that are finished, deleted or were never stored.</summary>
        public void DeleteOrphans()
        {
            try
            {
                foreach (var owner in store.ChunkOwners().Where(owner => IsOrphan(store, owner)))
                    store.DeleteChunks(owner);
                store.Shrink();
            }
            catch (RunFailedException)
            {
                // Leftovers do no harm, and go the next time.
            }
        }
    }

    private static IEnumerable<HistoryRow> RowsOf(Checkpointed checkpoint) =>
        checkpoint.History.Append(checkpoint.Progress.Latest).OfType<StoredHistoryRow>().Select(row => row.ToRow());

    private static bool IsOrphan(SqlStore store, string persistenceId)
    {
        var blob = BlobId.FromPersistenceId(persistenceId);
        if ((blob?.Owner ?? RunId.FromPersistenceId(persistenceId)) is not { } incarnation)
            return false;

        // Tables are written under the run's lock before it is submitted, so the lock is looked at first.
        var id = incarnation.Split('/')[0];
        if (blob is not null && store.IsLocked(id))
            return false;
        if (store.Find(id) is not { } run || run.Incarnation != incarnation)
            return true;

        return run.End is Finished finished && (blob is { Name: var name }
            ? name != finished.AnswersBlob && !run.Submission.Request.Tables.Values.Contains(name)
            : !run.Submission.IsSweep);
    }
}
