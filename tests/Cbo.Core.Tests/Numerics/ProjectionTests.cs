using Cbo.Lanes;
using Cbo.Numerics;

namespace Cbo.Tests.Numerics;

public class ProjectionTests
{
    [Fact]
    public void A_point_goes_to_the_nearest_one_of_the_simplex() =>
        Maps.AssertNear([0.65, 0.35, 0], Project(Maps.Box(3, 0, 1), [0.9, 0.6, 0.1], isEquality: true, ([1, 1, 1], 1)), 1e-12);

    [Fact]
    public void A_feasible_point_stays() =>
        Assert.Equal([0.2, 0.3], Project(Maps.Box(2), [0.2, 0.3], isEquality: false, ([1, 1], 1), ([1, -1], 0)));

    [Fact]
    public void The_tip_of_a_narrow_wedge_is_reached() => Maps.AssertNear(
        [0, 0], Project(Maps.Box(2), [1, 0], isEquality: false, ([0.01, 1], 0), ([0.01, -1], 0)), 1e-8);

    [Fact]
    public void Distance_is_measured_in_the_units_of_the_box() => Maps.AssertNear(
        [-1, -9], Project(new ScaledBox([-99, -99], [99, 99], [1, 3]), [0, 0], isEquality: false, ([1, 1], -10)), 1e-12);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_chain_of_inequalities_with_bounds_gives_the_clamped_isotonic_regression(ulong seed)
    {
        const int Size = 100;
        var random = new RandomSequence(new NoiseKey(seed));
        double[] point = [.. Enumerable.Range(0, Size).Select(k => (k / 50.0) + (3 * random.Signed()))];
        double[] Row(int c) => [.. Enumerable.Range(0, Size).Select(k => k == c ? 1.0 : k == c + 1 ? -1 : 0)];

        // The regression's closed form: the largest over starts of the least over ends of a range's mean.
        var expected = Enumerable.Range(0, Size).Select(k => Enumerable.Range(0, k + 1)
            .Max(from => Enumerable.Range(k + 1, Size - k).Min(to => point[from..to].Average())));
        (double[], double)[] rows = [.. Enumerable.Range(0, Size - 1).Select(c => (Row(c), 0.0))];

        Maps.AssertNear(
            expected.Select(value => Math.Clamp(value, 0.5, 1.5)), Project(Maps.Box(Size, 0.5, 1.5), point, false, rows), 1e-10);
    }

    private static double[] Project(ScaledBox box, double[] point, bool isEquality, params (double[] Row, double Right)[] rows)
    {
        var projection = new PolyhedralProjection(box, [.. rows.Select(_ => isEquality)]);
        double[] clamped = [.. point.Select((value, k) => box.Clamp(k, value))];
        for (var c = 0; c < rows.Length; c++)
        {
            var row = rows[c].Row.Select((value, k) => new Coefficient(k, value));
            projection.SetRow(c, [.. row.Where(entry => entry.Value != 0)]);
            projection.SetExcess(c, Vectors.Dot(rows[c].Row, clamped) - rows[c].Right, tolerance: 1e-14);
        }

        point.CopyTo(projection.Point, 0);
        projection.Solve(accuracy: 0);
        return [.. projection.Point.Select((value, k) => box.Clamp(k, value))];
    }
}
