using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Actors.Protocol;

internal sealed partial class StoredRequest
{
    public static StoredRequest From(SolveRequest request)
    {
        var stored = new StoredRequest
        {
            Origin = request.Game.Origin,
            Sweep = StoredSweep.From(request.Sweep),
            Revision = Methods.RevisionFor(request),
        };
        if (request.Game.Text is { } text)
            stored.Text = text;
        if (request.Game.PluginBuild is { } build)
            stored.PluginBuild = build;
        if (request.Profile is { } profile)
            stored.Profile = new Numbers { Values = { profile } };
        foreach (var (name, value) in request.Game.Overrides)
            stored.Overrides.Add(name, value);
        foreach (var (name, column) in request.Game.Columns)
            stored.Columns.Add(name, new Numbers { Values = { column } });
        foreach (var (name, table) in request.Game.Tables)
            stored.Tables.Add(name, table.ContentHash);
        foreach (var setting in SolverSetting.All)
        {
            if (setting.Read(request.Settings) is { } value)
                stored.Settings.Add(setting.Name, value);
        }

        return stored;
    }

    /// <summary>The tables' contents are stored apart, since they can be gigabytes.</summary>
    public SolveRequest ToRequestWithoutTables()
    {
        var game = new GameSource(Origin, HasText ? Text : null)
        {
            PluginBuild = HasPluginBuild ? PluginBuild : null,
            Overrides = Overrides.ToDictionary(),
            Columns = Columns.ToDictionary(column => column.Key, column => column.Value.Values.ToArray()),
        };
        return new SolveRequest(game, ToSettings()) { Profile = Profile?.Values.ToArray(), Sweep = Sweep?.ToSweep() };
    }

    public SolverSettings ToSettings() => Settings.Aggregate(new SolverSettings(), (settings, pair) =>
        SolverSetting.Find(pair.Key)?.Write(settings, pair.Value)
        ?? throw new RunFailedException($"The run has the setting '{pair.Key}', which only a newer cbo knows. Upgrade cbo."));

    /// <summary>What sets the two requests apart, in words, or null if they give the same run.</summary>
    public string? DifferenceFrom(StoredRequest other)
    {
        // A game file is its text: the same file may be reached by another path.
        if (HasText != other.HasText || (HasText ? Text != other.Text : Origin != other.Origin))
            return "another game";
        if (PluginBuild != other.PluginBuild)
            return "another build of the plug-in";
        if (!Overrides.Equals(other.Overrides))
            return "other --set values";
        if (!Columns.Equals(other.Columns))
            return "other numbers in a CSV column";
        if (Tables.Keys.Union(other.Tables.Keys).FirstOrDefault(name => HashOf(name) != other.HashOf(name)) is { } table)
            return $"other data in '{table}'";
        if (!Equals(Profile, other.Profile))
            return "another profile to verify";
        if (!Equals(Sweep, other.Sweep))
            return Sweep is null ? "no sweep" : "another sweep";

        var (mine, theirs) = (ToSettings(), other.ToSettings());
        return SolverSetting.All.FirstOrDefault(setting => setting.Read(mine) != setting.Read(theirs)) is { } changed
            ? $"{changed.Name} = {changed.Read(mine) ?? "none"}, not {changed.Read(theirs) ?? "none"}"
            : null;
    }

    private string? HashOf(string table) => Tables.TryGetValue(table, out var hash) ? hash : null;
}
