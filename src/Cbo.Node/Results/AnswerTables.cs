using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Results;

/// <summary>One of a player's variables, or the player alone.</summary>
internal sealed record VariableRow(PlayerAnswer Player, int? Index)
{
    public string? Name => Index is { } k ? Player.Variables[k] : null;

    public double? Value => Index is { } k ? Player.Strategy[k] : null;

    public double? Destination => Index is { } k && Player.Check is { WouldMove: true } check ? check.BestMove[k] : null;

    /// <summary>The fewest digits at which the player's better move does not look like its strategy.</summary>
    public int DigitsToTellApart => Player.Check is { WouldMove: true } check
        ? Enumerable.Range(AnswerTables.ValueDigits, Printable.AllDigits - AnswerTables.ValueDigits + 1).FirstOrDefault(
            digits => Player.Strategy
                .Where((value, k) => Printable.Number(value, digits) != Printable.Number(check.BestMove[k], digits)).Any(),
            AnswerTables.ValueDigits)
        : AnswerTables.ValueDigits;
}

/// <summary>A table, with a note on what was left out of it, if anything was.</summary>
internal sealed record Excerpt(Table Table, string? Note);

/// <summary>The tables that the terminal and the report both give of an answer.</summary>
/// <param name="shown">What is shown of a name or a constraint.</param>
/// <param name="wholeRows">A table is whole up to this many rows.</param>
/// <param name="excerptRows">How many rows are kept of a longer one.</param>
internal sealed class AnswerTables(Func<string, string> shown, int wholeRows, int excerptRows)
{
    public const int ValueDigits = 7, RegretDigits = 3;

    /// <summary>As many rows as a reader will scroll through.</summary>
    public const int ReadableRows = 120;

    public int WholeRows => wholeRows;

    public int ExcerptRows => excerptRows;

    /// <summary>A row for each variable that is in no cross table, and one for each player who has no such variable.</summary>
    public static IEnumerable<VariableRow> Rows(IEnumerable<PlayerAnswer> players, IEnumerable<Family> families, int rowsEach)
    {
        var crossed = families.Where(family => family.CrossTable is not null).Select(family => family.Name).ToHashSet()
            .GetAlternateLookup<ReadOnlySpan<char>>();
        return players.SelectMany(player => Enumerable.Range(0, player.Variables.Count)
            .Where(k => !crossed.Contains(Family.NameOf(player.Variables[k])))
            .Take(rowsEach)
            .Select(k => new VariableRow(player, k))
            .DefaultIfEmpty(new(player, null)));
    }

    /// <param name="repeatsPlayers">Whether every row names its player, so that it makes sense alone.</param>
    public Table Variables(List<VariableRow> rows, bool repeatsPlayers = false)
    {
        List<PlayerAnswer?> leads =
            [.. rows.Select((row, at) => at > 0 && ReferenceEquals(rows[at - 1].Player, row.Player) ? null : row.Player)];
        var names = rows.Zip(leads, (row, lead) => repeatsPlayers || lead is not null ? shown(row.Player.Name) : null);
        var digits = rows.Select(row => row.DigitsToTellApart).DefaultIfEmpty(ValueDigits).Max();
        var isMixed = rows is [{ Player.Mixture: not null }, ..];
        return new(
            Column.OfText("player", names),
            Column.OfText("variable", rows.Select(row => shown(row.Name ?? ""))),
            Column.OfNumbers(isMixed ? "mean" : "value", rows.Select(row => row.Value), digits),
            Column.OfNumbers("objective", leads.Select(player => player?.Objective), ValueDigits),
            Column.OfNumbers("regret", leads.Select(player => player?.Check?.Regret), RegretDigits),
            Column.OfNumbers("standard error", leads.Select(player => player?.Check?.RegretError), RegretDigits),
            Column.OfNumbers("regret bound", leads.Select(player => RoundedUp(player?.Check?.RegretBound)), RegretDigits),
            Column.OfNumbers("would move to", rows.Select(row => row.Destination), digits));
    }

    /// <summary>The outputs that are in no cross table. Where they are too many, each family keeps its first few.</summary>
    public Excerpt Outputs(IEnumerable<Family> families)
    {
        var listed = families.Where(family => family.CrossTable is null).ToList();
        var count = listed.Sum(family => family.Members.Count);
        var indexed = Math.Clamp(listed.Count(family => family.Members.Count > 1), 1, excerptRows);
        var each = count <= wholeRows ? count : excerptRows / indexed;
        var kept = listed.SelectMany(family => family.Members.Take(each)).Take(wholeRows).ToList();
        var table = new Table(
            Column.OfText("output", kept.Select(output => shown(output.Name))),
            Column.OfNumbers("value", kept.Select(output => (double?)output.Value), ValueDigits));
        return new(table, kept.Count < count ? $"{kept.Count} of {Printable.Count(count)} outputs shown." : null);
    }

    public Excerpt SharedConstraints(IReadOnlyList<ConstraintAnswer> all)
    {
        var kept = all.Count > wholeRows ? [.. all.OrderBy(each => each.Slack).Take(excerptRows)] : all;
        var note = kept.Count < all.Count ? $"The {kept.Count} tightest of {Printable.Count(all.Count)} constraints." : null;
        return new(new(ColumnsOf("shared constraint", kept)), note);
    }

    /// <summary>The players' own constraints: all if they are few, and else those with the largest shadow prices.</summary>
    public Excerpt OwnConstraints(IEnumerable<PlayerAnswer> players, int mostRows)
    {
        var all = players.Where(player => player.Constraints.Count > 0)
            .SelectMany(player => player.Constraints.Select(constraint => (player.Name, Constraint: constraint))).ToList();
        var kept = all.Count <= mostRows ? all : [.. all
            .OrderByDescending(each => Math.Abs(each.Constraint.ShadowPrice ?? 0)).ThenBy(each => each.Constraint.Slack)
            .Take(Math.Min(mostRows, excerptRows))];
        var order = kept.Exists(each => each.Constraint.ShadowPrice is not (null or 0))
            ? "with the largest shadow prices"
            : "that are tightest";
        var table = new Table(
        [
            Column.OfText("player", kept.Select(each => shown(each.Name))),
            .. ColumnsOf("own constraint", kept.ConvertAll(each => each.Constraint)),
        ]);
        return new(
            table, kept.Count < all.Count ? $"The {kept.Count} of {Printable.Count(all.Count)} own constraints {order}." : null);
    }

    /// <summary>A bound that was rounded down would no longer be proved.</summary>
    public static double? RoundedUp(double? bound)
    {
        if (bound is not (> 1e-300 and < 1e300))
            return bound;
        var unit = Math.Pow(10, Math.Floor(Math.Log10(bound.Value)) - (RegretDigits - 1));
        return Math.Ceiling((bound.Value / unit) - 1e-9) * unit;
    }

    private Column[] ColumnsOf(string header, IReadOnlyList<ConstraintAnswer> constraints) =>
    [
        Column.OfText(header, constraints.Select(constraint => shown(constraint.Text))),
        Column.OfNumbers("slack", constraints.Select(constraint => (double?)constraint.Slack), RegretDigits),
        Column.OfNumbers("shadow price", constraints.Select(constraint => constraint.ShadowPrice), ValueDigits),
    ];
}
