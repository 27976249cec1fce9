namespace Cbo.Node.Terminal;

/// <summary>For pipes and files: no colour, rules or wrapping.</summary>
internal sealed class PlainDisplay(TextWriter output) : Display
{
    public override int? ScreenWidth => null;

    public override void Line(string text = "", Tone tone = Tone.Normal) => output.WriteLine(Printable.Text(text));

    public override void Show(Table table)
    {
        var widths = table.Columns.Select(column => column.Width).ToArray();
        WriteRow(column => column.Header);
        for (var row = 0; row < table.RowCount; row++)
            WriteRow(column => column.Cells[row]);

        void WriteRow(Func<Column, string> cellOf)
        {
            var cells = table.Columns.Select((column, index) => cellOf(column).PadRight(widths[index]));
            output.WriteLine(string.Join("  ", cells).TrimEnd());
        }
    }
}
