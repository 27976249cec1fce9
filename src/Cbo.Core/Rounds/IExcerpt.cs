namespace Cbo.Rounds;

/// <summary>
/// What some consecutive parts read of each broadcast. The coordinator's process cuts that out, and the parts' process opens
/// it. Those parts then report the same bits as if they had been sent the whole. Safe to share between threads.
/// </summary>
internal interface IExcerpt
{
    /// <summary>The players whose formulas the parts need. Their process may build the game without the rest.</summary>
    Range Players { get; }

    /// <summary>
    /// A hash of those formulas and of the excerpt's layout. One process can open what another has cut only if theirs agree.
    /// </summary>
    ulong Signature { get; }

    /// <summary>Null if this round needs the whole broadcast, and so the whole game.</summary>
    double[]? Cut(double[] broadcast);

    /// <summary>Like <see cref="IMethod.Open"/>, but only these parts may play the round.</summary>
    IRound Open(double[] excerpt);
}
