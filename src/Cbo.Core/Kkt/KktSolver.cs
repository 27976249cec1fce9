namespace Cbo.Kkt;

/// <summary>A way of taking Newton-type steps on a <see cref="KktSystem"/>.</summary>
internal enum KktSteps
{
    /// <summary>Interior-point steps along the central path, which soon forget where they started.</summary>
    CentralPath,

    /// <summary>Interior-point steps with next to no barrier, which keep to the basin of their start.</summary>
    Nearby,

    /// <summary>Least-squares steps, which also cope with feasible sets that have no interior. For small systems only.</summary>
    Semismooth,
}

/// <summary>
/// Solves a <see cref="KktSystem"/> a round at a time. In each round the members linearize at a trial point, which is then
/// accepted or drawn back. A solution is only a local equilibrium, and a check must still confirm it.
/// </summary>
internal abstract class KktSolver(KktSystem system)
{
    /// <summary>An error that is all rounding.</summary>
    protected const double Exact = 1e-13;

    // As errors: a point whose multipliers can be trusted, and one that is worth a check.
    private const double Converged = 1e-8, Near = 1e-4;

    // Convex games take 10 to 40 rounds, and those with exponential tails over 100.
    private const int MostRounds = 200;

    private int _rounds;

    /// <summary>What the members are to linearize next.</summary>
    public KktTrial Trial { get; private set; } = new([], [], Convexifies: false);

    public int Rounds => _rounds;

    /// <summary>The accepted iterate's largest error, in the game's own sizes.</summary>
    public abstract double Error { get; }

    /// <summary>The sum of squares of the conditions there, in the same sizes.</summary>
    public abstract double SquaredResidual { get; }

    public bool HasConverged => Error <= Converged;

    public bool IsNear => Error <= Near;

    /// <summary>Products with the Jacobian since this instance was made.</summary>
    public long Products => Jacobian.Products;

    protected KktSystem System => system;

    protected NewtonSystem Jacobian { get; } = new(system);

    /// <summary>Each unknown's condition at the last trial.</summary>
    protected double[] Conditions { get; } = new double[system.Unknowns];

    /// <param name="strategies">Where the members start, end to end.</param>
    public static KktSolver Start(KktSystem system, KktSteps steps, ReadOnlySpan<double> strategies)
    {
        var point = system.PointAt(strategies);
        KktSolver solver = steps == KktSteps.Semismooth
            ? new SemismoothSolver(system, point)
            : new InteriorPointSolver(system, point, followsCentralPath: steps == KktSteps.CentralPath);
        solver.Trial = solver.Propose();
        return solver;
    }

    /// <summary>Takes the members' reports, end to end. False when the search has converged or is stuck.</summary>
    public bool Advance(double[] reports, CancellationToken cancellation)
    {
        system.CopyConditions(reports, Conditions);
        if (++_rounds == 1 && Conditions.Any(double.IsNaN))
            return false;
        if (_rounds == 1)
            Measure(reports);
        else if (!Step(reports, cancellation) || _rounds == MostRounds)
            return false;
        Trial = Propose();
        return true;
    }

    /// <summary>The unknowns at the last accepted iterate, within their bounds.</summary>
    public abstract double[] Result();

    public void Sync(Archive archive)
    {
        archive.Value(ref _rounds);
        SyncIterate(archive);
        if (archive.IsLoading)
            Trial = Propose();
    }

    /// <summary>The first round only measures the game's sizes, from which the multipliers get their first values.</summary>
    protected abstract void Measure(double[] reports);

    /// <returns>False if there is no further trial.</returns>
    protected abstract bool Step(double[] reports, CancellationToken cancellation);

    protected abstract KktTrial Propose();

    protected abstract void SyncIterate(Archive archive);
}
