using System.Text;
using Cbo.Node.Charts;
using Cbo.Node.Terminal;

namespace Cbo.Node.Reports;

/// <summary>A report in one file, which fetches nothing and runs nothing. Whatever it is given is shown as text.</summary>
internal sealed class HtmlPage(string title, string subtitle)
{
    private const string Style = $$"""
        body{font:15px/1.5 {{ChartFont.Families}};color:#22272e;background:#fff;max-width:1040px;margin:0 auto;padding:32px 20px}
        h1{font-size:28px;font-weight:400;line-height:1.2;margin:0 0 6px}
        h2{font-size:20px;font-weight:400;margin:40px 0 12px;padding-bottom:6px;border-bottom:1px solid #d9dde2}
        h1,p,dd{overflow-wrap:anywhere}
        header p,figcaption,dt,th,.faint{color:#5c6570}
        header p{margin:0 0 20px}
        .good,.doubtful,.bad{padding:10px 14px;border-left:4px solid;border-radius:3px}
        .good{background:#e8f6f0;border-color:#009e73}
        .doubtful{background:#fdf4e1;border-color:#e69f00}
        .bad{background:#fdecec;border-color:#d7191c}
        figure{margin:16px 0 28px;break-inside:avoid}
        figure>svg{display:block;max-width:100%;height:auto}
        figcaption{font-size:14px;margin-top:6px}
        dl{display:grid;grid-template-columns:fit-content(40%) 1fr;gap:4px 24px}
        dd{margin:0}
        .table{overflow:auto;max-height:560px;margin:12px 0}
        table{border-collapse:collapse;font-size:14px}
        th,td{padding:4px 18px 4px 0;text-align:left;vertical-align:top;border-bottom:1px solid #e9ecef}
        th{font-weight:400;white-space:nowrap;position:sticky;top:0;z-index:1;background:#fff}
        /* Only a wide table scrolls, and its rows must keep their labels in view. */
        td:first-child:not(:nth-last-child(-n+7)){white-space:nowrap;position:sticky;left:0;background:#fff}
        .number{text-align:right;white-space:nowrap}
        pre{font:13px/1.5 monospace,Arimo;background:#f4f6f8;padding:12px 14px;white-space:pre-wrap;overflow-wrap:anywhere}
        summary,a{color:#0072b2;cursor:pointer}
        .key{display:flex;flex-wrap:wrap;gap:4px 22px;font-size:14px}
        .key svg{margin-right:5px;vertical-align:-2px}
        details{margin:12px 0}
        @media print{.table{max-height:none} }
        """;

    private readonly StringBuilder _body = new();

    public HtmlPage Heading(string text) => Add($"<h2>{Html.Text(text)}</h2>");

    public HtmlPage Paragraph(string text, Tone tone = Tone.Normal) =>
        Add($"<p class=\"{tone.ToString().ToLowerInvariant()}\">{Html.Text(text)}</p>");

    public HtmlPage Facts(IEnumerable<(string Name, string Value)> facts) =>
        Add($"<dl>{string.Concat(facts.Select(f => $"<dt>{Html.Text(f.Name)}</dt><dd>{Html.Text(f.Value)}</dd>"))}</dl>");

    public HtmlPage Show(Table table)
    {
        Add("<div class=\"table\"><table>");
        AddRow("th", column => column.Header);
        for (var row = 0; row < table.RowCount; row++)
            AddRow("td", column => column.Cells[row]);
        return Add("</table></div>");

        void AddRow(string tag, Func<Column, string> cellOf)
        {
            var cells = table.Columns.Select(column =>
                $"<{tag}{(column.IsNumeric ? " class=\"number\"" : "")}>{Html.Text(cellOf(column).Trim())}</{tag}>");
            Add($"<tr>{string.Concat(cells)}</tr>");
        }
    }

    public HtmlPage Note(string text) => Paragraph(text, Tone.Faint);

    public HtmlPage Show(Figure figure, string caption) =>
        Add($"<figure>{figure.ToInlineSvg()}<figcaption>{Html.Text(caption)}</figcaption></figure>");

    public HtmlPage Code(string text) =>
        Add($"<pre>{string.Join('\n', text.Split('\n').Select(line => Html.Text(line.Replace("\t", "    "))))}</pre>");

    /// <summary>A link that saves the text exactly as it is.</summary>
    public HtmlPage Download(string name, string text)
    {
        var address = "data:application/octet-stream;base64," + Convert.ToBase64String(Encoding.UTF8.GetBytes(text));
        return Add($"<p><a download=\"{Html.Text(name)}\" href=\"{address}\">Save {Html.Text(name)}</a></p>");
    }

    /// <summary>One legend for all the panels that follow.</summary>
    public HtmlPage Legend(IEnumerable<LegendEntry> entries) =>
        Add($"<p class=\"key\">{string.Concat(entries.Select(entry => entry.ToHtml()))}</p>");

    /// <summary>Hides what <paramref name="fill"/> adds, until the reader asks for it.</summary>
    public HtmlPage Folded(string summary, Action fill)
    {
        Add($"<details><summary>{Html.Text(summary)}</summary>");
        fill();
        return Add("</details>");
    }

    public override string ToString() => $"""
        <!doctype html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy"
            content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{Html.Text(title)}</title>
        <style>
        {ChartFont.FontFace}
        {Style}
        </style>
        </head>
        <body>
        <header><h1>{Html.Text(title)}</h1><p>{Html.Text(subtitle)}</p></header>
        <main>
        {_body}</main>
        </body>
        </html>

        """;

    private HtmlPage Add(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }
}
