using Cbo.Solving;

namespace Cbo.Rounds;

/// <summary>
/// A method applied to one game: players and a coordinator, as plain state machines that any engine can drive.
/// An engine opens the coordinator's broadcast, has every part play it, and hands the reports back, until there is a
/// solution. Every step is a pure function of what came before, so repeating one gives the same bits.
/// </summary>
internal interface IMethod
{
    /// <summary>
    /// How many <see cref="IRoundPart"/>s there are: one for each player, or several where its swarm is cut into slices.
    /// </summary>
    int PartCount { get; }

    /// <summary>
    /// About how much the part keeps between rounds. Zero means nothing: it can play any round and needs no checkpoint.
    /// </summary>
    long StateBytes(int part);

    ICoordinator CreateCoordinator();

    IRoundPart CreatePart(int part);

    /// <summary>Does the work that all parts share. Call it once a round in each process; the result is safe to share.</summary>
    IRound Open(double[] broadcast);
}

/// <summary>An opened broadcast. Only the method that opened it can read it.</summary>
internal interface IRound;

/// <summary>A player's swarm, or one slice of it.</summary>
internal interface IRoundPart : ICheckpointed
{
    /// <summary>Advances by one round and gives the report, in a new array.</summary>
    double[] Play(IRound round);
}

/// <summary>Turns each round's reports into the next round's broadcast, or into the solution.</summary>
internal interface ICoordinator : ICheckpointed
{
    /// <summary>What the players need for the coming round. The array is never changed afterwards.</summary>
    double[] Broadcast { get; }

    /// <summary>Null until the run has ended.</summary>
    Solution? Solution { get; }

    Progress Progress { get; }

    /// <summary>Takes one report from each part, in part order.</summary>
    /// <exception cref="RunFailedException">The run can't go on.</exception>
    void Accept(IReadOnlyList<double[]> reports);

    /// <summary>
    /// The time is up: end within a few rounds, with the best so far. It leaves <see cref="Broadcast"/> alone,
    /// and may be called at any moment and more than once.
    /// </summary>
    void WrapUp();
}

/// <summary>State that can be saved between rounds, and loaded into a newly created instance.</summary>
internal interface ICheckpointed
{
    void Save(Stream stream);

    void Load(Stream stream);
}
