using Cbo.Formulas.Programs;
using Cbo.Solving;
using Spectre.Console;
using Progress = Cbo.Solving.Progress;

namespace Cbo.Node.Terminal;

/// <summary>Shows a run's progress on standard error, if that is a terminal, and leaves nothing behind.</summary>
internal sealed class ProgressBar
{
    // A run that ends sooner is spared the flicker, and the time it takes to load the library that draws.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan Frame = TimeSpan.FromMilliseconds(125);
    private static readonly TimeSpan FirstLine = TimeSpan.FromSeconds(5), LongPause = TimeSpan.FromMinutes(2);

    private readonly Lock _lock = new();
    private readonly TimeEstimator _estimator = new(TimeProvider.System);
    private Progress _latest;

    /// <summary>A sweep's cells take much the same time each, so the time left can be told. A log hears of it too.</summary>
    public bool CountsCells { get; init; }

    private Progress Latest
    {
        get
        {
            lock (_lock)
                return _latest;
        }
    }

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
        if (shell.ErrorIsTerminal && !await EndsWithinAsync(work, Patience))
            await DrawAsync(work, shell);
        for (var pause = FirstLine; CountsCells && !await EndsWithinAsync(work, pause); pause *= pause < LongPause ? 2 : 1)
            shell.Say(Describe(Latest));
        return await work;
    }

    private static async Task<bool> EndsWithinAsync(Task work, TimeSpan time) =>
        await Task.WhenAny(work, Task.Delay(time)) == work;

    private string Describe(Progress progress)
    {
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

    private Task DrawAsync(Task work, Shell shell) =>
        new Spectre.Console.Progress(SpectreOutput.Open(shell.Error, shell)) { AutoClear = true, AutoRefresh = false }
            .Columns(
                new ProgressBarColumn { Width = 20, CompletedStyle = Color.Teal, RemainingStyle = Color.Grey },
                new PercentageColumn(),
                new ElapsedTimeColumn { Style = Style.Plain },
                new TaskDescriptionColumn { Alignment = Justify.Left })
            .StartAsync(async context =>
            {
                var bar = context.AddTask("starting");
                do
                {
                    if (Latest is { Total: > 0 } progress)
                        (bar.MaxValue, bar.Value, bar.Description) = (progress.Total, progress.Done, Describe(progress));
                    context.Refresh();
                }
                while (!await EndsWithinAsync(work, Frame));
            });
}
