namespace Cbo.Node.Charts;

/// <summary>Values by column and row, at least two of each, evenly spaced on a panel's scales. NaN is a blank.</summary>
internal sealed record Surface(IReadOnlyList<double> Columns, IReadOnlyList<double> Rows, Func<int, int, double> At)
{
    public double[,] Map(Func<double, double> change)
    {
        var values = new double[Columns.Count, Rows.Count];
        for (var column = 0; column < Columns.Count; column++)
        {
            for (var row = 0; row < Rows.Count; row++)
                values[column, row] = change(At(column, row));
        }

        return values;
    }
}
