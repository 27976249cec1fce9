using System.IO.Compression;
using System.Xml.Linq;

namespace Cbo.Tests.Files;

/// <summary>Writes the least that an .xlsx file needs. A cell is text, a number, or null.</summary>
internal static class Workbook
{
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    public static byte[] Of(params (string Name, object?[][] Rows)[] sheets)
    {
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            Save("xl/workbook.xml", new(Main + "workbook", new XElement(Main + "sheets", sheets.Select((sheet, i) => new XElement(
                Main + "sheet",
                new XAttribute("name", sheet.Name),
                new XAttribute("sheetId", i + 1),
                new XAttribute(XName.Get("id", Relations), $"r{i}"))))));
            Save("xl/_rels/workbook.xml.rels", new(Package + "Relationships", sheets.Select((_, i) => new XElement(
                Package + "Relationship",
                new XAttribute("Id", $"r{i}"),
                new XAttribute("Type", $"{Relations}/worksheet"),
                new XAttribute("Target", $"worksheets/sheet{i}.xml")))));
            foreach (var (i, (_, rows)) in sheets.Index())
            {
                var data = new XElement(Main + "sheetData", rows.Select(RowOf));
                Save($"xl/worksheets/sheet{i}.xml", new(Main + "worksheet", data));
            }

            void Save(string path, XElement content)
            {
                using var entry = zip.CreateEntry(path).Open();
                content.Save(entry, SaveOptions.DisableFormatting);
            }
        }

        return bytes.ToArray();
    }

    private static XElement RowOf(object?[] cells, int row) => new(
        Main + "row",
        new XAttribute("r", row + 1),
        cells.Select((cell, column) => cell is null ? null : new XElement(
            Main + "c",
            new XAttribute("r", $"{(char)('A' + column)}{row + 1}"),
            cell is string ? new XAttribute("t", "str") : null,
            new XElement(Main + "v", cell))));
}
