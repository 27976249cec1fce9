using Cbo.Games;
using Cbo.Model;

namespace Cbo.Tests.Games;

/// <summary>Short ways to compile a game and read its costs.</summary>
internal static class Play
{
    public static GameModel Compile(string text, params (string Name, string Value)[] overrides) =>
        GameLoader.Compile(new GameSource("test.toml", text) { Overrides = overrides.ToDictionary() });

    public static GameModel BuiltIn(string name, params (string Name, string Value)[] overrides) =>
        GameLoader.Compile(GameLoader.Read(name, overrides.ToDictionary()));

    /// <summary>A game in which x minimizes the formula, which starts at line 4, column 16, against y.</summary>
    public static string Duel(string formula, string rest = "") => $$"""
        [[players]]
        name = "first"
        variables.x = {}
        minimize =  '''{{formula}}'''
        [[players]]
        name = "second"
        variables.y = {}
        minimize = "y"
        {{rest}}
        """;

    public static double Cost(this GameModel game, int player, params double[] profile)
    {
        var problem = game.At(profile).ProblemOf(player);
        return problem.MoveCost(game.MoveOf(player, profile)) + problem.CostOffset;
    }

    public static double[] MoveOf(this GameModel game, int player, double[] profile) =>
        profile.AsSpan(game.Players[player].Offset, game.Players[player].Dimension).ToArray();

    public static double MoveCost(this PlayerProblem problem, params double[] move)
    {
        var cost = new Block[1];
        problem.Evaluate([.. move.Select(x => Vector512.Create(x))], cost);
        return cost[0][0];
    }

    public static double[] Excesses(this PlayerProblem problem, params double[] move)
    {
        var excesses = new Block[problem.Constraints.Length];
        problem.EvaluateConstraints([.. move.Select(x => Vector512.Create(x))], excesses);
        return [.. excesses.Select(block => block[0])];
    }
}
