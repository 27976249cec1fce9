using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Mixed;

/// <summary>
/// A player's problem against rivals who randomize: the average of its problems over all their atoms' combinations.
/// </summary>
internal sealed class ExpectedProblem : PlayerProblem
{
    private readonly PlayerProblem _likeliest;
    private readonly int[] _constraints;
    private Block[] _costs = [];
    private bool? _isSmooth;

    public ExpectedProblem(GameModel game, Mixture[] mixtures, int player, CancellationToken cancellation)
    {
        Cancellation = cancellation;
        Cases = [.. Mixture.Profiles(game, mixtures, without: player)
            .Select(each => (each.Probability, game.At(each.Profile).ProblemOf(player, cancellation)))];
        _likeliest = Cases.MaxBy(each => each.Probability).Problem;
        GameConstraints = _likeliest.Constraints.ToArray();
        _constraints = [.. Enumerable.Range(0, GameConstraints.Length)];
        CostOffset = Cases.Sum(each => each.Probability * each.Problem.CostOffset);
    }

    /// <summary>The problem against each combination of the rivals' atoms.</summary>
    public (double Probability, PlayerProblem Problem)[] Cases { get; }

    /// <summary>Profiles at which the objective was evaluated.</summary>
    public long Evaluations { get; private set; }

    public override double CostOffset { get; }

    /// <summary>The player's constraints, as indexes into the game's. They are the same in all cases.</summary>
    public int[] GameConstraints { get; }

    /// <summary>Numbered as in a game that has only this player.</summary>
    public override ReadOnlySpan<int> Constraints => _constraints;

    // JumpSearch tries the switches of the other cases.
    public override int SwitchCount => _likeliest.SwitchCount;

    public override bool HasUnlistedSwitches => _likeliest.HasUnlistedSwitches;

    public override void EvaluateSwitches(ReadOnlySpan<Block> block, Span<Block> switches) =>
        _likeliest.EvaluateSwitches(block, switches);

    public override bool HasSmoothCost() => _isSmooth ??= Cases.All(each => each.Problem.HasSmoothCost());

    public override Coefficient[]?[] LinearConstraints() => _likeliest.LinearConstraints();

    public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses) =>
        _likeliest.EvaluateConstraints(points, excesses);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs)
    {
        costs.Clear();
        foreach (var (probability, problem) in Cases)
            Vectors.AddTo(Points.Flat(costs), probability, CostsIn(problem, points, costs.Length));
    }

    /// <summary>
    /// By how much the cost varies over these moves and the rivals' atoms. What the player can't influence widens no range, so
    /// this is never more than the range of its payoffs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double RangeOver(IReadOnlyList<double[]> moves)
    {
        var points = Points.Of(moves);
        var (least, most, leastOwn, mostOwn) = (double.MaxValue, double.MinValue, double.MaxValue, double.MinValue);
        foreach (var (_, problem) in Cases)
        {
            var (low, high) = (double.MaxValue, double.MinValue);
            foreach (var cost in CostsIn(problem, points, Points.BlocksFor(moves.Count)))
                (low, high) = double.IsFinite(cost) ? (cost < low ? cost : low, cost > high ? cost : high) : (low, high);
            (leastOwn, mostOwn) = (Math.Min(leastOwn, low), Math.Max(mostOwn, high));
            (least, most) = (Math.Min(least, low + problem.CostOffset), Math.Max(most, high + problem.CostOffset));
        }

        return Math.Max(0, Math.Min(most - least, mostOwn - leastOwn));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> CostsIn(PlayerProblem problem, ReadOnlySpan<Block> points, int blocks)
    {
        Cancellation.ThrowIfCancellationRequested();
        _costs = _costs.Length < blocks ? new Block[blocks] : _costs;
        problem.Evaluate(points, _costs.AsSpan(0, blocks));
        Evaluations += blocks * Points.PerBlock;
        return Points.Flat(_costs.AsSpan(0, blocks));
    }
}
