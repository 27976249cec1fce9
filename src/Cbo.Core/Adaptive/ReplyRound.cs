using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Search;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>A round in which each player's swarm contracts on its reply to one or more trial profiles.</summary>
internal sealed class ReplyRound : IRound
{
    /// <summary>For each trial a player reports these, and then its consensus point.</summary>
    public const int Gain = 0, Detour = 1, Evaluations = 2, Work = 3, Scalars = 4;

    private readonly AdaptiveMethod _method;
    private readonly Call _call;
    private readonly Effort _effort;
    private readonly NoiseKey _key;
    private readonly EvaluatedProfile[] _evaluated;

    public ReplyRound(AdaptiveMethod method, Call call, NoiseKey key)
    {
        (_method, _call, _key) = (method, call, key);
        _effort = Plan.For(method.Game, call.Attempt).EffortFor(method.Game, call.Attempt);
        _evaluated = [.. call.Points.Select(trial => method.Game.At(trial.AsSpan(0, method.Domains.Length)))];
    }

    public double[] Play(int player)
    {
        var size = Scalars + _method.Game.Players[player].Dimension;
        var report = new double[size * _call.Points.Count];
        for (var trial = 0; trial < _call.Points.Count; trial++)
            Reply(player, trial, report.AsSpan(trial * size, size));
        return report;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reply(int index, int trial, Span<double> report)
    {
        var player = _method.Game.Players[index];
        var own = player.Offset..(player.Offset + player.Dimension);
        var (home, problem) = (_call.Points[trial][own], _evaluated[trial].ProblemOf(index));
        ReadOnlySpan<Domain> domains = _method.Domains.AsSpan(own);

        var (hard, priced) = problem.Constraints.IsEmpty ? ([], []) : SplitConstraints(problem, trial);
        ISurcharge[] surcharges = priced.Length == 0 ? [] : [new ConstraintCharge(problem, priced)];
        if (_call.Caution > 0)
        {
            var anchor = _call.Anchor.Length > 0 ? _call.Anchor[own] : home;
            surcharges =
                [.. surcharges, new DistanceCharge(anchor, _call.Gauge.Units[own], _call.Caution * _call.Gauge.Stakes[index])];
        }

        var landscape = new Landscape(problem, domains, home, JointSpace.Horizon, hard) { Surcharges = surcharges };
        var start = landscape.Try(home);
        var reply = new GlobalSearch(landscape, start, _effort, _key.With(index).With(trial)).Best;

        var hasRunOff = Runaway.IsAtHorizon(domains, landscape.Domains, reply.Point);
        report[Gain] = start.IsPlayable && reply.IsPlayable ? Math.Max(0, start.Cost - reply.Cost) : double.PositiveInfinity;
        report[Detour] = hasRunOff ? double.PositiveInfinity : landscape.Distance(home, start.Point);
        (report[Evaluations], report[Work]) = (landscape.Evaluations, landscape.Work);
        reply.Point.CopyTo(report[Scalars..]);
    }

    /// <summary>A player's own constraints bind its search. The shared ones only have prices.</summary>
    private (HardConstraint[] Hard, PricedConstraint[] Priced) SplitConstraints(PlayerProblem problem, int trial)
    {
        var (hard, priced) = (new List<HardConstraint>(), new List<PricedConstraint>());
        var prices = _call.Points[trial].AsSpan(_method.Domains.Length);
        for (var slot = 0; slot < problem.Constraints.Length; slot++)
        {
            var index = problem.Constraints[slot];
            var (_, owner, isEquality) = _method.Game.Constraints[index];
            if (owner is null)
                priced.Add(new PricedConstraint(slot, isEquality, prices[index], _call.Gauge.Stiffness[index]));
            else
                hard.Add(new HardConstraint(slot, isEquality, Target: 0, _evaluated[trial].ValueOf(index).Right));
        }

        return ([.. hard], [.. priced]);
    }
}
