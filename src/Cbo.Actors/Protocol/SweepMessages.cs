using Cbo.Games;
using Cbo.Solving;
using Cbo.Sweeps;

namespace Cbo.Actors.Protocol;

internal sealed partial class AssignRows : IPinnedMessage
{
    public string EntityId => FormattableString.Invariant($"{Run}:{Worker}");

    public RowRange RowRange => new(First, Count);
}

internal sealed partial class RowsStored : IEpochMessage;

internal sealed partial class StoredSweep
{
    public static StoredSweep? From(Sweep? sweep) => sweep is null ? null : new()
    {
        Varied = { sweep.Varied.Select(each => new StoredVaried { Name = each.Name, Values = each.Values }) },
        Labels = { sweep.Scenarios?.Labels ?? [] },
        Columns = { sweep.Scenarios?.Columns.Select(c => new StoredColumn { Name = c.Name, Values = { c.Values } }) ?? [] },
        Repeats = sweep.Repeats,
        SameSeed = sweep.SameSeed,
        KeepsHistory = sweep.KeepsHistory,
    };

    public Sweep ToSweep() => new([.. Varied.Select(each => new Varied(each.Name, each.Values))])
    {
        Scenarios = Labels.Count == 0
            ? null
            : new(Labels, [.. Columns.Select(each => new ScenarioColumn(each.Name, each.Values))]),
        Repeats = Repeats,
        SameSeed = SameSeed,
        KeepsHistory = KeepsHistory,
    };
}

internal sealed partial class Submitted
{
    public bool IsSweep => Request.Sweep is not null;

    /// <exception cref="BadInputException">The game, a name or a range is wrong.</exception>
    public static Submitted Of(Grid grid)
    {
        grid.Check();
        return new()
        {
            Request = StoredRequest.From(grid.Request),
            Game = GameLoader.NameOf(grid.Request.Game),
            UnixMicroseconds = UnixTime.Now,
            TotalRounds = grid.Rows,
        };
    }
}
