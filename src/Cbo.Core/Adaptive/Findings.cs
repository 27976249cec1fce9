using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>A checked point: a profile and the shared constraints' prices, with the players' reports on it.</summary>
/// <param name="ArePricesSettled">
/// Where a shared constraint binds, a whole stretch of profiles leaves nobody a gain. Only settled prices show that
/// this is the variational one.
/// </param>
internal sealed record Candidate(double[] Point, ProfileCheck Check, bool ArePricesSettled)
{
    public Verdict Verdict => ArePricesSettled ? Check.Verdict : Verdict.NotFound;

    public Answer ToAnswer() => Check.ToAnswer(shadowPrices: Verdict == Verdict.NotFound ? null : Point[Check.Profile.Length..]);
}

/// <summary>What the attempts have come to: the distinct equilibria, and the best of the rest.</summary>
internal sealed class Findings(AdaptiveMethod method)
{
    // Far above the error of a verified equilibrium, even a flat-bottomed one.
    private const double Apart = 1e-3;

    private readonly List<Candidate> _equilibria = [];
    private readonly List<Candidate> _bestOther = [];
    private double[] _stakes = [];

    public IReadOnlyList<Candidate> Equilibria => _equilibria;

    public Candidate? Best => _equilibria.Concat(_bestOther).FirstOrDefault();

    /// <summary>Whether the candidate is an equilibrium not seen before.</summary>
    public bool Add(Candidate candidate, Gauge gauge)
    {
        // One set of stakes for the whole run, or profiles could not be compared.
        _stakes = _stakes.Length == 0 ? gauge.Stakes : _stakes;
        if (candidate.Verdict != Verdict.NotFound)
        {
            if (_equilibria.Any(known => IsSame(known.Point, candidate.Point)))
                return false;
            _equilibria.Add(candidate);
            return true;
        }

        if (_bestOther.Count == 0 || Badness(candidate.Check).CompareTo(Badness(_bestOther[0].Check)) < 0)
        {
            _bestOther.Clear();
            _bestOther.Add(candidate);
        }

        return false;
    }

    public void Sync(Archive archive)
    {
        archive.Array(ref _stakes);
        Sync(archive, _equilibria);
        Sync(archive, _bestOther);
    }

    private bool IsSame(double[] first, double[] second) => !method.Domains.Where((domain, k) =>
        Math.Abs(first[k] - second[k]) > Apart * Math.Max(domain.Reach(first[k]), Math.Min(1, domain.Width))).Any();

    /// <summary>Feasible comes first, then defined and bounded, then the least regret beside the stakes.</summary>
    private (double Violation, Finding Finding, double Regret) Badness(ProfileCheck check) =>
        (check.Violation, check.WorstFinding, _stakes.Select((stake, player) => check.ReportOf(player).Regret / stake).Max());

    private void Sync(Archive archive, List<Candidate> candidates) => archive.Items(candidates, saved =>
    {
        var (point, reports) = (archive.Numbers(saved?.Point), archive.Numbers(saved?.Check.Reports));
        var check = saved?.Check ?? method.Verifier.Read(point[..method.Domains.Length], [reports]);
        return new Candidate(point, check, archive.Scalar(saved?.ArePricesSettled));
    });
}
