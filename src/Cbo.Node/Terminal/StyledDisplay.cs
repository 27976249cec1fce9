using Spectre.Console;

namespace Cbo.Node.Terminal;

/// <summary>For terminals: colour, and tables that fit the window.</summary>
internal sealed class StyledDisplay(Shell shell) : Display
{
    /// <summary>What the rule and the spaces between two columns take.</summary>
    public const int RuleWidth = 3;

    private const int NarrowestText = 12;

    private readonly IAnsiConsole _console = SpectreTerminal.Open(shell.Out, shell);

    public override int? ScreenWidth => _console.Profile.Width;

    public override void Line(string text = "", Tone tone = Tone.Normal)
    {
        _console.Write(new Text(Printable.Text(text), StyleOf(tone)));
        _console.WriteLine();
    }

    public override void Show(Table table)
    {
        // Squeezed any harder, names would be shredded and numbers cut short.
        if (table.Columns.Sum(column => NarrowestWidth(column) + RuleWidth) + 1 > _console.Profile.Width)
        {
            new PlainDisplay(shell.Out).Show(table);
            return;
        }

        var drawn = new Spectre.Console.Table().Border(TableBorder.Rounded).BorderStyle(StyleOf(Tone.Faint));
        foreach (var column in table.Columns)
            drawn.AddColumn(new TableColumn(new Text(column.Header, StyleOf(Tone.Heading))) { NoWrap = column.IsNumeric });
        for (var row = 0; row < table.RowCount; row++)
            drawn.AddRow(table.Columns.Select(column => new Text(column.Cells[row])));
        _console.Write(drawn);
    }

    private static int NarrowestWidth(Column column) => column.IsNumeric ? column.Width : Math.Min(column.Width, NarrowestText);

    private static Style StyleOf(Tone tone) => tone switch
    {
        Tone.Heading => new(decoration: Decoration.Bold),
        Tone.Faint => new(decoration: Decoration.Dim),
        Tone.Good => new(Color.Green, decoration: Decoration.Bold),
        Tone.Doubtful => new(Color.Olive, decoration: Decoration.Bold),
        Tone.Bad => new(Color.Red, decoration: Decoration.Bold),
        _ => Style.Plain,
    };
}
