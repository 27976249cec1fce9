using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Solves the cells that it is dealt, each whole on the direct loop. It stores their rows itself, so none crosses a link
/// between nodes, and answers once they are safe. It stops when its sweep has long been silent.
/// </summary>
internal sealed class SweepWorker(SolverNode node) : UntypedActor
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(30);

    private (RunRecord Record, CellRunner Runner)? _sweep;
    private (AssignRows AssignRows, Task<object> Answer)? _last;

    protected override void PreStart() => Context.SetReceiveTimeout(Idle);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case AssignRows deal:
                if (_last is not { AssignRows: var known } || (deal.Epoch, deal.Number).CompareTo((known.Epoch, known.Number)) > 0)
                    _last = (deal, WorkAsync(deal));
                _ = AnswerAsync(_last.Value.Answer, Sender, Self);
                break;
            case ReceiveTimeout:
                Context.Stop(Self);
                break;
        }
    }

    /// <summary>Computes before it returns. Only the write is left to wait for.</summary>
    private async Task<object> WorkAsync(AssignRows deal)
    {
        try
        {
            if (_sweep is null || deal.Epoch != _last?.AssignRows.Epoch)
            {
                var record = node.Find(deal.Run, deal.Epoch);
                _sweep = (record, new CellRunner(node.Options.GridOf(record.Submission.Request.ToRequest())));
            }

            var (batch, time, metLarge) = _sweep.Value.Runner.Run(deal.RowRange, node.Stopping);
            await node.Chunks.WriteAsync(_sweep.Value.Record, batch, node.Stopping).ConfigureAwait(false);
            return new RowsStored
            {
                Epoch = deal.Epoch,
                Number = deal.Number,
                Done = batch.RowRange.Count,
                Seconds = time.TotalSeconds,
                MetLarge = metLarge,
            };
        }
        catch (Exception e)
        {
            return Fault.Of(e, deal.Epoch);
        }
    }

    private async Task AnswerAsync(Task<object> answer, IActorRef sweep, IActorRef self)
    {
        var message = await answer.ConfigureAwait(false);

        // Work that a shutdown cuts short has not failed. It is dealt again once this node is gone.
        if (!node.Stopping.IsCancellationRequested)
            node.Options.Link(sweep, message, self);
    }
}
