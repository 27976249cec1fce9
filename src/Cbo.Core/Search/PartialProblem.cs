using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Search;

/// <summary>A player's problem in some of its variables, with the others held at a point's values.</summary>
/// <param name="free">The coordinates that remain, in ascending order.</param>
internal sealed class PartialProblem(PlayerProblem whole, double[] point, int[] free) : PlayerProblem
{
    private Block[] _points = [];

    public override double CostOffset => whole.CostOffset;

    public override ReadOnlySpan<int> Constraints => whole.Constraints;

    public override bool HasWideInputs => whole.HasWideInputs;

    public override int SwitchCount => whole.SwitchCount;

    public override bool HasUnlistedSwitches => whole.HasUnlistedSwitches;

    public double[] PartOf(double[] wholePoint) => Array.ConvertAll(free, k => wholePoint[k]);

    public double[] WholeOf(ReadOnlySpan<double> part)
    {
        var wholePoint = point.ToArray();
        for (var k = 0; k < free.Length; k++)
            wholePoint[free[k]] = part[k];
        return wholePoint;
    }

    public IPenaltyTerm PartOf(IPenaltyTerm term) => new PartialTerm(this, term);

    public override void EvaluateSwitches(ReadOnlySpan<Block> block, Span<Block> switches) =>
        whole.EvaluateSwitches(Fill(block), switches);

    public override CostRange RangeAt(ReadOnlySpan<double> part) => whole.RangeAt(WholeOf(part));

    public override bool MagnifyIfUnderflowing(ReadOnlySpan<double> part) => whole.MagnifyIfUnderflowing(WholeOf(part));

    public override bool HasSmoothCost() => whole.HasSmoothCost();

    public override Coefficient[]?[] LinearConstraints() => Array.ConvertAll(whole.LinearConstraints(), row => row?
        .Select(entry => entry with { Coordinate = Array.BinarySearch(free, entry.Coordinate) })
        .Where(entry => entry.Coordinate >= 0).ToArray());

    public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) => whole.Evaluate(Fill(points), costs);

    public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses) =>
        whole.EvaluateConstraints(Fill(points), excesses);

    private ReadOnlySpan<Block> Fill(ReadOnlySpan<Block> parts)
    {
        var blocks = parts.Length / free.Length;
        if (_points.Length < blocks * point.Length)
        {
            _points = new Block[blocks * point.Length];
            for (var i = 0; i < _points.Length; i++)
                _points[i] = Vector512.Create(point[i % point.Length]);
        }

        for (var block = 0; block < blocks; block++)
        {
            for (var k = 0; k < free.Length; k++)
                _points[(block * point.Length) + free[k]] = parts[(block * free.Length) + k];
        }

        return _points.AsSpan(0, blocks * point.Length);
    }

    private sealed class PartialTerm(PartialProblem problem, IPenaltyTerm term) : IPenaltyTerm
    {
        public bool IsSmooth() => term.IsSmooth();

        public void AddTo(ReadOnlySpan<Block> points, Span<Block> costs) => term.AddTo(problem.Fill(points), costs);
    }
}
