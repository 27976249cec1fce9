using System.Text;
using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Terminal;

public sealed class ProgressBarTests
{
    [Fact]
    public async Task A_terminal_sees_the_rounds_and_gets_its_cursor_back_while_a_log_waits()
    {
        var (terminal, pipe, work, bar) = (new Recorder(), new Recorder(), new TaskCompletionSource<int>(), new ProgressBar());
        var piped = bar.ShowDuringAsync(work.Task, new(pipe, pipe, _ => null) { FirstProgressLine = Eventually.Patience });
        var shown = bar.ShowDuringAsync(work.Task, new(pipe, terminal, _ => null) { ErrorIsTerminal = true });

        bar.Report(new(1250, 5000, new(1250, null, null, null, Regret: 0.031)));
        await Eventually.Holds(() => Task.FromResult(terminal.Text.Contains("1,250 of 5,000, regret 0.031")), () => "the bar");
        work.SetException(new OperationCanceledException());

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(piped, shown));
        Assert.Contains("25%", terminal.Text);
        Assert.EndsWith("\e[?25h", terminal.Text);
        Assert.Empty(pipe.Text);
    }

    [Fact]
    public async Task A_log_gets_plain_lines_about_the_activity_and_then_about_the_rounds()
    {
        var (log, work, bar) = (new Recorder(), new TaskCompletionSource<int>(), new ProgressBar { Activity = "reading" });
        var shell = new Shell(TextWriter.Null, log, _ => null) { FirstProgressLine = TimeSpan.FromMilliseconds(1) };
        var shown = bar.ShowDuringAsync(work.Task, shell);

        await Eventually.Holds(() => Task.FromResult(log.Text.Contains("reading (")), () => "the activity");
        bar.Report(new(12, 50, new(12, null, null, null, Regret: 0.031)));
        await Eventually.Holds(() => Task.FromResult(log.Text.Contains("round 12 of 50, regret 0.031 (")), () => "the round");
        work.SetResult(7);

        Assert.Equal(7, await shown);
        Assert.DoesNotContain('\e', log.Text);
    }

    /// <summary>A writer that can be read while another thread writes.</summary>
    private sealed class Recorder : TextWriter
    {
        public string Text { get; private set; } = "";

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => Text += value;
    }
}
