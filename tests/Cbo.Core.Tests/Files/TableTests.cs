using System.Globalization;
using System.Text;
using Cbo.Files;

namespace Cbo.Tests.Files;

public sealed class TableTests
{
    private const string Clean = "name,owner,cost\nUnit 1,Zoë,1.5\n007,B,-2\n3,Zoë,1200.25\n";

    private static readonly TableShape Plants = new() { Likely = ["cost", "owner", "csv", "b"] };

    [Fact]
    public void A_cell_is_a_number_or_a_label_and_a_code_is_both()
    {
        var table = Read(Clean).WithKey("Name");

        Assert.Equal([Cell.Of("Unit 1"), new(7, "007"), new(3)], Enumerable.Range(0, 3).Select(row => table.Key![row]));
        Assert.Equal(["Zoë", "B"], table.Column("OWNER").Labels);
        Assert.Equal([1.5, -2, 1200.25], table.Column("cost").Numbers());
        Assert.Empty(table.Column("cost").Labels);
    }

    [Theory]
    [InlineData("name;owner;cost\r\nUnit 1;Zoë;1,500\r\n007;B;-2\r\n3;Zoë;1.200,25")]
    [InlineData("\uFEFFname\towner\tcost\r\r\nUnit\u00A01\t Zoe\u0308\t1.5\r\r\n007\tB\t−2\r\r\n3\tZoë \t1 200.25\r\r\n\u001A")]
    [InlineData("Cost\nPlants, by owner, 2024\n\nname,owner,cost\n\nUnit  1,Zoë,1.5\n,,\n007,B,-2\n3,Zoë,1200.25\n\n")]
    [InlineData("sep=|\n|name|owner|cost|\n|Unit 1|Zoë|$1.50|\n|007|B|($2.00)|\n|3|Zoë|$1,200.25|")]
    [InlineData("name;owner;cost\nUnit 1;Zoë;1,5 €\n007;B;-2 €\n3;Zoë;1.200,25 €")]
    [InlineData("\"name\", \"owner\", \"cost\"\n\"Unit 1\", \"Zoë\", 150%\n\"007\", \"B\", -200%\n\"3\", \"Zoë\", 120025%")]
    [InlineData("name,owner,cost\n,-,[€/t]\nUnit 1,Zoë,1.5\n007,B,2-\n3,Zoë,1200.25")]
    [InlineData(Clean + "Total,,1199.75\n")]
    [InlineData(Clean + "\n,Grand total:,\"1,200\"\n\nSource: our survey, wave two\n* estimated")]
    public void A_spreadsheets_habits_change_nothing(string csv)
    {
        Assert.Equal(Read(Clean).ContentHash, Read(csv).ContentHash);
        Assert.Equal(Read(Clean).ContentHash, Read(csv, Plants with { Expected = ["name"] }).ContentHash);
    }

    [Theory]
    [InlineData("taste\n1,5\n2\n0,25")]
    [InlineData("Tastes as surveyed\n\nTaste\n1,5\n2\n0,25")]
    [InlineData("Taste\ntaste\n1.5\n2\n.25\nSum\n0", false)]
    public void One_column_may_have_decimal_commas_and_titles(string csv, bool isNumeric = true)
    {
        foreach (var shape in (TableShape[])[new(), new() { Likely = ["taste"] }])
        {
            var column = Assert.Single(Read(csv, shape).Columns);
            Assert.Equal([1.5, 2, 0.25], Enumerable.Range(0, 3).Select(column.Number));
            Assert.Equal(isNumeric, column.IsNumeric);
        }
    }

    [Fact]
    public void A_header_is_found_by_its_shape_if_no_name_is_known() =>
        Assert.Equal(Read(Clean).ContentHash, Read($"Our plants\nin 2024, by owner\n\n{Clean}", new()).ContentHash);

    [Theory]
    [InlineData("NORTH", true)]
    [InlineData("North.", true)]
    [InlineData("Ｎｏｒｔｈ", true)]
    [InlineData("North 2", false)]
    public void Labels_that_look_like_a_slip_get_a_warning_where_they_are_used(string label, bool isSlip)
    {
        var warnings = new List<string>();

        var table = Read($"owner,remark\nNorth,ok\n{label},OK", Plants with { Warn = warnings.Add });

        Assert.Equal(["North", label], table.Column("owner").Labels);
        Assert.Equal(isSlip ? ["t.csv:3:1"] : [], warnings.Select(warning => warning.Split(": ")[0]));
    }

    [Fact]
    public void A_firm_may_be_called_Total() =>
        Assert.Equal([1, 2, 3], Read("owner,cost\nShell,1\nTotal,2\nEni,3").Column("cost").Numbers());

    [Theory]
    [InlineData("name,cost\nA,1\n\nB,2\nA,3", "t.csv:5:1: 'A' in row 5 of column 'name' is already the key of row 2.")]
    [InlineData("cost,name\n1,2\n2,1\n3,2.0", "t.csv:4:2: '2' in row 4 of column 'name' is already the key of row 2.")]
    [InlineData("name,cost\nA,1\n,2", "t.csv:3:1: The cell in row 3 of column 'name' is empty, but each row needs a key.")]
    [InlineData("name,cost\n\"A\nB\",1\nC,n/a", "t.csv:4:2: 'n/a' in row 4 of column 'cost' is not a number.")]
    [InlineData("cost,name\n1,\"A\n2,\"B\n3,C\n", "t.csv:2:2: A quote in this row is never closed.")]
    [InlineData("name,cost\nA,1\nB,2\nTotal,4", "t.csv:4:1: Row 4 looks like a total, but is not the sum")]
    [InlineData("name,cost\n5\" pipe,1\n\"B,2", "t.csv:3:1: A quote in this row is never closed.")]
    [InlineData("name,cost\n\"A\",1\nB,2\n\"C\",x", "t.csv:4:2: 'x'")]
    [InlineData("1,2\n3,4", "no header")]
    public void A_fault_is_refused_at_its_cell(string csv, string message) => Assert.Contains(
        message, Assert.Throws<BadInputException>(() => Read(csv).WithKey("name").Column("cost").Numbers()).Message);

    [Theory]
    [InlineData("utf-8", "\r\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("latin1", "\r")]
    public void A_file_of_many_pieces_loses_no_digit_letter_or_row_number(string encoding, string lineEnd)
    {
        var random = new Random(1);
        double[] costs = [.. Enumerable.Range(0, 30_000).Select(i => Math.Round(random.NextDouble() * 2000 - 1000, i % 16))];
        var lines = costs.Select(cost => $"Zoë,{cost.ToString(CultureInfo.InvariantCulture)}").Prepend("owner,cost");

        var table = Read(Encoding.GetEncoding(encoding).GetBytes(string.Join(lineEnd, lines)), Plants);

        Assert.Equal(costs, table.Column("cost").Numbers());
        Assert.Equal(["Zoë"], table.Column("owner").Labels);
        Assert.Equal(costs.Length + 1, table.RowNumber(costs.Length - 1));
    }

    [Fact]
    public void A_workbook_gives_what_a_CSV_file_gives()
    {
        var book = Workbook.Of(("Notes", [["Read me"]]), ("Our plants", [
            ["Plants"],
            [],
            [null, "name", "owner", "cost"],
            [null, "Unit 1", "Zoë ", 1.5],
            [null, "007", "B", "-2"],
            [null, 3, "Zoë", 1200.25],
            [null, "Total", null, 1199.75],
        ]));

        var table = Read(book, Plants with { Sheet = "our_plants" });

        Assert.Equal(Read(Clean).ContentHash, table.ContentHash);
        Assert.StartsWith("t.csv[Our plants]:4:3: 'Zoë'", Refusal(table.Column("owner").Numbers));
        Assert.EndsWith("Did you mean 'Notes'?", Refusal(() => Read(book, new() { Sheet = "Note" })));
        Assert.EndsWith("sheet = \"Our plants\".", Refusal(() => Read(book, Plants)));
        Assert.Contains("is damaged", Refusal(() => Read(book[..200], Plants)));
    }

    [Theory]
    [InlineData("1,2\n3,4.5", "", "")]
    [InlineData("Freight, per ton\nin euros\n\n;;\n;1;2\n;3;4,5\nSource: us", "", "")]
    [InlineData("A,B\n1,2\n3,4.5", "", "A B")]
    [InlineData("x,1,2\ny,3,4.5", "x y", "")]
    [InlineData("  1.0e+00   2.0e+00\n  3.0e+00   4.5e+00\n", "", "")]
    [InlineData("\"A\" \"B\"\n\"x\" 1 2\n\"y\" 3 4.5", "x y", "A B")]
    [InlineData("Freight\n,A,B\nx,1,2\ny,3,4.5", "x y", "A B")]
    [InlineData("mine;A;B;Total\nx;1;2;3\ny;3;4,5;7,5\nTotal;4;6,5;10,5", "x y", "A B")]
    [InlineData("\"A\"\t\"B\"\n\"x\"\t1\t2\n\"y\"\t3\t4.5", "x y", "A B")]
    [InlineData(",2030,2020\n1,1,2\n0,3,4.5", "1 0", "2030 2020")]
    [InlineData("from/to,2,1\nx,1,2\ny,3,4.5", "x y", "2 1")]
    [InlineData("hour,2,1\n7,1,2\n5,3,4.5", "7 5", "2 1")]
    [InlineData("Owner,A,B\n7,1,2\n5,3,4.5", "7 5", "A B")]
    public void A_matrix_has_labels_on_either_side_or_none(string csv, string rowLabels, string columnLabels)
    {
        var matrix = Read(csv, Plants with { IsMatrix = true });

        Assert.Equal([[1, 3], [2, 4.5]], matrix.Columns.Select(column => column.Numbers()));
        Assert.Equal(rowLabels, matrix.Key is { } key ? $"{key[0]} {key[1]}" : "");
        Assert.Equal(columnLabels, string.Join(' ', matrix.ColumnLabels ?? []));
    }

    [Theory]
    [InlineData("1,2,3\n4,5\n6,7,8", "t.csv:2:3: Row 2 has 2 cells, but most rows have 3.")]
    [InlineData("1,2\n3,4,5\n6,7,8", "t.csv:1:3: Row 1 has 2 cells")]
    [InlineData(",A,B\nx,1,2\ny,3,4,5\nz,6,7", "t.csv:3:4: Row 3 has 4 cells, but the header has 3.")]
    [InlineData(",A,B\nx,1,2\ny,,4", "t.csv:3:2: The cell in row 3 of column 'A' is empty.")]
    [InlineData("1,2\nn/a,4\n5,6", "t.csv:2:1: 'n/a' in row 2 of column 1 is not a number.")]
    [InlineData("n/a,2,3\n4,5,6\n7,8,9", "t.csv:1:1: 'n/a' in row 1 of column 1 is not a number.")]
    [InlineData("1..5,2,3\n4,5,6\n7,8,9", "t.csv:1:1: '1..5'")]
    [InlineData(",A,B\nx,1,2\nx,3,4", "t.csv:3:1: 'x' in row 3 of column 1 is already the label of row 2.")]
    [InlineData(",A,A\nx,1,2\ny,3,4", "t.csv:1:3: Two columns are labelled 'A'.")]
    public void A_faulty_matrix_is_refused_at_its_cell(string csv, string message) =>
        Assert.StartsWith(message, Assert.Throws<BadInputException>(() => Read(csv, new() { IsMatrix = true })).Message);

    [Theory]
    [InlineData("Title\n\nname,cost,size\n007,0.1,1e-300\n\nB,-0,n/a\n3,2.25,0.12345678901234567", false)]
    [InlineData(",A,007,3\nx,1,2,3\n\n5,0.5,1e10,6\ny,7,8,9", true)]
    public void The_binary_form_keeps_cells_and_places_and_notices_when_it_is_cut_short(string csv, bool isMatrix)
    {
        var table = isMatrix ? Read(csv, new() { IsMatrix = true }) : Read(csv).WithKey("name");
        var stream = new MemoryStream();
        table.WriteTo(stream);
        var bytes = stream.ToArray();

        var copy = DataTable.ReadFrom(new MemoryStream(bytes));

        Assert.Equal(CellsOf(table), CellsOf(copy));
        Assert.Equal(table.ColumnLabels, copy.ColumnLabels);
        Assert.Equal((table.ContentHash, isMatrix), (copy.ContentHash, copy.IsMatrix));
        for (var length = 0; length < bytes.Length; length++)
            Assert.Throws<InvalidDataException>(() => DataTable.ReadFrom(new MemoryStream(bytes[..length])));

        static IEnumerable<string> CellsOf(DataTable table) =>
            from column in table.Columns.Append(table.Key!)
            from row in Enumerable.Range(0, table.RowCount)
            select $"{column.Name} {column.PlaceOf(row)} {column[row].Number} {column[row].Label}";
    }

    [Fact]
    public void The_hash_follows_every_cell_and_the_key()
    {
        DataTable[] tables = [Read(Clean), Read(Clean).WithKey("name"), Read(Clean.Replace("007", "7")), Read(Clean + "4,B,0")];

        Assert.Distinct(tables.Select(table => table.ContentHash));
    }

    private static string Refusal(Func<object> read) => Assert.Throws<BadInputException>(read).Message;

    private static DataTable Read(string csv, TableShape? shape = null) => Read(Encoding.UTF8.GetBytes(csv), shape ?? Plants);

    private static DataTable Read(byte[] bytes, TableShape shape)
    {
        using var file = DataFile.Of("t.csv", bytes);
        return TableReader.Read(file, shape);
    }
}
