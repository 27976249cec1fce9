using System.Text;
using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Terminal;

public sealed class ProgressBarTests
{
    [Fact]
    public async Task A_terminal_sees_the_rounds_and_gets_its_cursor_back_while_a_pipe_sees_nothing()
    {
        var (terminal, pipe, work, bar) = (new Recorder(), new Recorder(), new TaskCompletionSource<int>(), new ProgressBar());
        var piped = bar.ShowDuringAsync(work.Task, new(pipe, pipe, _ => null));
        var shown = bar.ShowDuringAsync(work.Task, new(pipe, terminal, _ => null) { ErrorIsTerminal = true });

        bar.Report(new(1250, 5000, new(1250, null, null, null, Regret: 0.031)));
        await Eventually.Holds(() => Task.FromResult(terminal.Text.Contains("1,250 of 5,000, regret 0.031")), () => "the bar");
        work.SetException(new OperationCanceledException());

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(piped, shown));
        Assert.Contains("25%", terminal.Text);
        Assert.EndsWith("\e[?25h", terminal.Text);
        Assert.Empty(pipe.Text);
    }

    /// <summary>A writer that can be read while another thread writes.</summary>
    private sealed class Recorder : TextWriter
    {
        public string Text { get; private set; } = "";

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => Text += value;
    }
}
