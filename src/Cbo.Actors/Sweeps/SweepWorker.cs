using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Sweeps;

namespace Cbo.Actors.Sweeps;

/// <summary>
/// Solves the cells that it is assigned, each whole on the direct loop. It stores their rows itself, so none crosses a link
/// between nodes, and answers once they are safe. It stops when its sweep has long been silent.
/// </summary>
internal sealed class SweepWorker(RunLoader loader, ChunkStore chunks, Interrupts interrupts, Link link) : UntypedActor
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(30);

    private (RunRecord Record, CellRunner Runner)? _sweep;
    private (AssignRows Rows, Task<object> Answer)? _last;

    protected override void PreStart() => Context.SetReceiveTimeout(Idle);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case AssignRows rows:
                if (_last is not { Rows: var known } || (rows.Epoch, rows.Number).CompareTo((known.Epoch, known.Number)) > 0)
                    _last = (rows, WorkAsync(rows));
                _ = AnswerAsync(_last.Value.Answer, Sender, Self);
                break;
            case ReceiveTimeout:
                Context.Stop(Self);
                break;
        }
    }

    /// <summary>Computes before it returns. Only the write is left to wait for.</summary>
    private async Task<object> WorkAsync(AssignRows rows)
    {
        using var scope = interrupts.Open(rows.Run, rows.Epoch);
        try
        {
            if (_sweep is null || rows.Epoch != _last?.Rows.Epoch)
            {
                var record = loader.Find(rows.Run, rows.Epoch);
                _sweep = (record, new CellRunner(loader.GridOf(record)));
            }

            var (batch, time, metLarge) = _sweep.Value.Runner.Run(rows.RowRange, scope.Token);
            await chunks.WriteAsync(_sweep.Value.Record, batch, scope.Token).ConfigureAwait(false);
            return new RowsStored
            {
                Epoch = rows.Epoch,
                Number = rows.Number,
                Done = batch.RowRange.Count,
                Seconds = time.TotalSeconds,
                MetLarge = metLarge,
            };
        }
        catch (Exception e)
        {
            return scope.Explain(Fault.Of(e, rows.Epoch));
        }
    }

    private async Task AnswerAsync(Task<object> answer, IActorRef sweep, IActorRef self)
    {
        var message = await answer.ConfigureAwait(false);

        // Work that a shutdown cuts short has not failed. It is assigned again once this node is gone.
        if (!interrupts.IsStopping)
            link(sweep, message, self);
    }
}
