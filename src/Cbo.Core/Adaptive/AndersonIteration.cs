using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// Damped replies with <see cref="AndersonAcceleration"/>. Its secants span whole steps, so it sees the trend of replies
/// that cycle, diverge or move in small jumps.
/// </summary>
internal sealed class AndersonIteration : ReplyIteration
{
    // A 25th of the rounds that a whole run may take, which leaves room for other attempts.
    private const int MaxRounds = 200;

    // Progress is a residual below this share of the last that counted. Accelerated residuals don't fall at every step.
    private const double ProgressShare = 0.8;

    // Rounds without progress before the damping is halved, and before a close answer is taken as final.
    private const int Patience = 8, PatienceWhenClose = 3;

    // Replies that need more damping than this are better left to Newton or the extragradient method.
    private const double LeastDamping = 1.0 / 8;

    private readonly AndersonAcceleration _anderson;
    private double _damping = 1;
    private StallCounter _stall = new();

    public AndersonIteration(JointSpace space, double[] start, double proximalWeight)
        : base(space, proximalWeight)
    {
        _anderson = new AndersonAcceleration(space.Box);
        Propose(start);
    }

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        KeepIfBest(response);
        _stall.Observe(response.Norm, ProgressShare);
        if (IsExact || response.HasDiverged || _stall.Steps == MaxRounds || (_stall.Length >= PatienceWhenClose && IsClose))
            return false;

        if (_stall.Length >= Patience)
        {
            (_damping, _stall.Length) = (_damping / 2, 0);
            _anderson.Memory.Clear();
        }

        Propose(_anderson.Next(response, _damping));
        return _damping >= LeastDamping;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        _anderson.Sync(archive);
        archive.Value(ref _damping);
        archive.Value(ref _stall);
    }
}
