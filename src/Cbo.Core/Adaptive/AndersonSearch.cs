using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// Damped replies with Anderson acceleration. Its secants span whole steps, so it sees the trend of replies that
/// cycle, diverge or move in small jumps.
/// </summary>
internal sealed class AndersonSearch : ProfileSearch
{
    private const int MaxRounds = 200, Patience = 8, PatienceWhenClose = 3;
    private const double LeastDamping = 1.0 / 8;

    private readonly AndersonMixer _mixer;
    private double _damping = 1;
    private Stall _stall = new();

    public AndersonSearch(JointSpace space, double[] start, double caution)
        : base(space, caution)
    {
        _mixer = new AndersonMixer(space);
        Propose(start);
    }

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        KeepIfBest(response);
        _stall.Observe(response.Size, share: 0.8);
        if (IsExact || response.HasRunOff || _stall.Steps == MaxRounds || (_stall.Length >= PatienceWhenClose && IsClose))
            return false;

        if (_stall.Length >= Patience)
        {
            (_damping, _stall.Length) = (_damping / 2, 0);
            _mixer.Memory.Clear();
        }

        var (step, left) = _mixer.Mix(response);
        Propose(Space.Advance(response.Point, step.Plus(_damping, left), 1));
        return _damping >= LeastDamping;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        Space.Sync(archive, _mixer.Memory);
        archive.Value(ref _damping);
        archive.Value(ref _stall);
    }
}
