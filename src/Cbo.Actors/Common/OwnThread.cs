namespace Cbo.Actors.Common;

/// <summary>
/// Runs work that blocks or computes for long on a thread of its own, before and after each of its awaits. The shared pool
/// must stay free of such work, since it drives every socket and timer, and with them a cluster's heartbeats.
/// </summary>
internal sealed class OwnThread : TaskScheduler
{
    private static readonly TaskFactory Tasks =
        new(CancellationToken.None, TaskCreationOptions.DenyChildAttach, TaskContinuationOptions.None, new OwnThread());

    private OwnThread()
    {
    }

    public static Task Run(Action work) => Tasks.StartNew(work);

    public static Task Run(Func<Task> work) => Tasks.StartNew(work).Unwrap();

    public static Task<T> Run<T>(Func<T> work) => Tasks.StartNew(work);

    public static Task<T> Run<T>(Func<Task<T>> work) => Tasks.StartNew(work).Unwrap();

    protected override void QueueTask(Task task) =>
        new Thread(() => TryExecuteTask(task)) { IsBackground = true, Name = "cbo blocking" }.UnsafeStart();

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) =>
        Current == this && !taskWasPreviouslyQueued && TryExecuteTask(task);

    protected override IEnumerable<Task> GetScheduledTasks() => [];
}
