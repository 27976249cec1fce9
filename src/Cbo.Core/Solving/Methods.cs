using Cbo.Adaptive;
using Cbo.BestReplies;
using Cbo.Mixed;
using Cbo.Model;
using Cbo.Paper;
using Cbo.Rounds;
using Cbo.Simulations;
using Cbo.Stages;
using Cbo.Verification;
using static System.FormattableString;

namespace Cbo.Solving;

internal static class Methods
{
    /// <summary>The paper's method on a built-in game. Published figures rest on its bits, so it should never change.</summary>
    private const int PaperRevision = 1;

    /// <summary>
    /// Raise this, once between releases, with any change to the arithmetic or the saved state of the formula compiler,
    /// a search or the verifier.
    /// </summary>
    public const int LatestRevision = 2;

    /// <summary>The revision that this build implements. Bits and checkpoints carry over only within one revision.</summary>
    public static int RevisionFor(SolveRequest request) =>
        request is { Settings.Method: MethodKind.Paper, Game: { Text: null, PluginBuild: null }, Profile: null, Sweep: null }
            ? PaperRevision
            : LatestRevision;

    /// <param name="profile">A profile to verify, in place of solving.</param>
    /// <exception cref="BadInputException">The method can't take this game, or the profile does not fit it.</exception>
    public static IMethod Create(GameModel game, SolverSettings settings, IReadOnlyList<double>? profile = null)
    {
        if (settings.Mixed)
            return MixedMethod.For(game, settings, profile, pure => Create(game, pure));
        RefuseUnsupported(game, settings, isSolving: profile is null);
        return SurrogateMethod.IsNeeded(game, settings) ? new SurrogateMethod(game, settings, profile)
            : profile is not null && game.HasStages ? new VerifyMethod(new StagesCheck(game, settings), profile)
            : profile is not null ? new VerifyMethod(game, settings, profile)
            : settings.Method == MethodKind.Paper ? new PaperMethod(game, settings)
            : game.HasStages ? new StagesMethod(game, settings)
            : game.HasDiscreteVariables ? new BestReplyMethod(game, settings)
            : new AdaptiveMethod(game, settings);
    }

    /// <summary>About how much all the parts keep between rounds.</summary>
    public static long TotalStateBytes(this IMethod method) => Enumerable.Range(0, method.PartCount).Sum(method.StateBytes);

    /// <summary>Refuses now what the system would otherwise kill halfway, without a word.</summary>
    public static void DemandLocalMemory(this IMethod method) => DemandLocalMemory(method.TotalStateBytes());

    /// <inheritdoc cref="DemandLocalMemory(IMethod)"/>
    public static void DemandLocalMemory(long needed)
    {
        var available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new BadInputException(
                Invariant($"The swarms need {needed / 1e9:0.##} GB of memory, ")
                + Invariant($"but this process can have only {available / 1e9:0.##} GB. ")
                + "Use fewer particles, or a smaller game.");
        }
    }

    /// <summary>Settings that are allowed, but unlikely to be what the user wants.</summary>
    public static IEnumerable<string> Warnings(SolverSettings settings)
    {
        if (settings.Method != MethodKind.Paper)
            yield break;

        var (pull, push, stride) = (2 * settings.Lambda, settings.Sigma * settings.Sigma, settings.Lambda * settings.Dt);
        if (pull <= push)
            yield return Invariant($"2*lambda = {pull:g6} is not above sigma^2 = {push:g6}, so the swarms may not contract.");
        if (stride >= 2)
            yield return Invariant($"lambda*dt = {stride:g6} is 2 or more, so each step overshoots and the swarms may diverge.");
    }

    private static void RefuseUnsupported(GameModel game, SolverSettings settings, bool isSolving)
    {
        var isPaper = isSolving && settings.Method == MethodKind.Paper;
        if (isPaper && game.HasStages)
            throw new BadInputException("--method paper can't be used for a game with two stages.");
        if (isPaper && game.HasDiscreteVariables)
            throw new BadInputException("--method paper can't be used for a game with integer or listed variables.");
    }
}
