using System.Collections.Concurrent;
using System.Globalization;
using Cbo.Games;
using Cbo.Model;
using Cbo.UserCode;

namespace Cbo.Actors.Hosting;

/// <summary>
/// Lets a stored request name a <see cref="Game"/> that lives in this process. Each gets a random number, since two
/// games of one name may differ in ways that nothing can see.
/// </summary>
internal sealed class GameObjects : IGamePlugin
{
    private const string Parameter = "object";

    /// <summary>Parameters are doubles, which hold whole numbers exactly up to here.</summary>
    private const long MaxNumber = 1L << 53;

    private readonly ConcurrentDictionary<long, Game> _games = new();

    public string Name => "game-object";

    public GameSource Add(Game game)
    {
        ArgumentNullException.ThrowIfNull(game);
        var number = Random.Shared.NextInt64(MaxNumber);
        _games[number] = game;
        return new GameSource(Name, null)
        {
            PluginBuild = Plugins.BuildOf(this),
            Overrides = new Dictionary<string, string> { [Parameter] = number.ToString(CultureInfo.InvariantCulture) },
        };
    }

    public void Forget(GameSource source)
    {
        if (source is { Text: null } && source.Origin == Name)
            _games.TryRemove(long.Parse(source.Overrides[Parameter], CultureInfo.InvariantCulture), out _);
    }

    public Game Create(GameParameters parameters) => _games.GetValueOrDefault((long)parameters.Number(Parameter, -1))
        ?? throw new BadInputException(
            "The run's game was an object in a process that has ended. Submit it again. "
            + $"To resume a C# game after a restart, offer it as an {nameof(IGamePlugin)}.");
}
