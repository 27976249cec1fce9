using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Mixed;

/// <summary>One player at a profile of mixtures, with the means to try its moves. For one thread at a time.</summary>
internal sealed class MixedPlayer
{
    // Short of the check's, so that a player that has run off always finds further to go.
    private const double Horizon = 1e15;

    // A full check of this many cases takes about a second: in formulas, and in a program that is asked through a pipe.
    private const int FewCases = 2048, FewSimulatedCases = 16;

    private const int DiagonalSteps = 7;

    private readonly MixedMethod _method;
    private readonly HardConstraint[] _constraints;

    /// <param name="mixtures">Each player's atoms.</param>
    public MixedPlayer(MixedMethod method, Mixture[] mixtures, int index, CancellationToken cancellation)
    {
        (Game, Mixtures, Index, Domains) = (method.Game, mixtures, index, method.DomainsOf(index));
        (_method, Settings) = (method, method.Settings);
        Problem = new ExpectedProblem(Game, mixtures, index, cancellation);
        IsCostly = Problem.Cases.Length > (method.IsSimulated ? FewSimulatedCases : FewCases);
        var evaluated = Problem.Constraints.IsEmpty ? null : Game.At([.. mixtures.SelectMany(mixture => mixture.Mode)]);
        _constraints = [.. Problem.GameConstraints.Select((constraint, slot) => new HardConstraint(
            slot, Game.Constraints[constraint].IsEquality, Target: 0, evaluated!.ValueOf(constraint, cancellation).Right))];
        Subproblem = Around(Own.Mode);
    }

    public GameModel Game { get; }

    public SolverSettings Settings { get; }

    public Mixture[] Mixtures { get; }

    public int Index { get; }

    public Mixture Own => Mixtures[Index];

    public Domain[] Domains { get; }

    public ExpectedProblem Problem { get; }

    /// <summary>With the scales of the most likely atom.</summary>
    public Subproblem Subproblem { get; }

    /// <summary>Whether an expected cost takes so long that searches must do with fewer samples.</summary>
    public bool IsCostly { get; }

    /// <summary>The time spent, in evaluations of a simple objective.</summary>
    public long Work => Problem.Evaluations + (Problem.Cases.Length * (long)TableLimits.WorkPerProfile(Game))
        + Subproblem.Work - Subproblem.Evaluations;

    public Subproblem Around(double[] move) => new(Problem, Domains, move, Horizon, _constraints);

    /// <summary>
    /// By how much the cost varies across the player's search ranges, with its rivals at either end of theirs. That is at most
    /// the range of its payoffs. Zero in a game with constraints, where those moves may be closed.
    /// </summary>
    public double WideRange()
    {
        if (Game.Constraints.Count > 0)
            return 0;
        double[][] moves = [.. Enumerable.Range(0, DiagonalSteps + 1).Select(step => At(Index, (double)step / DiagonalSteps))];
        return Math.Max(RangeAgainst(0), RangeAgainst(1));

        double RangeAgainst(double share) => new ExpectedProblem(
                Game, [.. Mixtures.Select((_, player) => Mixture.Pure(At(player, share)))], Index, Problem.Cancellation)
            .RangeOver(moves);

        double[] At(int player, double share) =>
            Array.ConvertAll(_method.DomainsOf(player), domain => domain.Clamp(domain.From + (share * domain.Width)));
    }

    /// <summary>The feasible moves nearest to these points, with their expected costs.</summary>
    public Move[] Try(IReadOnlyList<double[]> points) => points.Count == 0 ? [] : Try(Points.Of(points), points.Count);

    /// <inheritdoc cref="Try(IReadOnlyList{double[]})"/>
    public Move[] Try(Block[] points, int count)
    {
        var costs = new Block[Points.BlocksFor(count)];
        Subproblem.Evaluate(points, costs);
        return [.. Enumerable.Range(0, count).Select(i => Subproblem.MoveAt(points, i, Points.Flat(costs)[i]))];
    }

    /// <summary>
    /// The same without costs, and without the points that could not be made feasible. An undefined cost is no bar.
    /// </summary>
    public IEnumerable<double[]> Feasible(IReadOnlyList<double[]> points) =>
        Try(points).Where(move => move.IsAdmissible || double.IsInfinity(move.Cost)).Select(move => move.Point);

    /// <summary>The expected costs of points just as they are.</summary>
    public double[] CostsOf(IReadOnlyList<double[]> points)
    {
        var costs = new Block[Points.BlocksFor(points.Count)];
        Problem.Evaluate(Points.Of(points), costs);
        return Points.Flat(costs)[..points.Count].ToArray();
    }

    public bool DifferInDiscrete(double[] one, double[] other) =>
        Domains.Where((domain, k) => domain.IsDiscrete && one[k] != other[k]).Any();

    /// <summary>The largest difference in any variable, as a share of its search range.</summary>
    public double Distance(double[] from, double[] to)
    {
        var distance = 0.0;
        for (var k = 0; k < from.Length; k++)
            distance = from[k] == to[k] ? distance : Math.Max(distance, Math.Abs(to[k] - from[k]) / Domains[k].Width);
        return distance;
    }
}
