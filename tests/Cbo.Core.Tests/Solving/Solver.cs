using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Tests.Solving;

/// <summary>Runs games on the direct engine.</summary>
internal static class Solver
{
    public static SolverSettings Paper { get; } = new() { Method = MethodKind.Paper, Verify = false };

    public static GameModel Parse(string text) => GameLoader.Compile(new GameSource("test.toml", text));

    public static GameModel Load(string nameOrPath, params (string Name, object Value)[] overrides) =>
        GameLoader.Compile(GameLoader.Read(
            nameOrPath, overrides.ToDictionary(pair => pair.Name, pair => FormattableString.Invariant($"{pair.Value}"))));

    /// <summary>A game of one player, with one variable x.</summary>
    public static GameModel Alone(string minimize, string variable = "") =>
        Parse($"[[players]]\nname = 'solo'\nvariables.x = {{ {variable} }}\nminimize = '{minimize}'");

    public static Solution Solve(this GameModel game, SolverSettings? settings = null, int threads = 1) =>
        Run(Methods.Create(game, settings ?? new SolverSettings()), threads);

    public static Solution Verify(this GameModel game, params double[] profile) =>
        Run(Methods.Create(game, new SolverSettings(), profile));

    public static Solution Run(IMethod method, int threads = 1) =>
        DirectEngine.Run(method, new DirectOptions(threads), default).Solution;

    public static double[] Profile(this Answer answer) => [.. answer.Players.SelectMany(player => player.Strategy)];
}
