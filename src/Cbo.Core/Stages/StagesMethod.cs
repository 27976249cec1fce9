using Cbo.BestReplies;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Stages;

/// <summary>Backward induction: the early movers look for an equilibrium of the <see cref="EarlyGame"/>.</summary>
internal sealed class StagesMethod(GameModel game, SolverSettings settings)
    : BestReplyMethod(new StagesCheck(game, settings), settings)
{
    protected override SearchedGame Searched(double[] reference, CancellationToken cancellation)
    {
        var layout = ((StagesCheck)Check).Layout;
        var later = new LaterGame(layout, Settings, reference, cancellation);
        var early = new EarlyGame(layout, later, reference, cancellation);

        // The check will look harder for the best later play at the answer, so the answer gets the same search.
        return new SearchedGame(
            early, layout.EarlyPartOf,
            moves => new LaterGame(layout, Settings, early.PlayAfter(moves).Profile, cancellation).AfterReference.Profile,
            () => later.Used);
    }
}
