using Cbo.Solving;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cbo.Adaptive;

/// <summary>
/// Damped replies with Anderson acceleration: each trial mixes the last few so that their residuals cancel. Its
/// secants span whole steps, so it sees the trend of replies that cycle, diverge or move in small jumps.
/// </summary>
internal sealed class AndersonSearch : ProfileSearch
{
    private const int MostRemembered = 12, MaxRounds = 200, Patience = 10, PatienceWhenClose = 3;
    private const double LeastDamping = 1.0 / 16, Ridge = 1e-12;

    private readonly List<Response> _memory = [];
    private double _damping = 1;
    private double _bar = double.PositiveInfinity;
    private int _rounds;
    private int _sinceProgress;

    public AndersonSearch(JointSpace space, double[] start)
        : base(space) => Propose(start);

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        if (Best is null || response.Size < Best.Size)
            Best = response;
        (_bar, _sinceProgress) = response.Size < _bar ? (0.8 * response.Size, 0) : (_bar, _sinceProgress + 1);
        if (IsExact || response.HasRunOff || ++_rounds == MaxRounds || (_sinceProgress >= PatienceWhenClose && IsClose))
            return false;

        if (_sinceProgress >= Patience)
        {
            (_damping, _sinceProgress) = (_damping / 2, 0);
            _memory.Clear();
            if (_damping < LeastDamping)
                return false;
        }

        _memory.Add(response);
        if (_memory.Count > Math.Min(MostRemembered, response.Point.Length) + 1)
            _memory.RemoveAt(0);
        Propose(Space.Advance(response.Point, MixedStep(response), 1));
        return true;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        Sync(archive, _memory);
        archive.Value(ref _damping);
        archive.Value(ref _bar);
        archive.Value(ref _rounds);
        archive.Value(ref _sinceProgress);
    }

    private double[] MixedStep(Response latest)
    {
        // A change within the replies' own error says nothing, and dividing by it would fling the trial away.
        var (moves, changes) = (new List<double[]>(), new List<double[]>());
        foreach (var earlier in _memory)
        {
            var change = earlier.Residual.Plus(-1, latest.Residual);
            if (Vectors.Length(change) is var length && length > 1e-7 * latest.Size)
            {
                moves.Add(Space.StepBetween(latest.Point, earlier.Point).Times(1 / length));
                changes.Add(change.Times(1 / length));
            }
        }

        var count = changes.Count;
        var (overlaps, shares) = (new double[count * count], new double[count]);
        for (var a = 0; a < count; a++)
        {
            shares[a] = -Vectors.Dot(changes[a], latest.Residual);
            for (var b = 0; b <= a; b++)
                overlaps[(a * count) + b] = overlaps[(b * count) + a] = Vectors.Dot(changes[a], changes[b]) + (a == b ? Ridge : 0);
        }

        if (count > 0)
            ManagedLinearAlgebraProvider.Instance.LUSolve(1, overlaps, count, shares);
        var step = latest.Residual.Times(_damping);
        for (var a = 0; a < count; a++)
            step = step.Plus(shares[a], moves[a]).Plus(shares[a] * _damping, changes[a]);
        return step;
    }
}
