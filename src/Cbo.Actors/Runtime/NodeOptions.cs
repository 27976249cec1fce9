using Akka.Actor;
using Cbo.Actors.Checkpoints;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Sweeps;
using Cbo.UserCode;

namespace Cbo.Actors.Runtime;

/// <summary>Carries a message between a barrier and its players or relays: all that may cross a network in a round.</summary>
internal delegate void Link(IActorRef to, object message, IActorRef from);

/// <summary>How a node's actors behave. Tests replace the method, the link and the times.</summary>
internal sealed record NodeOptions
{
    /// <summary>Gives the game's name and the method, or throws <see cref="BadInputException"/>.</summary>
    public Func<SolveRequest, (string Game, IMethod Method)> Build { get => field ?? Compile; init; }

    /// <summary>The plug-ins and programs that games may name. Whoever made it disposes it, after the node.</summary>
    public LocalCode Code { get; init; } = LocalCode.None;

    /// <summary>What messages call this process.</summary>
    public string ProcessName { get; init; } = CodeOffer.ThisProcess;

    public Link Link { get; init; } = (to, message, from) => to.Tell(message, from);

    /// <summary>Sends rounds within the process as over a network, for a <see cref="Link"/> that loses or reads them.</summary>
    public bool SerializesLocalRounds { get; init; }

    /// <summary>Whether this node's barriers share their runs among all nodes, and not only among as many as pay.</summary>
    public bool Spreads { get; init; }

    public CheckpointSchedule Checkpoints { get; init; } = CheckpointSchedule.Default;

    /// <summary>What a cluster's node offers to runs: most of what the machine or the heap's limit allows.</summary>
    public long MemoryBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 5 * 4;

    /// <summary>
    /// How long a lone process that is stopped waits for a last checkpoint, beside the time to write swarms. A barrier reads no
    /// messages while all threads are in long plays, and swarms are saved only in the round after the one under way.
    /// </summary>
    public TimeSpan SaveWait { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>The method revision that a cluster's node declares. Only nodes of one revision can work together.</summary>
    public int Revision { get; init; } = Methods.LatestRevision;

    /// <summary>How often progress is reported and silence is checked.</summary>
    public TimeSpan Tick { get; init; } = TimeSpan.FromMilliseconds(200);

    /// <summary>How long a request goes unanswered before it is sent again. Each repeat waits longer.</summary>
    public TimeSpan RetryInterval { get; init; } = TimeSpan.FromSeconds(1);

    /// <exception cref="BadInputException">The game needs a plug-in or a program that this process lacks.</exception>
    public void DemandCodeFor(GameSource game) => Code.Offer.Demand(GameLoader.NeedsOf(game), ProcessName);

    /// <inheritdoc cref="DemandCodeFor" path="/exception"/>
    public Grid GridOf(SolveRequest sweep)
    {
        DemandCodeFor(sweep.Game);
        return new(sweep) { Code = Code };
    }

    private (string Game, IMethod Method) Compile(SolveRequest request)
    {
        DemandCodeFor(request.Game);
        var game = GameLoader.Compile(request.Game, Code);
        return (game.Name, Methods.Create(game, request.Settings, request.Profile));
    }
}
