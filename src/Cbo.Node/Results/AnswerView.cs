using Cbo.Node.Terminal;
using Cbo.Solving;
using static Cbo.Node.Results.AnswerTables;

namespace Cbo.Node.Results;

/// <summary>An answer's numbers, for people. A screen gets what fits, and a pipe all but the longest tables.</summary>
internal sealed class AnswerView(Display display)
{
    private const int ExcerptRows = 20, ExcerptRowsPerPlayer = 4, OwnConstraintRows = 5;

    /// <summary>The most numbers that a pipe gets of one table. More are for --json and --out.</summary>
    private const int PipeNumbers = 20_000;

    /// <summary>On a screen, a cross table trades digits and letters for columns.</summary>
    private const int ScreenDigits = 4, ScreenLabel = 24, ScreenRows = 60, ScreenColumns = 40;

    private const string ForAll = "For all, use --json or --out.";

    private readonly AnswerTables _tables =
        new(text => text, display.ScreenWidth is null ? PipeNumbers : ReadableRows, ExcerptRows);

    public void Show(Answer answer)
    {
        var (variables, outputs) = (Family.OfVariables(answer), Family.OfOutputs(answer));
        Show(Players(answer, variables));
        ShowCrossTables(variables);
        if (variables.Exists(family => family.CrossTable is not null))
            Show(Moves(answer));
        if (answer.IsMixed)
            Show(MixtureTable.Of(answer, text => text, ScreenRows));
        Show(_tables.Outputs(outputs));
        ShowCrossTables(outputs);
        Show(_tables.SharedConstraints(answer.SharedConstraints));
        Show(_tables.OwnConstraints(answer.Players, OwnConstraintRows));
    }

    private void Show(Excerpt excerpt)
    {
        if (excerpt.Table.RowCount == 0)
            return;
        display.Line();
        display.Show(excerpt.Table);
        if (excerpt.Note is { } note)
            display.Line($"{note} {ForAll}");
    }

    /// <summary>An excerpt has the first variables of the players who most want to move, and then of the first players.</summary>
    private Excerpt Players(Answer answer, List<Family> families)
    {
        var players = answer.Players;
        var rows = Rows(players, families, int.MaxValue).Take(_tables.WholeRows + 1).ToList();
        if (rows.Count <= _tables.WholeRows)
            return new(TableOf(rows), null);

        var movers = players.Where(player => player.Check is { WouldMove: true })
            .OrderByDescending(player => player.Check!.Regret);
        var leading = movers.Take(ExcerptRows).Concat(players.Where(player => player.Check is not { WouldMove: true }));
        rows = [.. Rows(leading, families, Math.Max(ExcerptRowsPerPlayer, ExcerptRows / players.Count)).Take(ExcerptRows)];
        var listed = families.Where(family => family.CrossTable is null).Sum(family => family.Members.Count);
        var all = rows.TrueForAll(row => row.Index is not null)
            ? Printable.Count(listed, "variable")
            : Printable.Count(players.Count, "player");
        return new(TableOf(rows), $"{rows.Count} of {all} shown.");
    }

    /// <summary>A cross table has no room for where its variables would move to.</summary>
    private Excerpt Moves(Answer answer)
    {
        var moves = VariableSelection.Leading(answer, ExcerptRows).Take(ExcerptRows)
            .Select(at => (at.Player, Row: new VariableRow(answer.Players[at.Player], at.Index)))
            .Where(move => move.Row.Destination is { } to && to != move.Row.Value)
            .GroupBy(move => move.Player, move => move.Row).SelectMany(rows => rows).ToList();
        return new(TableOf(moves), moves.Count == ExcerptRows ? "These are the largest moves." : null);
    }

    private Table TableOf(List<VariableRow> rows) => _tables.Variables(rows, repeatsPlayers: display.ScreenWidth is null);

    private void ShowCrossTables(List<Family> families)
    {
        foreach (var cross in families.Select(family => family.CrossTable).OfType<CrossTable>())
        {
            var (table, transposed) = display.ScreenWidth is { } width ? Fitted(cross, width) : (Piped(cross), false);
            Show(new Excerpt(table, cross.DescribePart(table, transposed) is { } part ? $"{part} shown." : null));
        }
    }

    private static Table Piped(CrossTable cross)
    {
        var isWhole = (long)cross.Rows.Count * cross.Columns.Count <= PipeNumbers;
        var (rows, columns) = isWhole ? (PipeNumbers, PipeNumbers) : (ExcerptRows, ReadableRows);
        return cross.ToTable(rows, columns, ValueDigits, text => text);
    }

    /// <summary>The way round in which all fits the window, as a few firms' hours do when they run down. Else a corner.</summary>
    private static (Table Table, bool Transposed) Fitted(CrossTable cross, int width)
    {
        var (upright, turned) = (Fit(transposed: false), Fit(transposed: true));
        var turns = cross.DescribePart(upright) is not null && cross.DescribePart(turned, transposed: true) is null;
        return (turns ? turned : upright, turns);

        Table Fit(bool transposed)
        {
            var rows = (transposed ? cross.Columns : cross.Rows).Count <= ScreenRows ? ScreenRows : ExcerptRows;
            var all = cross.ToTable(rows, ScreenColumns, ScreenDigits, text => Printable.Short(text, ScreenLabel), transposed);
            var used = 1;
            return new(all.Columns.TakeWhile((column, at) =>
                (used += column.Width + StyledDisplay.RuleWidth) <= width || at < 2));
        }
    }
}
