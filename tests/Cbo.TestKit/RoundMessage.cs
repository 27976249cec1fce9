namespace Cbo.Actors.Testing;

/// <summary>What crosses between a run's barrier and the players on one node in one round.</summary>
/// <param name="Round">From 1. Rounds come again after a recovery.</param>
/// <param name="Node">The number of the players' node, from 0.</param>
public abstract record RoundMessage(long Round, int Node);

/// <summary>From the barrier to the players.</summary>
/// <param name="Values">What the method tells every player.</param>
public sealed record RoundBroadcast(long Round, int Node, IReadOnlyList<double> Values) : RoundMessage(Round, Node);

/// <summary>From the players to the barrier.</summary>
/// <param name="Parts">Each part's report, by the part's number. A part is a player, or a slice of a large swarm.</param>
public sealed record RoundReports(long Round, int Node, IReadOnlyDictionary<int, IReadOnlyList<double>> Parts)
    : RoundMessage(Round, Node);
