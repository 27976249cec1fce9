namespace Cbo.Numerics;

/// <summary>
/// One evaluation of a map whose fixed point is sought. The solvers never call the map: they name a point and are told
/// its sample, so that one evaluation can be a whole round on a cluster.
/// </summary>
internal record MapSample
{
    public MapSample(ScaledBox box, double[] point, double[] image)
    {
        (Point, Image, Residual) = (point, image, box.StepBetween(point, image));
        Norm = Vectors.Length(Residual);
    }

    public double[] Point { get; }

    public double[] Image { get; }

    /// <summary>The step from the point to its image, in the box's units.</summary>
    public double[] Residual { get; }

    /// <summary>The residual's length.</summary>
    public double Norm { get; init; }

    /// <summary>The caller's own measure of error, if it has one: zero at a solution, and infinite where undefined.</summary>
    public double Merit { get; init; }

    public bool IsDefined => double.IsFinite(Merit);

    public static void Sync(Archive archive, ScaledBox box, List<MapSample> samples) => archive.Items(samples, saved =>
    {
        var (point, image) = (archive.Numbers(saved?.Point), archive.Numbers(saved?.Image));
        var (norm, merit) = (archive.Scalar(saved?.Norm), archive.Scalar(saved?.Merit));
        return saved ?? new MapSample(box, point, image) { Norm = norm, Merit = merit };
    });
}
