using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;
using Cbo.Files;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Actors.Runs;

/// <summary>A run's tables and its large answers, which are blobs beside its events.</summary>
internal static class StoredData
{
    /// <summary>Of one table under other files' names. Beyond that, sending it again is quicker.</summary>
    private const int MostCopiesRead = 3;

    extension(SqlStore store)
    {
        /// <summary>Call it under the run's lock, and before the submission is stored.</summary>
        public void WriteTables(RunRecord run, GameSource game, CancellationToken cancellation)
        {
            foreach (var table in game.Tables.Values.DistinctBy(table => table.ContentHash))
                store.Blobs.Write(new(run.Incarnation, table.ContentHash), table, (data, to) => data.WriteTo(to), cancellation);
        }

        /// <summary>The file counts because results name it. Only a stored run's blobs are sure to be whole.</summary>
        public DataTable? FindTable(string hash, string file) => store.ChunkOwners()
            .Select(BlobId.FromPersistenceId).OfType<BlobId>()
            .Where(blob => blob.Name == hash && store.Find(blob.Owner.Split('/')[0]) is { } run && run.Incarnation == blob.Owner
                && run.Submission.Request.Tables.Values.Contains(hash))
            .Take(MostCopiesRead)
            .Select(blob => store.Blobs.Read(blob, DataTable.ReadFrom))
            .FirstOrDefault(table => table.Origin.ToString() == file);

        public SolveRequest RequestOf(RunRecord run)
        {
            var request = run.Submission.Request.ToRequestWithoutTables();
            var tables = run.Submission.Request.Tables.ToDictionary(
                table => table.Key, table => store.Blobs.Read(new(run.TableOwner, table.Value), DataTable.ReadFrom));
            return request with { Game = request.Game with { Tables = tables } };
        }

        /// <summary>Gives the event that holds the solution, or else names the blob that its answers were written to.</summary>
        /// <param name="epoch">Keeps the blob apart from that of a stale barrier.</param>
        public Finished WriteSolution(RunRecord run, long epoch, Solution solution, CancellationToken cancellation)
        {
            if (AnswerBlock.FitInEvent(solution))
                return new() { Solution = StoredSolution.From(solution) };

            var name = FormattableString.Invariant($"answers-{epoch}");
            store.Blobs.Write(new(run.Incarnation, name), solution, AnswerBlock.WriteAnswers, cancellation);
            return new() { Solution = StoredSolution.From(AnswerBlock.WithEmptyAnswers(solution)), AnswersBlob = name };
        }

        /// <summary>Null unless the run has finished with a solution.</summary>
        public RunResult? ResultOf(RunRecord run)
        {
            if (run.End is not Finished { Solution: { } stored } finished)
                return null;

            var solution = finished.AnswersBlob is ""
                ? stored.ToSolution()
                : store.Blobs.Read(
                    new(run.Incarnation, finished.AnswersBlob),
                    blob => AnswerBlock.ReadAnswers(stored.ToSolution(), blob, blob.AtEnd));
            return new(run.Id, run.Submission.Game, store.RequestOf(run), solution, TimeSpan.FromSeconds(finished.SolveSeconds));
        }
    }
}
