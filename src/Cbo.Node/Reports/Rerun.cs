using System.Globalization;
using System.Text.RegularExpressions;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Node.Reports;

/// <summary>The command that repeats a run. It comes from the request, so it holds however that was submitted.</summary>
/// <param name="Notes">What else the command needs.</param>
internal sealed partial record Rerun(IReadOnlyList<string> Arguments, IReadOnlyList<string> Notes)
{
    // Longer lists of numbers stay in their files.
    private const int MostNumbers = 200;

    public string Command => Printable.Command(Arguments);

    /// <summary>The game's name or path, in a form that can be typed, and taken for neither a flag nor a built-in game.</summary>
    public static string NameOf(GameSource game) =>
        game.Text is null ? game.Origin
        : Printable.Text(game.Origin) != game.Origin ? "game.toml"
        : game.Origin.StartsWith('-') || GameLoader.BuiltInNames.Contains(game.Origin) ? $"./{game.Origin}"
        : game.Origin;

    public static Rerun Of(RunResult result, ReportContext context)
    {
        var (game, offer, codeFlags) = (result.Request.Game, context.Code.Offer, context.CodeFlags);
        List<string> words = [result.ProfileWasGiven ? "verify" : "solve", NameOf(game)], notes = [];
        foreach (var (name, value) in game.Overrides.OrderBy(pair => pair.Key, StringComparer.Ordinal))
            words.AddRange("--set", $"{name}={Blank().Replace(value, " ")}");

        if (game.Columns.Values.Sum(column => column.Length) > MostNumbers)
        {
            notes.Add($"It reads {Printable.List([.. game.Columns.Keys.Order(StringComparer.Ordinal)])} from CSV, "
                + "and those files must be as they were.");
        }
        else
        {
            var columns = game.Columns.Where(column => !game.Overrides.ContainsKey(column.Key));
            foreach (var (name, numbers) in columns.OrderBy(pair => pair.Key, StringComparer.Ordinal))
                words.AddRange("--set", $"{name}=[{string.Join(',', numbers.Select(Exact))}]");
        }

        AddTables(words, notes, game);
        if (context.Encoding is { } encoding)
            words.AddRange("--encoding", encoding);
        if (result.Request.Profile is { } profile)
            AddProfile(words, notes, [.. result.Solution.Answer.Players.SelectMany(player => player.Variables).Zip(profile)]);
        AddSettings(words, notes, result);
        var needs = GameLoader.NeedsOf(game);
        var hasPlugin = needs.Game is null || offer.Builds.GetValueOrDefault(needs.Game) == needs.Build;
        if (codeFlags.Count > 0 && hasPlugin && needs.Programs.All(offer.Programs.Contains))
            words.AddRange(codeFlags);
        else
            AddBlanks(words, notes, needs);
        return new(words, notes);
    }

    /// <summary>A table that did not come from the file that the game names was given by a flag.</summary>
    private static void AddTables(List<string> words, List<string> notes, GameSource game)
    {
        var paths = DataFiles.TablesOf(game).ToDictionary(entry => entry.Name, entry => DataFiles.PathsOf([entry])[0]);
        foreach (var (name, table) in game.Tables.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            if (!paths.TryGetValue(name, out var path) || !table.Origin.File.EndsWith(path, StringComparison.Ordinal))
                words.AddRange("--table", $"{name}={paths[name] = table.Origin.File}");
        }

        if (paths.Count > 0)
            notes.Add($"It reads {Printable.List([.. paths.Values.Distinct()])}, whose data must be as it was.");
    }

    private static void AddProfile(List<string> words, List<string> notes, List<(string Name, double Value)> profile)
    {
        if (profile.Count <= MostNumbers && profile.All(variable => TypableName().IsMatch(variable.Name)))
        {
            words.AddRange("--at", string.Join(',', profile.Select(variable => $"{variable.Name}={Exact(variable.Value)}")));
            return;
        }

        words.AddRange("--result", "result.json");
        notes.Add("result.json is this run's, and holds the profile.");
    }

    /// <summary>The seed, and whatever differs from the game file's own settings.</summary>
    private static void AddSettings(List<string> words, List<string> notes, RunResult result)
    {
        var (used, usual) = (result.Settings, GameLoader.ReadSettings(result.Request.Game));
        foreach (var setting in result.ProfileWasGiven ? SettingsInUse.ByCheck : SettingsInUse.By(used.Method))
        {
            if (setting.Read(used) is not { } value || (value == setting.Read(usual) && setting.Name != "seed"))
                continue;
            if (setting.Name is not ("verify" or "prove"))
                words.AddRange($"--{setting.Name}", value);
            else if (value == setting.Read(new SolverSettings()))
                notes.Add($"First remove {setting.Name} = {setting.Read(usual)} from the game file.");
            else
                words.Add(setting.Name == "verify" ? "--no-verify" : "--prove");
        }

        if (used.TimeLimitSeconds is not null)
            notes.Add("If the time limit ends a run, its answer depends on the machine's speed.");
    }

    /// <summary>A run stores only the names of its code, never a path or a command.</summary>
    private static void AddBlanks(List<string> words, List<string> notes, CodeNeeds needs)
    {
        if (needs.Game is not null)
        {
            words.AddRange("--plugin", "FILE");
            notes.Add($"Replace FILE with the plug-in, in build {needs.Build}.");
        }

        foreach (var program in needs.Programs)
            words.AddRange("--program", $"{program}=COMMAND");
        if (needs.Programs.Count > 0)
            notes.Add("Replace COMMAND with the command that starts the program.");
    }

    private static string Exact(double number) => number.ToString(CultureInfo.InvariantCulture);

    [GeneratedRegex(@"[\t\r\n]")]
    private static partial Regex Blank();

    /// <summary>One that <c>--at</c> reads back as it is, and that a page shows as it is.</summary>
    [GeneratedRegex(@"^\w+(\[(?!.*\]\s*=)[^\p{C}\u2028\u2029]+\])?\z")]
    private static partial Regex TypableName();
}
