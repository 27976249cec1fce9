using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// Speeds up an iteration that converges by itself, without losing that. A mixed step that makes matters worse is
/// shortened and then dropped. A residual that no mixing can shrink is a steady drift along some face of the feasible
/// set, and is followed in growing strides.
/// </summary>
internal sealed class GuardedMixer(JointSpace space)
{
    private const double MostGrowth = 1.5, LeastShare = 0.05, FirstStride = 4, LongestStride = 1e5;

    private readonly AndersonMixer _mixer = new(space, leastRemembered: 4);

    // The trial under way lies _share along _direction: beyond the last accepted reply, or from its point if drifting.
    private double[] _direction = [];
    private double _share;
    private bool _isDrifting;

    public Response? LastAccepted => _mixer.Memory.LastOrDefault();

    public double[] Next(Response heard)
    {
        if (LastAccepted is not { } last)
            return Accept(heard);

        if (_isDrifting && _share < LongestStride
            && Vectors.Dot(heard.Residual, _direction) > Vectors.Dot(last.Residual, _direction) / 2)
            return space.Advance(last.Point, _direction, _share *= 3);
        if (!_isDrifting && _share > 0 && heard.Size > MostGrowth * last.Size)
            return space.Advance(last.Reply, _direction, _share = _share * 0.3 < LeastShare ? 0 : _share * 0.3);

        // Either way the trial has crossed onto another face, of which the memory knows nothing.
        if (_isDrifting || _share < 1)
            Forget();
        return Accept(heard);
    }

    public void Forget() => _mixer.Memory.Clear();

    public void Sync(Archive archive)
    {
        space.Sync(archive, _mixer.Memory);
        archive.Array(ref _direction);
        archive.Value(ref _share);
        archive.Value(ref _isDrifting);
    }

    private double[] Accept(Response heard)
    {
        var (step, rest) = _mixer.Mix(heard);
        _isDrifting = _mixer.Memory.Count > 3 && Vectors.Length(rest) > 0.995 * _mixer.Memory[^3].Size;
        (_direction, _share) = _isDrifting
            ? (rest, FirstStride)
            : (space.StepBetween(heard.Reply, space.Advance(heard.Point, step.Plus(1, rest), 1)), 1);
        return space.Advance(_isDrifting ? heard.Point : heard.Reply, _direction, _share);
    }
}
