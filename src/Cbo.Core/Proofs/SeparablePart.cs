using System.Runtime.CompilerServices;
using Cbo.Formulas.Derivatives;
using Cbo.Kkt;
using Cbo.Numerics;

namespace Cbo.Proofs;

/// <summary>
/// Some of a player's variables, with the terms of its cost and the constraints that they enter, and that no others do. The
/// player's regret is the sum of its parts' regrets, and a few small boxes are far quicker to exhaust than one large one.
/// </summary>
/// <param name="Variables">Their positions in the player's move.</param>
/// <param name="Rows">The positions of its constraints among the player's rows.</param>
internal sealed record SeparablePart(int[] Variables, int[] Rows, bool[] IsEquality, DerivativePlan Plan, SparseLdl Pattern)
{
    // The boxes that a proof needs grow exponentially with the variables, and beyond this many no budget is enough.
    private const int MostVariables = 16;

    // Splitting takes a pass over the formulas for each part.
    private const long MostWork = 5_000_000;

    private static readonly ConditionalWeakTable<PlayerConditions, SeparablePart[]> Known = [];

    public (SparseEntry Entry, int Place)[] Hessian { get; } =
        [.. Plan.Hessian.Select(entry => (entry, Pattern.PlaceOf(entry.Row, entry.Column)))];

    /// <returns>Nothing if the player is too large for branch and bound.</returns>
    public static SeparablePart[] AllOf(PlayerConditions player) => Known.GetValue(player, Split);

    private static SeparablePart[] Split(PlayerConditions player)
    {
        if ((long)player.Dimension * player.Plan.Expression.Nodes > MostWork)
            return [];
        var separation = new Separation(player.Plan.Expression, player.Dimension);
        var parts = new List<SeparablePart>();
        foreach (var variables in separation.Groups)
        {
            if (variables.Length > MostVariables)
                return [];
            var (expression, rows) = separation.Restrict(variables);
            if (DerivativePlan.For(expression, MostWork) is not { } plan
                || SparseLdl.For(variables.Length, plan.Hessian.Select(entry => (entry.Row, entry.Column)), MostWork)
                    is not { } pattern)
                return [];
            parts.Add(new SeparablePart(variables, rows, [.. rows.Select(player.IsEquality)], plan, pattern));
        }

        return [.. parts];
    }
}
