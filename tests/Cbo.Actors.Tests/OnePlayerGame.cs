using Cbo.Games;
using Cbo.UserCode;

namespace Cbo.Actors.Tests;

/// <summary>A C# game whose one player minimizes a function of x.</summary>
internal sealed class OnePlayerGame(Func<double, double> cost) : IGamePlugin
{
    public string Name => "one-player";

    public static Game Of(Func<double, double> cost)
    {
        var game = new GameBuilder("One player");
        var player = game.AddPlayer("player");
        var x = player.AddVariable("x", -10, 10);
        player.Minimize(at => cost(at[x]));
        return game.Build();
    }

    public Game Create(GameParameters parameters) => Of(cost);
}
