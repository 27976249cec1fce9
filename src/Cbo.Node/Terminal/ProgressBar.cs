using System.Diagnostics;
using Spectre.Console;
using Progress = Cbo.Solving.Progress;

namespace Cbo.Node.Terminal;

/// <summary>Shows progress on standard error: as a bar that leaves nothing behind, or in a log as ever rarer lines.</summary>
internal sealed class ProgressBar
{
    // A run that ends sooner is spared the flicker, and the time it takes to load the library that draws.
    private static readonly TimeSpan FirstFrame = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan Frame = TimeSpan.FromMilliseconds(125);
    private static readonly TimeSpan LongPause = TimeSpan.FromMinutes(2);

    private readonly Lock _lock = new();
    private readonly TimeEstimator _estimator = new(TimeProvider.System);
    private Progress _latest;

    /// <summary>A sweep's cells take much the same time each, so the time left can be told.</summary>
    public bool CountsCells { get; init; }

    /// <summary>What is going on until the first <see cref="Report"/>.</summary>
    public string Activity { get; init; } = "starting";

    private Progress Latest
    {
        get
        {
            lock (_lock)
                return _latest;
        }
    }

    /// <summary>Shows that work which counts nothing is still going on.</summary>
    public static Task<T> ShowAsync<T>(string activity, Task<T> work, Shell shell) =>
        new ProgressBar { Activity = activity }.ShowDuringAsync(work, shell);

    /// <summary>Safe to call from any thread, as often as every round.</summary>
    public void Report(Progress progress)
    {
        lock (_lock)
        {
            _latest = progress;
            if (CountsCells)
                _estimator.Note(progress.Done);
        }
    }

    public async Task<T> ShowDuringAsync<T>(Task<T> work, Shell shell)
    {
        var started = Stopwatch.GetTimestamp();
        if ((shell.ErrorIsTerminal || shell.Caller is not null) && !await EndsWithinAsync(work, FirstFrame))
            await (shell.Caller is { } caller ? SendAsync(work, caller) : DrawAsync(work, shell));
        for (var pause = shell.FirstProgressLine; !await EndsWithinAsync(work, pause); pause *= pause < LongPause ? 2 : 1)
            shell.Say($"{Describe(Latest)} ({Printable.Count(SecondsSince(started))} s)");
        return await work;
    }

    private static long SecondsSince(long started) => (long)Math.Round(Stopwatch.GetElapsedTime(started).TotalSeconds);

    private static async Task<bool> EndsWithinAsync(Task work, TimeSpan time) =>
        await Task.WhenAny(work, Task.Delay(time)) == work;

    private string Describe(Progress progress)
    {
        if (progress.Total == 0)
            return Activity;
        if (CountsCells)
        {
            var cells = $"{Printable.Count(progress.Done)} of {Printable.Count(progress.Total, "cell")}";
            lock (_lock)
                return cells + _estimator.Left(progress.Total);
        }

        var measured = progress.Latest switch
        {
            { Regret: { } regret } => $", regret {Printable.Number(regret, 2)}",
            { Spread: { } spread } => $", spread {Printable.Number(spread, 2)}",
            _ => "",
        };
        return $"round {Printable.Count(progress.Done)} of {Printable.Count(progress.Total)}{measured}";
    }

    private async Task SendAsync(Task work, Caller caller)
    {
        do
        {
            var progress = Latest;
            caller.Report(Describe(progress), progress.Done, progress.Total);
        }
        while (!await EndsWithinAsync(work, Frame));
    }

    private Task DrawAsync(Task work, Shell shell) =>
        new Spectre.Console.Progress(SpectreTerminal.Open(shell.Error, shell)) { AutoClear = true, AutoRefresh = false }
            .Columns(
                new ProgressBarColumn { Width = 20, CompletedStyle = Color.Teal, RemainingStyle = Color.Grey },
                new PercentageColumn(),
                new ElapsedTimeColumn { Style = Style.Plain },
                new TaskDescriptionColumn { Alignment = Justify.Left })
            .StartAsync(async context =>
            {
                var bar = context.AddTask(Activity);
                do
                {
                    if (Latest is { Total: > 0 } progress)
                        (bar.MaxValue, bar.Value, bar.Description) = (progress.Total, progress.Done, Describe(progress));
                    bar.IsIndeterminate = Latest.Total == 0;
                    context.Refresh();
                }
                while (!await EndsWithinAsync(work, Frame));
            });
}
