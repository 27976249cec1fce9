using Cbo.Numerics;

namespace Cbo.Kkt;

/// <summary>
/// Levenberg-Marquardt steps on the players' conditions as equations (Facchinei, Fischer and Piccialli 2009). They follow
/// no central path, so they find equilibria at which a feasible set shrinks to a point, and those that are not isolated.
/// </summary>
internal sealed class SemismoothSolver : KktSolver
{
    /// <summary>The Jacobian is dense here, and a step of this size takes a tenth of a second.</summary>
    public const int MostUnknowns = 400;

    private readonly FischerBurmeister _iterate;
    private readonly double[] _first;

    public SemismoothSolver(KktSystem system, double[] point)
        : base(system)
    {
        var (lower, upper) = system.Bounds();
        _iterate = new FischerBurmeister(lower, upper);
        KktScales.FirstUnits(system, point).CopyTo(_iterate.Units, 0);
        _iterate.Start(point);
        system.SetEpigraphs(_first = _iterate.Trial);
    }

    public override double Error => _iterate.Error;

    public override double SquaredResidual => _iterate.SquaredResidual;

    public override double[] Result() => _iterate.Snapped();

    protected override void Measure(double[] reports)
    {
        KktScales.Update(System, _first, reports, _iterate.Units, _iterate.Stakes);
        System.SetInequalityMultipliers(_first, _iterate.Units);
        _iterate.Start(_first);
    }

    protected override bool Step(double[] reports, CancellationToken cancellation) =>
        _iterate.Advance(Conditions, () => Jacobian.Columns(Trial, reports, cancellation)) && Error > Exact;

    /// <summary>The diagonal only keeps the blocks' pivots from vanishing, and is taken off the Jacobian again.</summary>
    protected override KktTrial Propose() => new(
        [.. _iterate.Trial],
        [.. _iterate.Units.Select((unit, k) =>
            _iterate.IsPinned(k) ? PlayerConditions.Pinned : Rounds == 0 ? 1 : _iterate.Stakes[k] / unit / unit)],
        Convexifies: false);

    protected override void SyncIterate(Archive archive) => _iterate.Sync(archive);
}
