using System.Text;
using Spectre.Console;

namespace Cbo.Node.Terminal;

/// <summary>One of the shell's streams, known to be a terminal, as Spectre.Console wants it.</summary>
internal sealed class SpectreTerminal(TextWriter writer, Shell shell) : IAnsiConsoleOutput
{
    public TextWriter Writer => writer;

    public bool IsTerminal => true;

    public int Width => shell.Width();

    /// <summary>Only the progress bar asks, and it takes one line.</summary>
    public int Height => 24;

    public static IAnsiConsole Open(TextWriter writer, Shell shell) => AnsiConsole.Create(new AnsiConsoleSettings
    {
        Out = new SpectreTerminal(writer, shell),

        // Detection looks at standard output even when drawing on standard error, but Windows needs it to turn codes on.
        Ansi = OperatingSystem.IsWindows() ? AnsiSupport.Detect : AnsiSupport.Yes,
        ColorSystem = shell.Variable("NO_COLOR") is null or "" ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
        Interactive = InteractionSupport.Yes,
        Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
    });

    public void SetEncoding(Encoding encoding) => throw new NotSupportedException("The shell's streams are always UTF-8.");
}
