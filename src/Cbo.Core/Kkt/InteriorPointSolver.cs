using Cbo.Numerics;

namespace Cbo.Kkt;

/// <summary>
/// Primal-dual interior-point steps on the players' conditions (Dreves, Facchinei, Kanzow and Sagratella 2011), each solved
/// only as exactly as the error calls for (Dembo, Eisenstat and Steihaug 1982).
/// </summary>
internal sealed class InteriorPointSolver : KktSolver
{
    // First gaps, as shares of the stakes.
    private const double CentralGap = 1, NearbyGap = 1e-8;

    // A slack row's multiplier is about the gap, and hundreds of them must vanish from a slope to rounding when they are dropped.
    private const double FinalGap = 1e-17, LeastGap = 1e-19;

    // No linear system is solved beyond rounding.
    private const double BestAccuracy = 1e-15;

    // The gap's share that a step aims for, after a full step and after one that was cut to nothing.
    private const double FastCentring = 0.1, SlowCentring = 0.7;

    // The gap waits for the residual, or the iterate would be pressed against bounds that it has yet to leave.
    private const double GapPerResidual = 0.01;

    // A proximal term keeps redundant constraints and linear objectives from making the system singular (Friedlander and
    // Orban 2012). With rows, its square must stay above rounding, since the blocks are factored without pivoting.
    private const double Regularization = 1e-7, LeastRegularizationWithoutRows = 1e-14;

    // The share of the error that a step's linear system may leave, and of the worst error, which in a huge game can lag far
    // behind the mean.
    private const double Forcing = 0.01, WorstForcing = 1e-3;

    // The error may grow this much in a step, and far more once a trial has been drawn back twice: it is no true merit function.
    private const double Growth = 2, LenientGrowth = 1000;
    private const int StrictBacktracks = 2, MostBacktracks = 12;
    private const double Backtracking = 1.0 / 3;

    private const double SettledMerit = 1e-4;

    // Where a bound only just binds, each step covers half the way, which quarters the gap. So nearly twice the step arrives.
    private const double LeastQuarter = 0.2, MostQuarter = 0.3, Extrapolation = 1.98;

    // Below this error, a step that does not halve it is only chasing rounding.
    private const double NearlyExact = 1e-12;

    // Steps without halving the error, before and after convergence. Leaving an exponential tail takes dozens.
    private const int Patience = 40, PatienceWhenConverged = 3;

    private readonly InteriorPoint _iterate;
    private readonly double _firstGap;
    private State _state = new(ComplementarityError.Unknown, LeastMerit: double.PositiveInfinity);

    public InteriorPointSolver(KktSystem system, double[] point, bool followsCentralPath)
        : base(system)
    {
        var (lower, upper) = system.Bounds();
        _iterate = new InteriorPoint(lower, upper) { GuessesActiveSet = !followsCentralPath && !system.HasRows };
        _firstGap = followsCentralPath ? CentralGap : NearbyGap;
        KktScales.FirstUnits(system, point).CopyTo(_iterate.Units, 0);
        _iterate.Start(point, gap: 0);
        system.SetEpigraphs(_iterate.Point);
        system.SetInequalityMultipliers(_iterate.Point, new double[point.Length]);
    }

    public override double Error => _state.Error.Worst;

    public override double SquaredResidual => _state.Error.Residual * _state.Error.Residual * System.Unknowns;

    public override double[] Result() => _iterate.Snapped();

    protected override void Measure(double[] reports)
    {
        var point = _iterate.Point;
        KktScales.Update(System, point, reports, _iterate.Units, _iterate.Stakes);
        System.SetInequalityMultipliers(point, _iterate.Units);
        _iterate.Start(point, _firstGap);
    }

    protected override bool Step(double[] reports, CancellationToken cancellation)
    {
        if (_state.Share > 0 && !IsTrialAcceptable())
            return DrawBack();

        _iterate.Accept(_state.Share, Conditions, System.OwnSlopes(reports));

        // Near the end the sizes stay, or a player who is indifferent there would be judged by ever smaller stakes.
        if (_state.Error.Merit > SettledMerit)
            KktScales.Update(System, _iterate.Point, reports, _iterate.Units, _iterate.Stakes);
        var (before, error) = (_state.Error, _state.Error = _iterate.ErrorAt(0, Conditions));
        (_state.LeastMerit, _state.Stall) =
            error.Merit < _state.LeastMerit / 2 ? (error.Merit, 0) : (_state.LeastMerit, _state.Stall + 1);
        var isAtRounding = error.Worst <= Exact || (error.Worst <= NearlyExact && error.Worst > before.Worst / 2);
        var isDone = isAtRounding && (error.Gap <= FinalGap || error.Gap > before.Gap / 2 || !System.HasRows);
        if (isDone || double.IsNaN(error.Merit) || _state.Stall >= (HasConverged ? PatienceWhenConverged : Patience))
            return false;

        // Square roots of the error make the last steps converge faster than linearly.
        var gap = NextGap(error);
        var accuracy = Math.Max(Math.Min(Forcing, Math.Sqrt(error.Merit)) * Math.Min(1, error.Merit), BestAccuracy);
        var goal = Math.Max(accuracy * Math.Sqrt(System.Unknowns), WorstForcing * Math.Min(1, error.Worst));
        var change = _iterate.Change(Conditions, gap);
        _iterate.Aim(Jacobian.Solve(Trial, reports, change, _iterate.ConditionScales(), goal, cancellation));
        var isHalving = _state is { Share: 1, HasOverreached: false } && error.Merit < SettledMerit
            && error.Worst / before.Worst is > LeastQuarter and < MostQuarter;
        (_state.Share, _state.Backtracks) = (isHalving ? Extrapolation : 1, 0);
        return true;
    }

    protected override KktTrial Propose()
    {
        var regularization = System.HasRows
            ? Regularization
            : Math.Clamp(_state.Error.Merit / 100, LeastRegularizationWithoutRows, Regularization);
        var (point, diagonal) = _iterate.Trial(_state.Share, regularization, PlayerConditions.Pinned);
        for (var k = 0; k < diagonal.Length && Rounds == 0; k++)
            diagonal[k] = _iterate.IsPinned(k) ? diagonal[k] : 1;
        return new KktTrial(point, diagonal, Convexifies: true);
    }

    protected override void SyncIterate(Archive archive)
    {
        archive.Value(ref _state);
        _iterate.Sync(archive);
    }

    /// <summary>
    /// Where a cost flattens out, its slope grows on the way to the minimum, so a larger error may be progress.
    /// </summary>
    private bool IsTrialAcceptable() =>
        _iterate.ErrorAt(_state.Share, Conditions).Merit
            <= (_state.Backtracks < StrictBacktracks ? Growth : LenientGrowth) * _state.Error.Merit
        || _iterate.IsPushedOn(_state.Share, Conditions);

    /// <summary>Among thousands of variables some always overshoot, so those are drawn back alone at first.</summary>
    private bool DrawBack()
    {
        var isEarly = _state.Backtracks < StrictBacktracks;
        if (_state.Share > 1)
            (_state.Share, _state.HasOverreached) = (1, true);
        else if (!isEarly || !_iterate.ShortenOvershoots(_state.Share, Conditions, Error, Backtracking))
            _state.Share *= Backtracking;
        return ++_state.Backtracks <= MostBacktracks && !HasConverged;
    }

    private double NextGap(ComplementarityError error)
    {
        var shortfall = _state.Share == 0 ? 0.5 : Math.Max(0, 1 - _state.Share);
        var centring = Math.Clamp(shortfall * shortfall, Math.Min(FastCentring, Math.Sqrt(error.Merit)), SlowCentring);
        var least = Math.Min(error.Gap, GapPerResidual * error.Residual * Math.Min(1, Math.Sqrt(error.Residual)));
        return Math.Max(LeastGap, Math.Max(centring * error.Gap, least));
    }

    /// <param name="Share">How much of the step the trial takes.</param>
    private record struct State(
        ComplementarityError Error, double LeastMerit, double Share = 0, int Stall = 0, int Backtracks = 0,
        bool HasOverreached = false);
}
