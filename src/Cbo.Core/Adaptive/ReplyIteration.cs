using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>A rule that picks the next trial points from the responses to the last, in search of a fixed point.</summary>
internal abstract class ReplyIteration(JointSpace space, double proximalWeight)
{
    /// <summary>Below this relative residual, a step that makes no progress has met rounding.</summary>
    protected const double NearRounding = 1e-9;

    // Replies are found to about twelve digits where costs are smooth and exact, and to half as many where they are not.
    private const double Exact = 1e-13, Close = 1e-6;

    private double[] _anchor = [];
    private double _proximalWeight = proximalWeight;

    // Of the best sample. It takes a pass over all variables, and is asked for several times a round.
    private double _bestResidual = double.PositiveInfinity;

    public JointSpace Space => space;

    /// <summary>The points that the players are to answer next.</summary>
    public List<double[]> Trials { get; } = [];

    /// <summary>See <see cref="ReplyRequest.Anchor"/>.</summary>
    public double[] Anchor => _anchor;

    /// <summary>See <see cref="AttemptPlan.ProximalWeight"/>.</summary>
    public double ProximalWeight { get => _proximalWeight; protected set => _proximalWeight = value; }

    /// <summary>The most promising trial so far. Null before the first round.</summary>
    public MapSample? Best
    {
        get;
        protected set =>
            (field, _bestResidual) = (value, value is null ? double.PositiveInfinity : space.RelativeResidual(value));
    }

    /// <summary>How far the best trial is from being its own reply. The proximal term's damping is undone.</summary>
    public double RelativeResidual =>
        Best is { Merit: <= Close } ? _bestResidual * Math.Max(1, ProximalWeight) : double.PositiveInfinity;

    public bool IsClose => RelativeResidual <= Close;

    protected bool IsExact => _bestResidual <= Exact;

    /// <summary>Takes a response for each trial. False when the iteration has converged or is stuck.</summary>
    public abstract bool Advance(IReadOnlyList<Response> responses);

    public virtual void Sync(Archive archive)
    {
        archive.Items(Trials, archive.Numbers);
        archive.Array(ref _anchor);
        archive.Value(ref _proximalWeight);
        List<MapSample> best = Best is null ? [] : [Best];
        MapSample.Sync(archive, space.Box, best);
        Best = best.FirstOrDefault();
    }

    protected void Propose(double[] trial, double[]? anchor = null)
    {
        _anchor = anchor ?? [];
        Trials.Clear();
        Trials.Add(trial);
    }

    protected void KeepIfBest(MapSample sample)
    {
        // Beside a jump or a pole, replies move little and still gain much.
        static (double, double) Error(MapSample each) => (Math.Max(each.Norm, each.Merit), each.Norm);
        if (Best is null || Error(sample).CompareTo(Error(Best)) < 0)
            Best = sample;
    }
}
