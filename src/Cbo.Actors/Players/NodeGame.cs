using Cbo.Actors.Protocol;
using Cbo.Actors.Runs;
using Cbo.Actors.Runtime;
using Cbo.Rounds;

namespace Cbo.Actors.Players;

/// <summary>A run's method on a relay's node. Where the barrier sends excerpts, it has only that node's players.</summary>
internal sealed class NodeGame
{
    private readonly Lazy<IMethod> _whole;
    private readonly IExcerpt? _excerpt;

    /// <param name="plan">Null for whole broadcasts.</param>
    /// <param name="earlier">What the relay had for the same run, whose whole game is kept if it was built.</param>
    public NodeGame(RunLoader loader, RunRecord run, ExcerptPlan? plan, NodeGame? earlier)
    {
        (Incarnation, Plan) = (run.Incarnation, plan);
        _whole = earlier?._whole is { IsValueCreated: true } built ? built : new(() => loader.MethodOf(run));
        Method = plan is null || _whole.IsValueCreated ? _whole.Value : loader.MethodOf(run, plan.Players);
        if (plan is null)
            return;

        // Leaving players out may change how the rest are compiled, as when only another's formulas can overflow.
        _excerpt = plan.Find(Method) ?? plan.Find(Method = _whole.Value)
            ?? throw new InvalidOperationException("This node compiles the game otherwise than the node in charge of the run.");
    }

    public string Incarnation { get; }

    public ExcerptPlan? Plan { get; }

    /// <summary>Only the parts of <see cref="Plan"/> may be made from it.</summary>
    public IMethod Method { get; }

    public IRound Open(double[] broadcast, bool isExcerpt) =>
        isExcerpt ? _excerpt!.Open(broadcast) : _whole.Value.Open(broadcast);
}
