using Cbo.Kkt;

namespace Cbo.Adaptive;

/// <summary>What a player would gain for each unit by which a constraint were eased: the constraint's multiplier.</summary>
internal static class ShadowPrices
{
    // A player's own conditions that are solved further from its strategy than this share of a reach are of another move.
    private const double SameMove = 1e-4;

    /// <summary>Those of the shared constraints, and where the game has formulas, of the players' own too, or else NaN.</summary>
    public static double[] Of(AdaptiveMethod method, Candidate candidate)
    {
        var (profile, constraints) = (candidate.Check.Profile, method.Game.Constraints.Count);
        var shared = candidate.Point[profile.Length..];
        if (constraints == shared.Length || method.Verifier.Conditions is not { } system)
            return shared;

        // A constraint that its owner's move does not affect is no row of the owner's, and is worth nothing.
        double[] prices = [.. shared, .. new double[constraints - shared.Length]];
        var tapeValues = new Lazy<double[]>(() => system.Game.Structure.Tape.Evaluate(profile));
        for (var player = 0; player < system.Members; player++)
        {
            var conditions = system.ConditionsOf(player);
            var rows = system.ProgramsOf(player).Constraints;
            if (rows.Length == conditions.SharedRows)
                continue;

            var multipliers = new double[conditions.Rows];
            if (candidate.KktPoint.Length > 0)
                system.CopyMultipliers(player, candidate.KktPoint, multipliers);
            else
                multipliers = SolveAlone(system, player, profile, tapeValues.Value);
            for (var row = conditions.SharedRows; row < rows.Length; row++)
                prices[rows[row]] = multipliers[row];
        }

        return prices;
    }

    private static double[] SolveAlone(KktSystem system, int player, double[] profile, double[] tapeValues)
    {
        var strategy = profile.AsSpan(system.OffsetOf(player), system.ConditionsOf(player).Dimension).ToArray();
        var reply = LocalReply.Find(system.Game, player, strategy, tapeValues, KktSteps.Nearby, CancellationToken.None);
        var isSame = reply.HasConverged;
        for (int k = 0, index = system.OffsetOf(player); k < reply.Move.Length; k++, index++)
            isSame &= Math.Abs(reply.Move[k] - profile[index]) <= SameMove * system.Game.Domains[index].Reach(profile[index]);
        return isSame ? reply.Multipliers : Array.ConvertAll(reply.Multipliers, _ => double.NaN);
    }
}
