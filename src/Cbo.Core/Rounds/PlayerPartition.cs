using Cbo.Model;

namespace Cbo.Rounds;

/// <summary>
/// Shares a game's players out among parts: one each while they are few, and otherwise runs of consecutive players. It
/// depends on the game alone. A part's report is its players' records end to end, so no bit depends on the partition.
/// </summary>
internal sealed class PlayerPartition
{
    // Enough to keep hundreds of cores busy, and few enough that a round's messages cost milliseconds.
    private const int MostParts = 1024;

    private readonly int[] _offsets;
    private readonly int _playersPerPart;

    public PlayerPartition(GameModel game)
    {
        _offsets = [.. game.Players.Select(player => player.Offset), game.Variables.Count];
        _playersPerPart = (PlayerCount + MostParts - 1) / MostParts;
        PartCount = (PlayerCount + _playersPerPart - 1) / _playersPerPart;
    }

    public int PartCount { get; }

    public int PlayerCount => _offsets.Length - 1;

    /// <summary>The part's first player, and the one after its last.</summary>
    public (int First, int End) PlayersOf(int part) =>
        (part * _playersPerPart, Math.Min(PlayerCount, (part + 1) * _playersPerPart));

    /// <summary>Where in a profile the player's variables are.</summary>
    public Range VariablesOf(int player) => _offsets[player].._offsets[player + 1];

    /// <summary>The length of the part's records, if each has this many scalars and one number for each variable.</summary>
    public int ReportLength(int part, int scalars)
    {
        var (first, end) = PlayersOf(part);
        return StartOf(end, scalars) - StartOf(first, scalars);
    }

    /// <summary>Where the player's record is in its own part's report.</summary>
    public Range RecordInPart(int player, int scalars)
    {
        var origin = StartOf(player - (player % _playersPerPart), scalars);
        return (StartOf(player, scalars) - origin)..(StartOf(player + 1, scalars) - origin);
    }

    /// <summary>Where the player's record is when all the parts' reports are laid end to end.</summary>
    public Range RecordInAll(int player, int scalars) => StartOf(player, scalars)..StartOf(player + 1, scalars);

    private int StartOf(int player, int scalars) => _offsets[player] + (player * scalars);
}
