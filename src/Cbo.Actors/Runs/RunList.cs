using Cbo.Actors.Common;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Runs;

/// <summary>What a store's events say of one run, as of its <paramref name="Head"/>.</summary>
/// <param name="Status">As if some process were computing the run, unless it has ended.</param>
internal sealed record ListedRun(JournalHead Head, RunStatus Status, bool OnCluster);

/// <summary>Lists a store's runs with one query, and one more for each page of those that have changed since last time.</summary>
internal sealed class RunList(SqlStore store)
{
    /// <summary>A page's events are in memory together, each with a game's text or a solution.</summary>
    private const int PageRuns = 100;

    private readonly Lock _reading = new();
    private Dictionary<JournalHead, ListedRun> _known = [];

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<ListedRun> Read()
    {
        var heads = store.Heads().Where(head => RunId.FromPersistenceId(head.PersistenceId) is not null).ToList();

        // Of many callers at once, only the first reads the pages.
        lock (_reading)
        {
            foreach (var page in heads.Where(head => !_known.ContainsKey(head)).ToList().Chunk(PageRuns))
            {
                var found = store.FindAll([.. page.Select(head => RunId.FromPersistenceId(head.PersistenceId)!)]);
                foreach (var (index, head) in page.Index())
                {
                    if (found[index] is { } run)
                        _known[head] = new(head, run.ToStatus(live: true), run.OnCluster);
                }
            }

            var runs = heads.Select(_known.GetValueOrDefault).OfType<ListedRun>().ToList();
            _known = runs.ToDictionary(run => run.Head);
            return runs;
        }
    }
}
