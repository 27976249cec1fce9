using Cbo.Actors.Common;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Actors.Sweeps;
using Cbo.Solving;

namespace Cbo.Actors.Runs;

/// <summary>The runs among a store's jobs.</summary>
internal static class StoredRuns
{
    extension(SqlStore store)
    {
        /// <summary>Null if there is no such run.</summary>
        public RunRecord? Find(string id) => store.Explaining(() => store.EventsOf(RunId.ToPersistenceId(id)).Aggregate(
            (RunRecord?)null, (record, stored) => RunRecord.Apply(record, id, stored.Event, stored.Sequence)));

        public RunRecord Get(string id) => store.Find(RunId.Checked(id)) ?? throw store.Unknown(id);

        public BadInputException Unknown(string id) => new($"There is no run '{id}' in {store.Name}.");

        /// <summary>Oldest first.</summary>
        public IEnumerable<string> RunIds() =>
            store.Heads().Select(head => RunId.FromPersistenceId(head.PersistenceId)).OfType<string>();

        public bool IsLocked(string id) => store.Explaining(() => store.LockOf(id).IsHeld);

        public IDisposable? TryLock(string id) => store.Explaining(store.LockOf(id).TryTake);

        public void Delete(RunRecord run)
        {
            foreach (var cell in store.CellRunsOf(run).Select(id => store.Find(id)).OfType<RunRecord>())
                store.Delete(cell);
            store.DeleteEvents(RunId.ToPersistenceId(run.Id));
            store.DeleteChunks(RunId.ToPersistenceId(run.Incarnation));
        }

        /// <summary>Drops the chunks that a kill or a stale node has left to finished and deleted runs.</summary>
        public void DeleteOrphans()
        {
            try
            {
                foreach (var owner in store.ChunkOwners())
                {
                    if (RunId.FromPersistenceId(owner) is not { } incarnation)
                        continue;
                    var run = store.Find(incarnation.Split('/')[0]);
                    if (run?.Incarnation != incarnation || run is { End: Finished, Submission.IsSweep: false })
                        store.DeleteChunks(owner);
                }

                store.Shrink();
            }
            catch (RunFailedException)
            {
                // Leftovers do no harm, and go the next time.
            }
        }
    }
}
