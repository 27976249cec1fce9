using System.Runtime.InteropServices;
using Cbo.Solving;

namespace Cbo.Sweeps;

/// <summary>Rows that follow each other.</summary>
internal readonly record struct RowRange(int First, int Count)
{
    public int End => First + Count;
}

/// <summary>Consecutive rows, packed as they are stored and sent.</summary>
internal sealed record RowBatch(RowRange RowRange, byte[] Bytes)
{
    /// <summary>
    /// Stores outlive programs, so every earlier layout must still be read. The second added the shared constraints, the
    /// third the outputs and the players' dimensions, and the fourth what follows the history.
    /// </summary>
    private const byte Layout = 4;

    public static RowBatch Of(CellRow row)
    {
        using var packer = new Packer(row.Index);
        packer.Add(row);
        return packer.ToBatch();
    }

    public IEnumerable<CellRow> Rows()
    {
        using var reader = new BinaryReader(new MemoryStream(Bytes));
        var layout = reader.ReadByte();
        if (layout > Layout)
            throw new RunFailedException("The sweep's cells were stored by a newer cbo. Upgrade cbo.");

        var shape = CellShape.Empty;
        for (var index = RowRange.First; index < RowRange.End; index++)
        {
            if (reader.ReadBoolean())
            {
                shape = new(Many(reader.ReadString), Many(reader.ReadString), layout < 2 ? [] : Many(reader.ReadString))
                {
                    Outputs = layout < 3 ? [] : Many(reader.ReadString),
                    Dimensions = layout < 3 ? [] : Many(reader.Read7BitEncodedInt),
                };
            }

            var row = new CellRow(index, (CellStatus)reader.ReadByte(), reader.ReadString())
            {
                Shape = shape,
                Fingerprint = reader.ReadString(),
                Evaluations = reader.Read7BitEncodedInt64(),
                Regret = reader.ReadDouble(),
                Variance = reader.ReadDouble(),
                Strategies = Numbers(shape.Variables.Length),
                Objectives = Numbers(shape.Players.Length),
                ShadowPrices = Numbers(shape.SharedConstraints.Length),
                Outputs = Numbers(shape.Outputs.Length),
                History = Many(() => new HistoryRow(reader.Read7BitEncodedInt64(), Known(), Known(), Known(), Known())),
            };
            yield return layout < 4 ? row : row with
            {
                Proved = reader.ReadBoolean() ? reader.ReadBoolean() : null,
                RegretError = Known() ?? double.NaN,
                Notes = reader.ReadString(),
                Mixtures = Many(() => Many(() => new Atom(reader.ReadDouble(), Many(reader.ReadDouble)))),
            };
        }

        T[] Many<T>(Func<T> read) => [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => read())];

        double? Known() => reader.ReadBoolean() ? reader.ReadDouble() : null;

        double[] Numbers(int count)
        {
            var numbers = new double[count];
            reader.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
            return numbers;
        }
    }

    /// <summary>Takes rows in order. Names are written only where they change.</summary>
    internal sealed class Packer : IDisposable
    {
        private readonly MemoryStream _bytes = new();
        private readonly BinaryWriter _writer;
        private CellShape _shape = CellShape.Empty;
        private RowRange _range;

        public Packer(int first)
        {
            (_writer, _range) = (new BinaryWriter(_bytes, new System.Text.UTF8Encoding()), new RowRange(first, 0));
            _writer.Write(Layout);
        }

        public long Length => _bytes.Length;

        public void Add(CellRow row)
        {
            var isNewShape = !row.Shape.Matches(_shape);
            _writer.Write(isNewShape);
            if (isNewShape)
            {
                Many(row.Shape.Variables, _writer.Write);
                Many(row.Shape.Players, _writer.Write);
                Many(row.Shape.SharedConstraints, _writer.Write);
                Many(row.Shape.Outputs, _writer.Write);
                Many(row.Shape.Dimensions, _writer.Write7BitEncodedInt);
            }

            _writer.Write((byte)row.Status);
            _writer.Write(row.Reason);
            _writer.Write(row.Fingerprint);
            _writer.Write7BitEncodedInt64(row.Evaluations);
            _writer.Write(row.Regret);
            _writer.Write(row.Variance);
            _writer.Write(MemoryMarshal.AsBytes(row.Strategies.AsSpan()));
            _writer.Write(MemoryMarshal.AsBytes(row.Objectives.AsSpan()));
            _writer.Write(MemoryMarshal.AsBytes(row.ShadowPrices.AsSpan()));
            _writer.Write(MemoryMarshal.AsBytes(row.Outputs.AsSpan()));
            Many(row.History, Write);
            Known(row.Proved, _writer.Write);
            Known(double.IsNaN(row.RegretError) ? null : (double?)row.RegretError, _writer.Write);
            _writer.Write(row.Notes);
            Many(row.Mixtures, mixture => Many(mixture, Write));
            (_shape, _range) = (row.Shape, _range with { Count = _range.Count + 1 });
        }

        public RowBatch ToBatch() => new(_range, _bytes.ToArray());

        public void Dispose() => _writer.Dispose();

        private void Write(HistoryRow round)
        {
            _writer.Write7BitEncodedInt64(round.Round);
            foreach (var value in (ReadOnlySpan<double?>)[round.Variance, round.Residual, round.Spread, round.Regret])
                Known(value, _writer.Write);
        }

        private void Write(Atom atom)
        {
            _writer.Write(atom.Probability);
            Many(atom.Strategy, _writer.Write);
        }

        private void Known<T>(T? value, Action<T> write)
            where T : struct
        {
            _writer.Write(value.HasValue);
            if (value is { } known)
                write(known);
        }

        private void Many<T>(IReadOnlyList<T> items, Action<T> write)
        {
            _writer.Write7BitEncodedInt(items.Count);
            foreach (var item in items)
                write(item);
        }
    }
}
