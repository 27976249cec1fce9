using System.Globalization;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace Cbo.Files;

/// <summary>A sheet of an Excel workbook. A formula's cell has the value that was saved with it.</summary>
internal sealed class WorkbookSheet : Sheet
{
    private readonly DataFile _file;
    private readonly IExcelDataReader _reader;
    private readonly int _index;

    // The library asks for the code pages of old workbooks before it looks at the file.
    static WorkbookSheet() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <param name="name">Null for the first sheet that is not hidden.</param>
    public WorkbookSheet(DataFile file, string? name)
    {
        _file = file;
        _reader = Guarded(() => ExcelReaderFactory.CreateReader(file.Rewound(), new() { LeaveOpen = true }));
        var sheets = new List<(string Name, bool IsShown)>();
        do
            sheets.Add((_reader.Name ?? "", _reader.VisibleState is null or "visible"));
        while (Guarded(_reader.NextResult));

        List<string> names = [.. sheets.Select(sheet => sheet.Name)];
        _index = name is null ? Math.Max(0, sheets.FindIndex(sheet => sheet.IsShown))
            : names.Contains(name) ? names.IndexOf(name)
            : names.FindIndex(known => Letters.KeyOf(known) == Letters.KeyOf(name));
        if (_index < 0)
        {
            var hint = Spelling.HintOrChoices(name!, [.. names.Select(known => Snippet.Brief(known))]);
            throw new BadInputException($"'{file.Name}' has no sheet '{Snippet.Brief(name!)}'.{hint}");
        }

        Origin = new(file.Name, names[_index]);
        if (name is null && names.Where((_, i) => i != _index).LastOrDefault() is { } other)
            Hint = $" For another sheet, add a key such as sheet = \"{Snippet.Brief(other)}\".";
    }

    public override TableOrigin Origin { get; }

    public override long CountRows(long enough) => Guarded(() => Rewound().RowCount);

    public override IReadOnlyList<SheetTop> Tops() => [TopOf(null, Rows())];

    public override IEnumerable<SheetRow> Rows(char? separator, CellReader read) => Rows();

    private IEnumerable<SheetRow> Rows()
    {
        var cells = Fitting([], Guarded(() => Rewound().FieldCount), 1);
        for (var number = 1; Guarded(_reader.Read); number++)
        {
            for (var i = 0; i < cells.Length; i++)
                cells[i] = CellAt(i);
            if (!Array.TrueForAll(cells, cell => cell.IsBlank))
                yield return new SheetRow(number, cells);
        }
    }

    public override void Dispose()
    {
        _reader.Dispose();
        base.Dispose();
    }

    private IExcelDataReader Rewound()
    {
        _reader.Reset();
        for (var i = 0; i < _index; i++)
            _reader.NextResult();
        return _reader;
    }

    private Cell CellAt(int column) => _reader.GetValue(column) switch
    {
        double number when double.IsFinite(number) => new(number),
        int number => new(number),
        bool truth => Cell.Of(truth ? "TRUE" : "FALSE"),
        DateTime time => Cell.Of(time.ToString(FormatOf(time), CultureInfo.InvariantCulture)),
        null => Cell.Blank,
        var other => Cell.Of(Convert.ToString(other, CultureInfo.InvariantCulture)!.Trim()),
    };

    /// <summary>A time of day is saved as a moment of the day before 1900.</summary>
    private static string FormatOf(DateTime time)
    {
        var clock = time.Second == 0 ? "HH:mm" : "HH:mm:ss";
        return time.Year < 1900 ? clock : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : $"yyyy-MM-dd {clock}";
    }

    /// <summary>The library reports a damaged file with whatever exception its parsing meets.</summary>
    private T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidPasswordException)
        {
            throw new BadInputException($"'{_file.Name}' is protected by a password. Save a copy without one.");
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new BadInputException($"'{_file.Name}' is damaged, or is not an Excel workbook. Save it as .xlsx or as CSV.");
        }
    }
}
