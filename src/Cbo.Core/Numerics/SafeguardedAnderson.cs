namespace Cbo.Numerics;

/// <summary>
/// Speeds up an iteration that converges by itself, without losing that: an accelerated step that makes matters worse is
/// shortened and then dropped, in the spirit of Zhang, O'Donoghue and Boyd (2018), "Globally convergent type-I Anderson
/// acceleration for non-smooth fixed-point iterations". A residual that no mixing can shrink is a steady drift along a
/// face of the feasible set, and is followed in growing strides.
/// </summary>
internal sealed class SafeguardedAnderson(ScaledBox box)
{
    // Accelerated residuals need not fall at every step, so some growth is let through.
    private const double MostGrowth = 1.5;

    // Two shorter tries, at 0.3 and 0.09, and then the plain step.
    private const double Backtrack = 0.3, LeastShare = 0.05;

    // A drift is a residual that mixing leaves at this share of the one from two samples before. That takes four samples.
    private const double DriftShare = 0.995;
    private const int DriftSamples = 4;

    // In residuals. The strides reach the longest in ten samples.
    private const double FirstStride = 4, StrideGrowth = 3, LongestStride = 1e5;

    private readonly AndersonAcceleration _anderson = new(box, leastDepth: DriftSamples);

    // The point under trial lies _share along _direction: beyond the last accepted image, or from its point if drifting.
    private double[] _direction = [];
    private double _share;
    private bool _isDrifting;

    public MapSample? LastAccepted => _anderson.Memory.LastOrDefault();

    /// <summary>Takes the sample at the last point given, and gives the next.</summary>
    public double[] Next(MapSample sample)
    {
        if (LastAccepted is not { } last)
            return Accept(sample);

        if (_isDrifting && _share < LongestStride
            && Vectors.Dot(sample.Residual, _direction) > Vectors.Dot(last.Residual, _direction) / 2)
            return box.Advance(last.Point, _direction, _share *= StrideGrowth);
        if (!_isDrifting && _share > 0 && sample.Norm > MostGrowth * last.Norm)
            return box.Advance(last.Image, _direction, _share = _share * Backtrack < LeastShare ? 0 : _share * Backtrack);

        // Either way the point has crossed onto another face, of which the memory knows nothing.
        if (_isDrifting || _share < 1)
            Forget();
        return Accept(sample);
    }

    public void Forget() => _anderson.Memory.Clear();

    public void Sync(Archive archive)
    {
        _anderson.Sync(archive);
        archive.Array(ref _direction);
        archive.Value(ref _share);
        archive.Value(ref _isDrifting);
    }

    private double[] Accept(MapSample sample)
    {
        var (step, residual) = _anderson.Mix(sample);
        _isDrifting = _anderson.Memory.Count >= DriftSamples && Vectors.Length(residual) > DriftShare * _anderson.Memory[^3].Norm;
        (_direction, _share) = _isDrifting
            ? (residual, FirstStride)
            : (box.StepBetween(sample.Image, box.Advance(sample.Point, step.Plus(1, residual), 1)), 1);
        return box.Advance(_isDrifting ? sample.Point : sample.Image, _direction, _share);
    }
}
