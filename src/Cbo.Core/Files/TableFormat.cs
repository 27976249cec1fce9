using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace Cbo.Files;

/// <summary>
/// The bytes in which a <see cref="DataTable"/> is stored and sent: a mark and a version, the places in the file, and the
/// content. All is little-endian. Stores hold these bytes, so a change needs a new version, and the old one must stay readable.
/// </summary>
internal static class TableFormat
{
    private const byte Version = 1;

    // A column of short decimals is written as 32-bit counts of its last decimal, which halves it.
    private static readonly double[] Scales = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
    private const byte Doubles = 254;
    private const byte NoNumbers = 255;

    private const int NoKey = -1;
    private const int ChunkLength = 1 << 14;

    private static ReadOnlySpan<byte> Mark => "CBOT"u8;

    public static void Write(DataTable table, Stream stream)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Mark);
        writer.Write(Version);
        writer.Write(table.Origin.File);
        WriteOptional(writer, table.Origin.Sheet);
        writer.Write(table.Place.HeaderRow);
        int[][] lists = [table.Place.Starts, table.Place.Numbers, [.. AllColumns(table).Select(column => column.Position)]];
        foreach (var list in lists)
        {
            writer.Write(list.Length);
            WriteAll<int>(writer, list);
        }

        WriteContent(writer, table);
    }

    public static string HashOf(DataTable table)
    {
        using var hash = SHA256.Create();
        using (var writer = new BinaryWriter(new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write)))
            WriteContent(writer, table);
        return Convert.ToHexStringLower(hash.Hash!);
    }

    public static DataTable Read(Stream stream)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        try
        {
            Require(reader.ReadBytes(Mark.Length).AsSpan().SequenceEqual(Mark));
            if (reader.ReadByte() is not Version and var version)
                throw new InvalidDataException($"The table is in format {version}, which this version of cbo can't read.");
            var origin = new TableOrigin(reader.ReadString(), ReadOptional(reader));
            var place = new TablePlace(origin, reader.ReadInt32(), ReadList(), ReadList());
            Require(place.Starts is [0, ..] && place.Starts.Length == place.Numbers.Length);
            Require(place.Starts.Zip(place.Starts.Skip(1)).All(pair => pair.First < pair.Second));
            return ReadContent(reader, place, ReadList());
        }
        catch (Exception error) when (error is EndOfStreamException or FormatException)
        {
            throw new InvalidDataException("The table's bytes are damaged or cut short.", error);
        }

        int[] ReadList() => ReadAll<int>(reader, reader.ReadInt32());
    }

    /// <summary>A matrix's row labels come first.</summary>
    private static List<DataColumn> AllColumns(DataTable table) =>
        table is { IsMatrix: true, Key: { } key } ? [key, .. table.Columns] : [.. table.Columns];

    private static void WriteContent(BinaryWriter writer, DataTable table)
    {
        var columns = AllColumns(table);
        writer.Write(table.RowCount);
        writer.Write(table.IsMatrix);
        writer.Write(table.Key is null ? NoKey : columns.IndexOf(table.Key));
        foreach (var column in columns)
        {
            writer.Write(column.Name);
            WriteNumbers(writer, column.RawNumbers);
            writer.Write(column.Labels.Count);
            foreach (var label in column.Labels)
                writer.Write(label);
            WriteAll<int>(writer, column.RawLabelIndexes);
        }

        writer.Write(table.ColumnLabels is not null);
        foreach (var label in table.ColumnLabels ?? [])
        {
            writer.Write(label.IsNumber ? label.Number : double.PositiveInfinity);
            WriteOptional(writer, label.Label);
        }
    }

    private static DataTable ReadContent(BinaryReader reader, TablePlace place, int[] positions)
    {
        var (rows, isMatrix, keyIndex) = (reader.ReadInt32(), reader.ReadBoolean(), reader.ReadInt32());
        Require(rows > 0 && keyIndex >= NoKey && keyIndex < positions.Length && positions.Length <= DataTable.MaxColumns);
        var columns = positions.Select(position => ReadColumn(reader, place, position, rows)).ToList();
        var key = keyIndex == NoKey ? null : columns[keyIndex];
        if (isMatrix && key is not null)
            columns.Remove(key);
        Require(columns.Count > 0);
        Cell[]? labels = reader.ReadBoolean()
            ? [.. columns.Select(_ => new Cell(NaNUnlessFinite(reader.ReadDouble()), ReadOptional(reader)))]
            : null;
        return new DataTable(place, columns) { Key = key, IsMatrix = isMatrix, ColumnLabels = labels };
    }

    private static DataColumn ReadColumn(BinaryReader reader, TablePlace place, int position, int rows)
    {
        var (name, numbers, count) = (reader.ReadString(), ReadNumbers(reader, rows), reader.ReadInt32());
        Require(count >= 0 && count <= rows);
        var labels = new List<string>();
        while (labels.Count < count)
            labels.Add(reader.ReadString());
        var indexes = count == 0 ? null : ReadAll<int>(reader, rows);
        for (var row = 0; row < rows; row++)
        {
            var index = indexes?[row] ?? DataColumn.NoLabel;
            Require(index == DataColumn.NoLabel ? numbers is not null && !double.IsNaN(numbers[row]) : (uint)index < count);
        }

        return new DataColumn(place, name, position, numbers, indexes, [.. labels]);
    }

    private static void WriteNumbers(BinaryWriter writer, double[]? numbers)
    {
        var decimals = numbers is null ? NoNumbers : Array.FindIndex(Scales, scale => AreCounts(numbers, scale));
        writer.Write(decimals < 0 ? Doubles : (byte)decimals);
        var (counts, doubles) = (new List<int>(), new List<double>());
        for (var start = 0; start < numbers?.Length; start += ChunkLength)
        {
            foreach (var number in numbers.AsSpan(start, Math.Min(ChunkLength, numbers.Length - start)))
            {
                // Processors differ in the bits that they give a NaN.
                if (decimals < 0)
                    doubles.Add(double.IsNaN(number) ? double.PositiveInfinity : number);
                else
                    counts.Add((int)Math.Round(number * Scales[decimals]));
            }

            WriteAll<int>(writer, CollectionsMarshal.AsSpan(counts));
            WriteAll<double>(writer, CollectionsMarshal.AsSpan(doubles));
            counts.Clear();
            doubles.Clear();
        }
    }

    private static bool AreCounts(double[] numbers, double scale) => Array.TrueForAll(numbers, number =>
        BitConverter.DoubleToInt64Bits((int)Math.Round(number * scale) / scale) == BitConverter.DoubleToInt64Bits(number));

    private static double[]? ReadNumbers(BinaryReader reader, int rows)
    {
        var decimals = reader.ReadByte();
        if (decimals == NoNumbers)
            return null;
        if (decimals == Doubles)
        {
            var numbers = ReadAll<double>(reader, rows);
            foreach (ref var number in numbers.AsSpan())
                number = NaNUnlessFinite(number);
            return numbers;
        }

        Require(decimals < Scales.Length);
        return Array.ConvertAll(ReadAll<int>(reader, rows), count => count / Scales[decimals]);
    }

    private static double NaNUnlessFinite(double number) => double.IsFinite(number) ? number : double.NaN;

    private static void WriteAll<T>(BinaryWriter writer, ReadOnlySpan<T> values)
        where T : struct
    {
        // A stream may copy all that it is given at once.
        for (var start = 0; start < values.Length; start += ChunkLength)
            writer.Write(MemoryMarshal.AsBytes(values.Slice(start, Math.Min(ChunkLength, values.Length - start))));
    }

    private static T[] ReadAll<T>(BinaryReader reader, int count)
        where T : struct
    {
        var stream = reader.BaseStream;
        Require(count is >= 0 and <= DataTable.MaxRows && (!stream.CanSeek || count <= stream.Length - stream.Position));
        var values = GC.AllocateUninitializedArray<T>(count);
        stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private static void WriteOptional(BinaryWriter writer, string? text)
    {
        writer.Write(text is not null);
        if (text is not null)
            writer.Write(text);
    }

    private static string? ReadOptional(BinaryReader reader) => reader.ReadBoolean() ? reader.ReadString() : null;

    private static void Require([DoesNotReturnIf(false)] bool condition)
    {
        if (!condition)
            throw new InvalidDataException("The table's bytes are damaged.");
    }
}
