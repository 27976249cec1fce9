using Cbo.Model;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.UserCode;

/// <summary>Every method takes it that the user's code gives one value for one profile, unless it is noisy.</summary>
internal static class Repeatability
{
    // Some tens of units in the last place. Vectorized code may round a move differently in another batch.
    private const double Rounding = 1e-14;

    /// <param name="size">How large the objective's values are, here and nearby.</param>
    public static bool Agree(double first, double second, double size) =>
        Math.Abs(first - second) <= Rounding * size || !(double.IsFinite(first) || double.IsFinite(second));

    public static RunFailedException Failure(GameModel game, Player player, double[] profile, double first, double second) => new(
        Invariant($"The objective of {player.Name} gave {first} and then {second} for the same profile, ")
        + $"{game.Describe(profile)}. If it uses random numbers, add noisy = true beside its program, or in C# make it a "
        + "Simulation that takes a sample, and seed the random numbers with the sample that comes with each profile. "
        + "Otherwise make it give one value for each profile.");
}
