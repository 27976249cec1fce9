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
    /// How many <see cref="IRoundPart"/>s there are. It depends on the game and the settings alone.
    /// </summary>
    int PartCount { get; }

    /// <summary>The game's, for showing what a node is working on.</summary>
    int PlayerCount => PartCount;

    /// <summary>
    /// About how much the part keeps between rounds. Zero means nothing: it can play any round and needs no checkpoint.
    /// </summary>
    long StateBytes(int part);

    /// <summary>The first <see cref="Progress.Total"/>. A method whose coordinator is costly to make says it outright.</summary>
    long MostRounds => CreateCoordinator().Progress.Total;

    /// <summary>
    /// Whether no finished round may be lost. An engine with a store then has a checkpoint in it after every round, before the
    /// next begins. Only for a method whose parts keep no state, since those that do are saved as part of the next round.
    /// </summary>
    bool HasCostlyRounds => false;

    /// <summary>About how much the game, the coordinator and a round's reports take, beside the parts' state.</summary>
    long WorkingBytes => 0;

    /// <summary>
    /// Says what any consecutive parts read. Without it, every process builds the whole game and is sent whole broadcasts.
    /// Only for a method whose parts are <see cref="StatelessPart"/>s.
    /// </summary>
    Func<Range, IExcerpt>? Excerpts => null;

    ICoordinator CreateCoordinator();

    IRoundPart CreatePart(int part);

    /// <summary>Does the work that all parts share. Call it once a round in each process; the result is safe to share.</summary>
    IRound Open(double[] broadcast);
}

/// <summary>An opened broadcast. Only the method that opened it can read it.</summary>
internal interface IRound;

/// <summary>The work of one player, of a run of consecutive players, or of one slice of a player's swarm.</summary>
internal interface IRoundPart : ICheckpointed
{
    /// <summary>Advances by one round and gives the report, in a new array.</summary>
    /// <param name="cancellation">Read before each call of the user's code, and every few milliseconds of other work.</param>
    /// <exception cref="OperationCanceledException">The round was abandoned. Never play or save the part again.</exception>
    double[] Play(IRound round, CancellationToken cancellation);
}

/// <summary>
/// Turns each round's reports into the next round's broadcast, or into the solution. It reads no clock. When the time is up,
/// the engine cancels the token of the round under way, drops that round's reports and calls <see cref="StopAtTimeLimit"/>.
/// </summary>
internal interface ICoordinator : ICheckpointed
{
    /// <summary>What the players need for the coming round. The array is never changed afterwards.</summary>
    double[] Broadcast { get; }

    /// <summary>Null until the run has ended.</summary>
    Solution? Solution { get; }

    Progress Progress { get; }

    /// <summary>Takes one report from each part, in part order.</summary>
    /// <exception cref="RunFailedException">The run can't go on.</exception>
    /// <exception cref="OperationCanceledException">
    /// The round was abandoned. Only <see cref="StopAtTimeLimit"/> may follow: no other round, and no checkpoint.
    /// </exception>
    void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation);

    /// <summary>
    /// Sets <see cref="Solution"/> to the best profile so far, which is an equilibrium only if its check had finished. It needs
    /// no part and no further round: at most, it evaluates that profile once for each player, on the caller's thread. It may be
    /// called whenever there is no solution yet and <see cref="Accept"/> is not running, even before the first round.
    /// </summary>
    /// <exception cref="RunFailedException">The user's code failed at that profile.</exception>
    void StopAtTimeLimit();
}

/// <summary>State that can be saved between rounds, and loaded into a newly created instance.</summary>
internal interface ICheckpointed
{
    void Save(Stream stream);

    void Load(Stream stream);
}
