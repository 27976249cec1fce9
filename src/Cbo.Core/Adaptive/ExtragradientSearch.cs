using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// The extragradient method on cautious replies: players reply once to look ahead, and then again, from the same
/// place, to what they foresaw. That turns circling into an inward spiral, and converges in every monotone game,
/// zero-sum bilinear ones among them, provided that the caution suits the game.
/// </summary>
internal sealed class ExtragradientSearch : ProfileSearch
{
    private const int MaxSteps = 800, LeastPatience = 30, MostPatience = 120, PatienceWhenClose = 12;

    // The two replies must differ by less than the first moved, or the spiral turns outward; by far less, and it is slow.
    private const double MostTurn = 0.85, LeastTurn = 0.3;
    private const double LeastCaution = 1e-6, MostCaution = 1e6;

    private readonly GuardedMixer _mixer;

    // Holds this step's look-ahead between its two rounds.
    private readonly List<Response> _lookAhead = [];
    private Stall _stall = new();
    private int _timidSteps;
    private bool _hasOvershot;

    public ExtragradientSearch(JointSpace space, double[] start, double caution)
        : base(space, caution)
    {
        _mixer = new GuardedMixer(space);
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
        var patience = Unrest < 1e-9 ? PatienceWhenClose : Math.Min(LeastPatience + (5 * response.Point.Length), MostPatience);
        return !IsExact && !response.HasRunOff && _stall.Steps < MaxSteps && _stall.Length < patience;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        _mixer.Sync(archive);
        Space.Sync(archive, _lookAhead);
        archive.Value(ref _stall);
        archive.Value(ref _timidSteps);
        archive.Value(ref _hasOvershot);
    }

    private void Step(Response lookAhead, Response whole)
    {
        // Close to the answer, the turn is lost in the replies' own error.
        var turn = Vectors.Length(whole.Residual.Plus(-1, lookAhead.Residual)) / lookAhead.Size;
        _timidSteps = turn < LeastTurn && !_hasOvershot ? _timidSteps + 1 : 0;
        if (!IsClose && turn > MostTurn)
        {
            _hasOvershot = true;
            Restart(_mixer.LastAccepted?.Point ?? lookAhead.Point, 1.5 * Caution);
        }
        else if (!IsClose && _timidSteps >= 2 && Caution > LeastCaution)
        {
            Restart(whole.Reply, Caution / 2);
        }
        else
        {
            Propose(_mixer.Next(whole));
        }
    }

    private void Restart(double[] point, double caution)
    {
        // Residuals scale with the step, so those heard at another caution must be converted or forgotten.
        Best = Best! with { Size = Best.Size * Caution / caution };
        (Caution, _timidSteps) = (caution, 0);
        _mixer.Forget();
        Propose(point);
    }
}
