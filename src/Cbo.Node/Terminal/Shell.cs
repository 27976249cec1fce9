using System.Text;

namespace Cbo.Node.Terminal;

/// <summary>What a command sees of the process around it.</summary>
/// <param name="Variable">Reads an environment variable.</param>
internal sealed record Shell(TextWriter Out, TextWriter Error, Func<string, string?> Variable)
{
    private const int DefaultWidth = 80;

    public Func<TextReader> OpenInput { get; init; } = () => TextReader.Null;

    /// <summary>Under <c>cbo pipe</c>, the program that gets messages and progress in place of a person.</summary>
    public Caller? Caller { get; init; }

    public bool OutIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    /// <summary>The terminal's columns, which may change while a run goes on.</summary>
    public Func<int> Width { get; init; } = () => DefaultWidth;

    /// <summary>How long work goes on before a log, as opposed to a terminal, gets a line of progress.</summary>
    public TimeSpan FirstProgressLine { get; init; } = TimeSpan.FromSeconds(5);

    public static Shell OfThisProcess()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        if (OperatingSystem.IsWindows())
            Console.OutputEncoding = utf8;

        var output = new StreamWriter(Console.OpenStandardOutput(), utf8, bufferSize: 1 << 14);
        var error = TextWriter.Synchronized(new StreamWriter(Console.OpenStandardError(), utf8) { AutoFlush = true });
        var canDraw = Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new(output, error, Environment.GetEnvironmentVariable)
        {
            OpenInput = () => new StreamReader(Console.OpenStandardInput(), utf8),
            OutIsTerminal = canDraw && !Console.IsOutputRedirected,
            ErrorIsTerminal = canDraw && !Console.IsErrorRedirected,
            Width = () => Console.WindowWidth is > 0 and var width ? width : DefaultWidth,
        };
    }

    /// <summary>Writes a message to standard error.</summary>
    public void Say(string message)
    {
        if (Caller is not null)
        {
            Caller.Say(message);
            return;
        }

        try
        {
            foreach (var line in message.Split('\n'))
                Error.WriteLine(Printable.Text(line.TrimEnd('\r')));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A full or closed log is no reason to lose a run, and there is nowhere left to report it.
        }
    }
}
