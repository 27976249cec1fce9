using System.Text.Json;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Tests.Solving;

/// <summary>A game of tests/games, with the answers that were worked out for it without this solver.</summary>
/// <param name="Why">For a game with no equilibrium: none, unbounded or infeasible.</param>
internal sealed record KnownGame(Dictionary<string, double>[] Equilibria, bool OnlyThese, double[]? Prices, string? Why)
{
    /// <summary>The largest relative error in any variable, from the nearest known equilibrium.</summary>
    public double ErrorOf(Answer answer) => Equilibria.Min(known => answer.Players
        .SelectMany(player => player.Variables.Zip(player.Strategy))
        .Max(pair => Math.Abs(pair.Second - known[pair.First]) / (1 + Math.Abs(known[pair.First]))));
}

internal static class Corpus
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "games");
    private static readonly JsonSerializerOptions SnakeCase = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public static IReadOnlyDictionary<string, KnownGame> Known { get; } =
        JsonSerializer.Deserialize<Dictionary<string, KnownGame>>(
            File.ReadAllText(Path.Combine(Folder, "answers.json")), SnakeCase)!;

    public static GameModel Load(string name) => Solver.Load(Path.Combine(Folder, name + ".toml"));

    public static TheoryData<string> Where(Func<KnownGame, bool> test) => [.. Known.Keys.Where(name => test(Known[name]))];
}
