using Cbo.Adaptive;
using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.BestReplies;

/// <summary>What a round is for. A broadcast is this, the attempt's number, and a profile.</summary>
internal enum ReplyTask
{
    /// <summary>Look for an equilibrium from the profile. The report is the usage, and the profile at which that ended.</summary>
    Search,

    /// <summary>The same, but keep the profile exactly if nobody would move.</summary>
    Resume,

    /// <summary>Go through all profiles. A report is the usage, and the part's first equilibria end to end.</summary>
    Scan,

    Check,
}

/// <summary>The game in which equilibria are looked for, and the way between its profiles and those of the user's game.</summary>
/// <param name="HiddenUsage">What its evaluations have used so far, beyond their number.</param>
internal sealed record SearchedGame(
    GameModel Game, Func<double[], double[]> PartOf, Func<double[], double[]> WholeOf, Func<Usage> HiddenUsage);

/// <summary>
/// The method for games with discrete variables: <see cref="BestReplyDynamics"/> from one start after another, and a
/// <see cref="ProfileScan"/> if the game is finite and small. All state is the coordinator's.
/// </summary>
internal class BestReplyMethod : IMethod
{
    /// <summary>The numbers in front of the profiles of a report: evaluations and work.</summary>
    public const int Header = 2;

    // Integer quantities creep to their equilibrium a unit at a time. A sweep after a solve of the continuous part settles more.
    private const int MostDiscreteSweeps = 1000, MostSweeps = 50, MostCostlySweeps = 8;

    // After so many attempts, the players search more widely.
    private const int AttemptsOfLightSearch = 4;

    private readonly AdaptiveMethod _adaptive;
    private readonly Lazy<bool> _canScan;

    public BestReplyMethod(GameModel game, SolverSettings settings)
        : this(new CheckProcedure(new Verifier(game, Domain.AllOf(game), settings)), settings)
    {
    }

    protected BestReplyMethod(CheckProcedure check, SolverSettings settings)
    {
        (Check, Settings, _adaptive) = (check, settings, new AdaptiveMethod(check.Verifier.Game, settings));
        _canScan = new(() => new ProfileScan(Searched(StartOf(attempt: 0), CancellationToken.None).Game).IsAffordable);
    }

    public CheckProcedure Check { get; }

    public SolverSettings Settings { get; }

    public GameModel Game => Check.Verifier.Game;

    public bool CanScan => _canScan.Value;

    public int PartCount => Check.Verifier.Partition.PartCount;

    public int PlayerCount => Check.Verifier.Partition.PlayerCount;

    public long MostRounds => BestReplyCoordinator.MostRounds;

    public long StateBytes(int part) => 0;

    public ICoordinator CreateCoordinator() => new BestReplyCoordinator(this);

    public IRoundPart CreatePart(int part) => new StatelessPart(part);

    public IRound Open(double[] broadcast) => (ReplyTask)broadcast[0] == ReplyTask.Check
        ? Check.Open(broadcast[2..], (long)broadcast[1])
        : new Round(this, (ReplyTask)broadcast[0], (int)broadcast[1], broadcast[2..]);

    /// <summary>A moderate profile for the first attempt, and a random one for any other.</summary>
    public double[] StartOf(int attempt) => _adaptive.ProfileOf(
        StartingPoints.For(attempt == 0 ? StartFrom.Initial : StartFrom.Random, _adaptive, null, null, KeyOf(attempt)));

    /// <summary>It evaluates nothing until it is used, and is for one thread.</summary>
    protected virtual SearchedGame Searched(double[] reference, CancellationToken cancellation) =>
        new(Game, profile => [.. profile], profile => profile, () => default);

    private static MultistartOptions RepliesFor(GameModel game, int attempt)
    {
        var isLarge = game.Variables.Count > MultistartOptions.SmallGame;
        var samples = (isLarge || game.IsCostly ? 64 : 256) * (attempt < AttemptsOfLightSearch ? 1 : 4);
        return new(Passes: 1, samples, Basins: isLarge ? Math.Min(attempt, 2) : 2, WideRestarts: 0);
    }

    private NoiseKey KeyOf(int attempt) => NoisePurpose.Restarts.Key(Settings.Seed).With(attempt);

    private double[] Search(double[] start, int attempt, bool resumes, CancellationToken cancellation)
    {
        var (game, partOf, wholeOf, hiddenUsage) = Searched(start, cancellation);
        var profile = partOf(start);
        if (attempt == 0)
            RoundRelaxation(game, profile, cancellation);
        var key = NoisePurpose.Replies.Key(Settings.Seed).With(attempt);
        var dynamics = new BestReplyDynamics(game, Settings, attempt, key, cancellation)
        {
            Replies = RepliesFor(game, attempt),
            MostSweeps = game.Variables.All(variable => variable.Set is not null) ? MostDiscreteSweeps
                : game.IsCostly ? MostCostlySweeps
                : MostSweeps,
            IsSpent = work => SearchLimits.Reached(Game, new() { Work = work + hiddenUsage().Work }, default) is not null,
        };

        // Where a round of replies is costly, it pays to start the local search from the right basins.
        dynamics.Run(profile, plainSweeps: resumes || game.IsCostly ? 1 : 0);
        var (whole, hidden) = (wholeOf(profile), hiddenUsage());
        return [dynamics.Used.Evaluations + hidden.Evaluations, dynamics.Used.Work + hidden.Work, .. whole];
    }

    /// <summary>Formulas take fractions too, and the equilibrium that has them is often next to one that has none.</summary>
    private void RoundRelaxation(GameModel game, double[] profile, CancellationToken cancellation)
    {
        var domains = Domain.AllOf(game);
        if (KktSystem.For(game, Array.ConvertAll(domains, domain => domain with { Set = null })) is { } system)
            new ContinuousSolver(KeyOf(0), cancellation).TrySteps(system, profile);
        for (var k = 0; k < profile.Length; k++)
            profile[k] = domains[k].Clamp(profile[k]);
    }

    /// <summary>One equilibrium more than is wanted shows that the list is not complete.</summary>
    private double[] Scan(double[] reference, int part, CancellationToken cancellation)
    {
        var (game, _, wholeOf, hiddenUsage) = Searched(reference, cancellation);

        // A costly game remembers what it has worked out, which is worth more than a share for each part.
        var (scan, parts) = (new ProfileScan(game), game.IsCostly ? 1 : PartCount);
        var (first, end) = (scan.Lines * Math.Min(part, parts) / parts, scan.Lines * Math.Min(part + 1, parts) / parts);
        double[] found = [.. scan.Equilibria(first, end, cancellation).Take(Settings.Equilibria + 1 ?? 2).SelectMany(wholeOf)];
        return [scan.Evaluations + hiddenUsage().Evaluations, 0, .. found];
    }

    /// <summary>Replies in turn can't be shared out, so the first part makes them all.</summary>
    private sealed class Round(BestReplyMethod method, ReplyTask task, int attempt, double[] profile) : IStatelessRound
    {
        public double[] Play(int part, CancellationToken cancellation) =>
            task == ReplyTask.Scan ? method.Scan(profile, part, cancellation)
            : part == 0 ? method.Search(profile, attempt, resumes: task == ReplyTask.Resume, cancellation)
            : new double[Header];
    }
}
