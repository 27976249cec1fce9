namespace Cbo.Adaptive;

/// <summary>Looks for a point that is its own reply, by proposing trials and hearing the responses, a round at a time.</summary>
internal abstract class ProfileSearch(JointSpace space, double caution)
{
    // Replies are found to about twelve digits where costs are smooth and exact, and to half as many where they are not.
    private const double Exact = 1e-13, Close = 1e-6;

    private double[] _anchor = [];
    private double _caution = caution;

    /// <summary>The points that the players are to answer next.</summary>
    public List<double[]> Trials { get; } = [];

    /// <summary>Where cautious players count distance from, if not from the trial. Otherwise empty.</summary>
    public double[] Anchor => _anchor;

    /// <summary>See <see cref="Plan.Caution"/>.</summary>
    public double Caution { get => _caution; protected set => _caution = value; }

    /// <summary>The most promising trial so far. Null before the first round.</summary>
    public Response? Best { get; protected set; }

    /// <summary>How far the best trial is from being its own reply. Caution shortens every step, so that is undone.</summary>
    public double Unrest =>
        Best is { Discontent: <= Close } ? Space.Unrest(Best) * Math.Max(1, Caution) : double.PositiveInfinity;

    public bool IsClose => Unrest <= Close;

    protected JointSpace Space => space;

    protected bool IsExact => Best is not null && Space.Unrest(Best) <= Exact;

    /// <summary>Takes a response for each trial. False when the search has converged or is stuck.</summary>
    public abstract bool Advance(IReadOnlyList<Response> responses);

    public virtual void Sync(Archive archive)
    {
        archive.Items(Trials, archive.Numbers);
        archive.Array(ref _anchor);
        archive.Value(ref _caution);
        List<Response> best = Best is null ? [] : [Best];
        Space.Sync(archive, best);
        Best = best.FirstOrDefault();
    }

    protected void Propose(double[] trial, double[]? anchor = null)
    {
        _anchor = anchor ?? [];
        Trials.Clear();
        Trials.Add(trial);
    }

    protected void KeepIfBest(Response response)
    {
        // Beside a jump or a pole, replies move little and still gain much.
        static (double, double) Fault(Response each) => (Math.Max(each.Size, each.Discontent), each.Size);
        if (Best is null || Fault(response).CompareTo(Fault(Best)) < 0)
            Best = response;
    }
}
