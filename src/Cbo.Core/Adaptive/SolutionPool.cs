using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>A checked point: a profile and the shared constraints' prices, with the players' reports on it.</summary>
/// <param name="HavePricesConverged">See <see cref="Proposal.HavePricesConverged"/>.</param>
internal sealed record Candidate(double[] Point, ProfileCheck Check, SearchKind Search, bool HavePricesConverged)
{
    public Verdict Verdict => HavePricesConverged ? Check.Verdict : Verdict.NotFound;

    public AttemptOutcome Outcome => Verdict == Verdict.NotFound ? AttemptOutcome.Rejected : AttemptOutcome.Equilibrium;

    /// <inheritdoc cref="Proposal.KktPoint"/>
    public double[] KktPoint { get; init; } = [];
}

/// <summary>What the attempts have come to: the distinct equilibria, and the best of the rest.</summary>
internal sealed class SolutionPool(AdaptiveMethod method)
{
    private readonly List<Candidate> _equilibria = [];
    private readonly List<Candidate> _bestOther = [];
    private double[] _stakes = [];

    public IReadOnlyList<Candidate> Equilibria => _equilibria;

    public Candidate? Best => _equilibria.Concat(_bestOther).FirstOrDefault();

    /// <summary>Whether a point, or a profile, counts as one of the equilibria.</summary>
    public bool Has(double[] point) => _equilibria.Exists(known => Model.Equilibria.AreSame(method.Domains, known.Point, point));

    /// <summary>Whether the candidate is an equilibrium not seen before.</summary>
    /// <param name="stakes">See <see cref="Proposal.Stakes"/>.</param>
    public bool Add(Candidate candidate, double[] stakes)
    {
        // One set of stakes for the whole run, or profiles could not be compared.
        _stakes = _stakes.Length == 0 ? stakes : _stakes;
        if (candidate.Verdict != Verdict.NotFound)
        {
            if (Has(candidate.Point))
                return false;
            _equilibria.Add(candidate);
            return true;
        }

        if (_bestOther.Count == 0 || Rank(candidate.Check).CompareTo(Rank(_bestOther[0].Check)) < 0)
        {
            _bestOther.Clear();
            _bestOther.Add(candidate);
        }

        return false;
    }

    /// <summary>Whether a point that nobody has checked promises more than all that were.</summary>
    public bool IsLikelyBeatenBy(Proposal proposal)
    {
        if (Best is not { Verdict: Verdict.NotFound, Check: var best })
            return Best is null;
        var isSound = best.Violation == 0 && best.WorstOutcome <= CheckOutcome.WouldMove;
        return proposal.RelativeRegret < (isSound ? RelativeRegret(best) : double.PositiveInfinity);
    }

    public void Sync(Archive archive)
    {
        archive.Array(ref _stakes);
        Sync(archive, _equilibria);
        Sync(archive, _bestOther);
    }

    /// <summary>Feasible comes first, then defined and bounded, then the least regret beside the stakes.</summary>
    private (double Violation, CheckOutcome Outcome, double Regret) Rank(ProfileCheck check) =>
        (check.Violation, check.WorstOutcome, RelativeRegret(check));

    private double RelativeRegret(ProfileCheck check)
    {
        var largest = double.NaN;
        for (var player = 0; player < method.Partition.PlayerCount; player++)
            largest = double.MaxNumber(largest, check.ReportOf(player).Regret / (_stakes.Length > 0 ? _stakes[player] : 1));
        return largest;
    }

    private void Sync(Archive archive, List<Candidate> candidates) => archive.Items(candidates, saved =>
    {
        var (point, reports) = (archive.Numbers(saved?.Point), archive.Numbers(saved?.Check.Reports));
        var check = saved?.Check ?? method.Verifier.Read(method.ProfileOf(point), [reports], CancellationToken.None);
        return new Candidate(point, check, archive.Scalar(saved?.Search), archive.Scalar(saved?.HavePricesConverged))
        {
            KktPoint = archive.Numbers(saved?.KktPoint),
        };
    });
}
