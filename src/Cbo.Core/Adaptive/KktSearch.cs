using Cbo.Kkt;

namespace Cbo.Adaptive;

/// <summary>Takes Newton steps on the players' joint optimality conditions, one <see cref="KktRound"/> for each trial.</summary>
/// <param name="isImpatient">Whether to give up soon if the steps have not begun to converge.</param>
internal sealed class KktSearch(KktSystem system, KktSteps steps, double[] start, bool isImpatient) : IEquilibriumSearch
{
    // By this round, a game with one optimum for each player has a mean squared residual that is far smaller than this.
    private const int ImpatientRound = 20;
    private const double Promising = 1e-4;

    private readonly KktSolver _solver = KktSolver.Start(system, steps, start);
    private readonly double[] _reports = new double[system.ReportLength];

    public RoundRequest Request => new KktRequest(_solver.Trial);

    /// <summary>The steps are local, so their point never stands without a check.</summary>
    public Proposal Best
    {
        get
        {
            var point = _solver.Result();
            return new Proposal([.. system.ProfileOf(point), .. point.AsSpan(0, system.Prices)])
            {
                HavePricesConverged = system.Prices == 0 || _solver.HasConverged,
                IsWorthChecking = _solver.IsNear,
                RelativeRegret = _solver.Error,
                KktPoint = system.HasRows ? point : [],
            };
        }
    }

    public SearchStep Advance(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var at = 0;
        foreach (var report in reports)
        {
            report.CopyTo(_reports, at);
            at += report.Length;
        }

        var (profile, products) = (system.ProfileOf(_solver.Trial.Point), _solver.Products);
        var hasEnded = !_solver.Advance(_reports, cancellation)
            || (isImpatient && _solver.Rounds == ImpatientRound && _solver.SquaredResidual > Promising * system.Unknowns);

        // A product with the Jacobian takes about as long, for each unknown, as one evaluation in a search.
        var work = ((long)PlayerConditions.WorkPerPass * system.Members) + ((_solver.Products - products) * system.Unknowns);
        var squares = _solver.SquaredResidual;
        return new SearchStep(
            hasEnded, system.Members, work, double.IsFinite(squares) ? new Measurement(profile, squares, double.NaN) : null);
    }

    public void Sync(Archive archive) => _solver.Sync(archive);
}
