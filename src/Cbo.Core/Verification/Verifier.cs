using System.Runtime.CompilerServices;
using Cbo.Kkt;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Verification;

/// <summary>
/// The round that decides a verdict, whatever found the profile: each player's regret is bounded by a proof, or else its
/// whole feasible set is searched for a better move against the others' strategies.
/// </summary>
internal sealed class Verifier(GameModel game, Domain[] domains, SolverSettings settings)
{
    private readonly DeviationSearch _search = new(game, settings.Tolerance);

    private readonly Lazy<KktSystem?> _system =
        new(() => game.HasDiscreteVariables ? null : KktSystem.For(game, domains));

    // The players of a round share the continuous part of its game.
    private readonly ConditionalWeakTable<CheckRound, DiscreteCheck> _discreteChecks = [];

    public GameModel Game => game;

    public Domain[] Domains => domains;

    public PlayerPartition Partition { get; } = new(game);

    /// <summary>
    /// The players' joint conditions, or null if the game does not reveal them or has discrete variables.
    /// The first use differentiates it.
    /// </summary>
    public KktSystem? Conditions => _system.Value;

    /// <param name="attempt">Gives each check in a run its own noise.</param>
    /// <param name="searches">False when only the objectives are wanted.</param>
    public CheckRound Open(double[] profile, long attempt, bool searches, double[]? kktPoint = null) =>
        new(this, profile, NoisePurpose.Verification.Key(settings.Seed).With(attempt), searches) { KktPoint = kktPoint ?? [] };

    /// <summary>Checks one player, and fills in its report.</summary>
    public void Play(CheckRound round, int player, CheckReport report, CancellationToken cancellation)
    {
        var own = Partition.VariablesOf(player);
        var (problem, current) = StandingOf(round, player, cancellation);

        // Adding zero turns a negative zero into a plain one.
        report.Objective = 0 + ((current.Cost + problem.CostOffset) * (game.Players[player].Maximizes ? -1 : 1));
        (report.Outcome, report.Regret, report.Evaluations, report.Work) = (CheckOutcome.NotSearched, double.NaN, 1, 1);
        current.Point.CopyTo(report.BestMove);
        report.RegretBound = double.NaN;
        if (!round.Searches)
            return;

        FindRegret(round, player, problem, current, report);
        if (report.Outcome == CheckOutcome.NoGain && OpenEdge.IsNextTo(game, round, player, problem, current))
            report.Outcome = CheckOutcome.NoBestMove;
    }

    private void FindRegret(CheckRound round, int player, PlayerProblem problem, Move current, CheckReport report)
    {
        var (own, cancellation) = (Partition.VariablesOf(player), problem.Cancellation);
        if (game.HasDiscreteVariables)
        {
            _discreteChecks.GetValue(round, _ => new DiscreteCheck(this, settings, round)).Run(player, problem, current, report);
            return;
        }

        // A proof would take an input that has overflowed or underflowed for what the formula means.
        if (Conditions is not { } system || !double.IsFinite(current.Cost) || problem.HasWideInputs || settings.SkipsProofs)
        {
            _search.Run(round, player, problem, domains.AsSpan(own), current, report);
            return;
        }

        var intervals = new IntervalCheck(system, _search, settings, round, player, current, cancellation);
        if (ConvexityCheck.TryRun(system, _search, settings.Tolerance, round, player, current, report, cancellation)
            || intervals.TryRun(report, out var better))
            return;
        _search.Run(round, player, problem, domains.AsSpan(own), current, report);
        if (better is not null)
            intervals.Offer(better, report);
    }

    /// <summary>Whether a continuous player is proved, at little cost, to have no better move.</summary>
    public bool ProvesByConvexity(CheckRound round, int player, CancellationToken cancellation)
    {
        var (problem, current) = StandingOf(round, player, cancellation);
        var report = new CheckReport(new double[CheckReport.Scalars + current.Point.Length]);
        return Conditions is { } system && double.IsFinite(current.Cost) && !problem.HasWideInputs
            && ConvexityCheck.TryRun(system, _search, settings.Tolerance, round, player, current, report, cancellation)
            && report.Outcome == CheckOutcome.NoGain;
    }

    /// <summary>Whether the gain of one continuous move is within the tolerance.</summary>
    public bool Excuses(CheckRound round, int player, Move current, double[] move, CancellationToken cancellation)
    {
        var report = new CheckReport(new double[CheckReport.Scalars + move.Length]);
        return _search.TryJudge(round, player, current, move, report, cancellation) && report.Outcome == CheckOutcome.NoGain;
    }

    /// <param name="reports">The players' reports in order, cut into arrays in any way.</param>
    public ProfileCheck Read(double[] profile, IReadOnlyList<double[]> reports, CancellationToken cancellation) =>
        Read(Open(profile, attempt: 0, searches: false), reports, cancellation);

    /// <summary>The objectives and constraints at a profile, on this thread: one evaluation each, and no search.</summary>
    public ProfileCheck Evaluate(double[] profile)
    {
        var round = Open(profile, attempt: 0, searches: false);
        var reports = Enumerable.Range(0, Partition.PartCount).Select(part => round.Play(part, CancellationToken.None));
        return Read(round, [.. reports], CancellationToken.None);
    }

    private (PlayerProblem Problem, Move Current) StandingOf(CheckRound round, int player, CancellationToken cancellation)
    {
        var (problem, strategy) = (round.Evaluated.ProblemOf(player, cancellation), round.Profile[Partition.VariablesOf(player)]);
        Span<Block> costs = [Block.Zero];
        problem.Evaluate(Points.Repeat(strategy), costs);
        return (problem, new Move(strategy, costs[0][0]));
    }

    private ProfileCheck Read(CheckRound round, IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        var (joined, at) = (new double[reports.Sum(report => report.Length)], 0);
        foreach (var report in reports)
        {
            report.CopyTo(joined, at);
            at += report.Length;
        }

        return new ProfileCheck(game, Partition, round, joined, cancellation);
    }
}
