using Akka.Actor;

namespace Cbo.Actors.Common;

/// <summary>What the solver's top-level actors and persistence plug-ins are called in an actor system.</summary>
/// <param name="Journal">A plug-in's id, or empty for the system's default. So is <paramref name="Snapshots"/>.</param>
internal sealed record NodeNames(string ActorPrefix, string Journal, string Snapshots)
{
    private static readonly NodeNames Owner = new("", "", "");

    /// <summary>In a user's application, whose own names and default plug-ins must stay as they are.</summary>
    public static NodeNames Hosted { get; } = new("cbo-", "cbo.journal", "cbo.snapshot-store");

    public static NodeNames In(ActorSystem system) => system.Settings.Config.HasPath(Hosted.Journal) ? Hosted : Owner;
}
