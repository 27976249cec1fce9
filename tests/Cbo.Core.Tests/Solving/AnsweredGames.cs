using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;

namespace Cbo.Tests.Solving;

/// <summary>The games of tests/discrete and tests/stages, by their paths from there.</summary>
internal static class AnsweredGames
{
    public static TheoryData<string> In(string folder) =>
    [
        .. Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, folder), "*.toml")
            .Select(path => $"{folder}/{Path.GetFileNameWithoutExtension(path)}"),
    ];

    public static GameModel Load(string name) => Solver.Load(PathOf(name));

    public static void AssertSolved(string name)
    {
        var (known, game) = (new AnsweredGame(PathOf(name)), Load(name));

        var solution = game.Solve();

        Assert.Equal(known.HasEquilibrium ? Verdict.Equilibrium : Verdict.NotFound, solution.Verdict);
        var values = solution.Answer.Players.SelectMany(player => player.Variables.Zip(player.Strategy))
            .Concat(solution.Answer.Outputs.Select(output => (output.Name, output.Value))).ToDictionary();
        Assert.Empty(known.Mistakes(values));
        var profile = solution.Answer.Profile();
        Assert.Equal(Domain.AllOf(game).Zip(profile, (domain, value) => domain.Clamp(value)), profile);
        Assert.Equal(known.IsProved, solution.Proved);
        Assert.Equal(known.Note is null, solution.Notes.Count == 0);
        Assert.Contains(known.Note ?? "", string.Concat(solution.Notes));
    }

    private static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, name + ".toml");
}
