namespace Cbo.Adaptive;

/// <summary>
/// The coordinator's half of one attempt's search. It asks for rounds until it has a point to propose, and the verifier
/// decides. A point is a profile followed by the shared constraints' prices.
/// </summary>
internal interface IEquilibriumSearch
{
    /// <summary>What the players are to do in the coming round.</summary>
    RoundRequest Request { get; }

    /// <summary>The most promising point so far. It can be read at any time, also after a cancelled round.</summary>
    Proposal Best { get; }

    /// <summary>Takes each part's report on <see cref="Request"/>.</summary>
    SearchStep Advance(IReadOnlyList<double[]> reports, CancellationToken cancellation);

    /// <summary>Saves the state, or loads it into a search that was just created from the same plan and start.</summary>
    void Sync(Archive archive);
}

/// <summary>What one round of a search came to.</summary>
/// <param name="HasEnded">Whether the search has converged or is stuck.</param>
/// <param name="Work">See <see cref="Search.Subproblem.Work"/>.</param>
/// <param name="Measurement">The round's row of the history, if it has one.</param>
internal readonly record struct SearchStep(bool HasEnded, long Evaluations, long Work, Measurement? Measurement = null);

/// <param name="Residual">The sum of squares of the search's optimality condition at the point.</param>
/// <param name="Regret">The largest gain that any player found there, or NaN.</param>
internal readonly record struct Measurement(double[] Point, double Residual, double Regret);

/// <summary>A point that a search puts forward, with what the search knows of it.</summary>
internal sealed record Proposal(double[] Point)
{
    /// <summary>Whether the point may stand without a check, if the user wants none.</summary>
    public bool HasConverged { get; init; }

    /// <summary>
    /// Where a shared constraint binds, a continuum of profiles leaves nobody a gain. Only prices that have converged show
    /// that this one is the variational equilibrium.
    /// </summary>
    public bool HavePricesConverged { get; init; }

    /// <summary>An estimate of the players' regrets as a share of their stakes. Infinite if there is none.</summary>
    public double RelativeRegret { get; init; } = double.PositiveInfinity;

    /// <summary><see cref="Scaling.Stakes"/>, or empty if the search measured none.</summary>
    public double[] Stakes { get; init; } = [];

    /// <summary>False for a point that is so far from any solution that a check would tell nothing.</summary>
    public bool IsWorthChecking { get; init; } = true;

    /// <summary>
    /// The unknowns of the joint conditions, if the search solved those and they have multipliers. Otherwise empty.
    /// </summary>
    public double[] KktPoint { get; init; } = [];

    public Proposal Sync(Archive archive) => new(archive.Numbers(Point))
    {
        HasConverged = archive.Scalar<bool>(HasConverged),
        HavePricesConverged = archive.Scalar<bool>(HavePricesConverged),
        RelativeRegret = archive.Scalar<double>(RelativeRegret),
        Stakes = archive.Numbers(Stakes),
        IsWorthChecking = archive.Scalar<bool>(IsWorthChecking),
        KktPoint = archive.Numbers(KktPoint),
    };
}
