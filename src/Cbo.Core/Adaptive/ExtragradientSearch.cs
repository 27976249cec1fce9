using Cbo.Solving;

namespace Cbo.Adaptive;

/// <summary>
/// The extragradient method on cautious replies: players reply once to look ahead, and then again, from the same
/// place, to what they foresaw. That turns circling into an inward spiral, and converges in every monotone game,
/// zero-sum bilinear ones among them. Anderson mixing is kept only while it does better than the plain step.
/// </summary>
internal sealed class ExtragradientSearch : ProfileSearch
{
    private const int MaxSteps = 500, Patience = 60, PatienceWhenClose = 8;

    // The two replies must differ by less than the first moved, or the spiral turns outward; by far less, and it is slow.
    private const double MostTurn = 0.85, LeastTurn = 0.3;
    private const double LeastCaution = 1e-6, MostCaution = 1e6;

    private readonly AndersonMixer _mixer;

    // Each holds one response or none: the look-ahead of this step, and the last whole step that was accepted.
    private readonly List<Response> _lookAhead = [];
    private readonly List<Response> _accepted = [];
    private Stall _stall = new();
    private int _timidSteps;
    private bool _hasOvershot;

    // Mixing is used while the residual is below this, which falls with every use and recovers slowly without.
    private double _mixingBar = double.PositiveInfinity;

    public ExtragradientSearch(JointSpace space, double[] start, double caution)
        : base(space, caution)
    {
        _mixer = new AndersonMixer(space);
        Propose(start);
    }

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        if (_lookAhead is [var lookAhead])
        {
            _lookAhead.Clear();
            Step(lookAhead, Space.Respond(lookAhead.Point, response.Reply));
            return Caution <= MostCaution;
        }

        KeepIfBest(response);
        _stall.Observe(response.Size * Caution, share: 0.9);
        _lookAhead.Add(response);
        Propose(response.Reply, anchor: response.Point);
        return !IsExact && !response.HasRunOff && _stall.Steps < MaxSteps && _stall.Length < (IsClose ? PatienceWhenClose : Patience);
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        Sync(archive, _mixer.Memory);
        Sync(archive, _lookAhead);
        Sync(archive, _accepted);
        archive.Value(ref _stall);
        archive.Value(ref _timidSteps);
        archive.Value(ref _hasOvershot);
        archive.Value(ref _mixingBar);
    }

    private void Step(Response lookAhead, Response whole)
    {
        // Within the replies' own error, the turn is noise.
        var turn = Vectors.Length(whole.Residual.Plus(-1, lookAhead.Residual)) / lookAhead.Size;
        _timidSteps = turn < LeastTurn ? _timidSteps + 1 : 0;
        if (!IsClose && turn > MostTurn)
        {
            _hasOvershot = true;
            Restart(lookAhead.Point, 1.5 * Caution);
        }
        else if (!IsClose && _timidSteps >= (_hasOvershot ? 20 : 2) && Caution > LeastCaution)
        {
            Restart(whole.Reply, Caution / 2);
        }
        else if (_accepted is [var last] && whole.Size > 2 * last.Size && _mixer.Memory.Count > 1)
        {
            Restart(last.Reply, Caution);
        }
        else
        {
            _accepted.Clear();
            _accepted.Add(whole);
            var (mixed, mixes) = (_mixer.Next(whole, damping: 1), whole.Size <= _mixingBar);
            _mixingBar = mixes ? 0.95 * Math.Min(_mixingBar, 3 * whole.Size) : 1.03 * _mixingBar;
            Propose(mixes ? mixed : whole.Reply);
        }
    }

    private void Restart(double[] point, double caution)
    {
        // Residuals scale with the step, so those heard at another caution don't compare.
        Best = caution == Caution ? Best : Best! with { Size = Best.Size * Caution / caution };
        _mixingBar *= Caution / caution;
        (Caution, _timidSteps) = (caution, 0);
        _mixer.Memory.Clear();
        _accepted.Clear();
        Propose(point);
    }
}
