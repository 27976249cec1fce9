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

    private static double[] Project(ScaledBox box, double[] point, bool isEquality, params (double[] Row, double Right)[] rows)
    {
        var projection = new PolyhedralProjection(box, [.. rows.Select(_ => isEquality)]);
        for (var c = 0; c < rows.Length; c++)
            projection.Set(c, Vectors.Dot(rows[c].Row, point) - rows[c].Right, rows[c].Row);
        point.CopyTo(projection.Point, 0);
        projection.Solve();
        return [.. projection.Point.Select((value, k) => box.Clamp(k, value))];
    }
}
