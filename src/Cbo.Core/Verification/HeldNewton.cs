using Cbo.Kkt;
using Cbo.Model;
using Cbo.Search;

namespace Cbo.Verification;

/// <summary>Newton steps on one player's continuous variables, with its discrete ones held where each start has them.</summary>
internal static class HeldNewton
{
    /// <returns>Null if the game has no formulas, or if a line search would do. It is for one thread.</returns>
    public static NewtonDescent? For(
        GameModel game, Domain[] domains, int player, EvaluatedProfile evaluated, CancellationToken cancellation)
    {
        var (_, offset, dimension, _) = game.Players[player];
        var own = dimension > 2 ? domains[offset..(offset + dimension)] : [];
        if (!own.Any(domain => domain.IsDiscrete) || own.Count(domain => !domain.IsDiscrete && domain.Count > 1) < 2
            || GameConditions.Of(game, [.. domains]) is not { } conditions)
            return null;

        var tapeValues = conditions.Structure.TapeValuesOf(evaluated);
        var steps = conditions[player].Rows > 0 ? KktSteps.CentralPath : KktSteps.Nearby;
        return start =>
        {
            for (var k = 0; k < dimension; k++)
                conditions.Domains[offset + k] = own[k].IsDiscrete ? new Domain(start[k], start[k], start[k], start[k]) : own[k];
            var reply = LocalReply.Find(conditions, player, start, tapeValues, steps, cancellation);
            return (reply.HasConverged ? reply.Move : null, reply.Work);
        };
    }
}
