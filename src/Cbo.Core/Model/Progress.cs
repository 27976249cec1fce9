namespace Cbo.Solving;

/// <summary>How far a run has come.</summary>
/// <param name="Done">Rounds finished.</param>
/// <param name="Total">The most rounds that the run may take.</param>
/// <param name="Latest">The newest measurements, if there are any yet.</param>
public readonly record struct Progress(long Done, long Total, HistoryRow? Latest);
