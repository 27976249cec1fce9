using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Search;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>Reply to each of these trial points.</summary>
/// <param name="ProximalWeight">See <see cref="AttemptPlan.ProximalWeight"/>.</param>
/// <param name="Anchor">Where proximal replies count distance from, if not from the trial. Otherwise empty.</param>
internal sealed record ReplyRequest(
    IReadOnlyList<double[]> Trials, MultistartOptions Options, Scaling Scaling, double ProximalWeight, double[] Anchor)
    : RoundRequest(RoundKind.Reply)
{
    public static ReplyRequest From(List<double[]> vectors)
    {
        var scalars = vectors[0];
        var options = new MultistartOptions((int)scalars[0], (int)scalars[1], (int)scalars[2], (int)scalars[3]);
        return new(vectors[5..], options, new Scaling(vectors[1], vectors[2], vectors[3]), scalars[4], Anchor: vectors[4]);
    }

    public override IStatelessRound Open(AdaptiveMethod method, NoiseKey key) =>
        new ReplyRound(method, this, key, [.. Trials.Select(trial => method.Game.At(trial.AsSpan(0, method.Domains.Length)))]);

    protected override double[][] ToVectors() =>
    [
        [Options.Passes, Options.Samples, Options.Basins, Options.WideRestarts, ProximalWeight],
        Scaling.Units, Scaling.Stakes, Scaling.Penalties, Anchor, .. Trials,
    ];
}

/// <summary>One player's reply to one trial. A part's report has all its players' replies to one trial, then the next.</summary>
internal readonly ref struct ReplyReport(Span<double> numbers)
{
    private const int Scalars = 4;

    private readonly Span<double> _numbers = numbers;

    /// <summary>Infinite if the player's objective is undefined at the trial, or no move of its is feasible.</summary>
    public double Gain { get => _numbers[0]; set => _numbers[0] = value; }

    /// <summary>How far the trial is from meeting the player's own constraints. Infinite if the reply has diverged.</summary>
    public double Infeasibility { get => _numbers[1]; set => _numbers[1] = value; }

    public long Evaluations { get => (long)_numbers[2]; set => _numbers[2] = value; }

    /// <inheritdoc cref="Subproblem.Work"/>
    public long Work { get => (long)_numbers[3]; set => _numbers[3] = value; }

    public Span<double> Reply => _numbers[Scalars..];

    public static double[] Allocate(PlayerPartition partition, int part, int trials) =>
        new double[trials * partition.ReportLength(part, Scalars)];

    public static ReplyReport In(double[] report, PlayerPartition partition, int part, int trial, int player) =>
        new(report.AsSpan(trial * partition.ReportLength(part, Scalars))[partition.RecordInPart(player, Scalars)]);
}

/// <summary>A round in which each player searches for its reply to one or more trial points.</summary>
/// <param name="evaluated">The game at each trial.</param>
internal sealed class ReplyRound(AdaptiveMethod method, ReplyRequest request, NoiseKey key, EvaluatedProfile[] evaluated)
    : IStatelessRound
{
    public double[] Play(int part, CancellationToken cancellation)
    {
        var (first, end) = method.Partition.PlayersOf(part);
        var report = ReplyReport.Allocate(method.Partition, part, request.Trials.Count);
        for (var trial = 0; trial < request.Trials.Count; trial++)
        {
            for (var player = first; player < end; player++)
                Reply(player, trial, ReplyReport.In(report, method.Partition, part, trial, player), cancellation);
        }

        return report;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reply(int player, int trial, ReplyReport report, CancellationToken cancellation)
    {
        var own = method.Partition.VariablesOf(player);
        var problem = evaluated[trial].ProblemOf(player, cancellation);
        ReadOnlySpan<double> current = request.Trials[trial].AsSpan(own);
        ReadOnlySpan<Domain> domains = method.Domains.AsSpan(own);

        var (hard, priced) = problem.Constraints.IsEmpty ? ([], []) : SplitConstraints(problem, trial);
        IPenaltyTerm[] terms = priced.Length == 0 ? [] : [new AugmentedLagrangianTerm(problem, priced)];
        if (request.ProximalWeight > 0)
        {
            var anchor = (request.Anchor.Length > 0 ? request.Anchor : request.Trials[trial])[own];
            var weight = request.ProximalWeight * request.Scaling.Stakes[player];
            terms = [.. terms, new ProximalTerm(anchor, request.Scaling.Units[own], weight)];
        }

        var subproblem = new Subproblem(problem, domains, current, JointSpace.Horizon, hard) { PenaltyTerms = terms };
        var start = subproblem.Try(current);
        var reply = GlobalSearch.Run(subproblem, start, request.Options, key.With(player).With(trial)).Best;

        var hasDiverged = UnboundednessTest.IsAtHorizon(domains, subproblem.Domains, reply.Point);
        report.Gain = start.IsAdmissible && reply.IsAdmissible ? Math.Max(0, start.Cost - reply.Cost) : double.PositiveInfinity;
        report.Infeasibility = hasDiverged ? double.PositiveInfinity : subproblem.Distance(current, start.Point);
        (report.Evaluations, report.Work) = (subproblem.Evaluations, subproblem.Work);
        reply.Point.CopyTo(report.Reply);
    }

    /// <summary>A player's own constraints bind its search. The shared ones only have prices.</summary>
    private (HardConstraint[] Hard, PricedConstraint[] Priced) SplitConstraints(PlayerProblem problem, int trial)
    {
        var (hard, priced) = (new List<HardConstraint>(), new List<PricedConstraint>());
        var prices = request.Trials[trial].AsSpan(method.Domains.Length);
        for (var slot = 0; slot < problem.Constraints.Length; slot++)
        {
            var index = problem.Constraints[slot];
            var isEquality = method.Game.Constraints[index].IsEquality;
            if (index < method.SharedCount)
                priced.Add(new(slot, isEquality, prices[index], request.Scaling.Penalties[index]));
            else
                hard.Add(new(slot, isEquality, Target: 0, evaluated[trial].ValueOf(index, problem.Cancellation).Right));
        }

        return ([.. hard], [.. priced]);
    }
}
