using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>Looks for a point that is its own reply, by proposing trials and hearing the responses, a round at a time.</summary>
internal abstract class ProfileSearch(JointSpace space)
{
    // Replies are found to about twelve digits where costs are smooth and exact, and to half as many where they are not.
    private const double Exact = 1e-13, Close = 1e-6;

    /// <summary>The points that the players are to answer next.</summary>
    public List<double[]> Trials { get; } = [];

    /// <summary>The most promising trial so far. Null before the first round.</summary>
    public Response? Best { get; protected set; }

    public bool IsClose => Best is not null && Space.Unrest(Best) <= Close;

    protected JointSpace Space => space;

    protected bool IsExact => Best is not null && Space.Unrest(Best) <= Exact;

    /// <summary>Takes a response for each trial. False when the search has converged or is stuck.</summary>
    public abstract bool Advance(IReadOnlyList<Response> responses);

    public virtual void Sync(Archive archive)
    {
        archive.Arrays(Trials);
        List<Response> best = Best is null ? [] : [Best];
        Sync(archive, best);
        Best = best.FirstOrDefault();
    }

    protected void Propose(double[] trial)
    {
        Trials.Clear();
        Trials.Add(trial);
    }

    /// <summary>Keeps each response's point and reply, from which its residual follows.</summary>
    protected void Sync(Archive archive, List<Response> responses)
    {
        List<double[]> arrays = [.. responses.SelectMany(response => (double[][])[response.Point, response.Reply])];
        archive.Arrays(arrays);
        if (!archive.IsLoading)
            return;

        responses.Clear();
        responses.AddRange(arrays.Chunk(2).Select(pair => Space.Respond(pair[0], pair[1])));
    }
}
