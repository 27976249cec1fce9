using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// The extragradient method (Korpelevich 1976) on proximal replies: players reply once to predict, and then again, from the
/// same place, to that prediction. That turns circling into an inward spiral, and converges in every monotone game,
/// zero-sum bilinear ones among them, provided that the proximal weight suits the game.
/// </summary>
internal sealed class ExtragradientIteration : ReplyIteration
{
    // Two rounds each, so a third of the rounds that a whole run may take.
    private const int MaxSteps = 800;

    // It converges slowly and steadily, so a tenth is progress. Each variable adds faces that a drift may have to cross.
    private const double ProgressShare = 0.9;
    private const int LeastPatience = 30, PatiencePerVariable = 5, MostPatience = 120, PatienceNearRounding = 12;

    // The two replies must differ by less than the first moved, or the spiral turns outward; by far less, and it is slow.
    private const double MostTurn = 0.85, LeastTurn = 0.3;

    // The weight is halved after this many slow steps in a row. It rises by less, so as to stop just above what is needed.
    private const int SlowStepsBeforeHalving = 2;
    private const double WeightGrowth = 1.5;

    // Beyond these, the proximal term or the cost is lost in the other's rounding.
    private const double LeastWeight = 1e-6, MostWeight = 1e6;

    private readonly SafeguardedAnderson _anderson;

    // Holds this step's prediction between its two rounds.
    private readonly List<MapSample> _prediction = [];
    private StallCounter _stall = new();
    private int _slowSteps;
    private bool _hasOvershot;

    public ExtragradientIteration(JointSpace space, double[] start, double proximalWeight)
        : base(space, proximalWeight)
    {
        _anderson = new SafeguardedAnderson(space.Box);
        Propose(start);
    }

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        if (_prediction is [var prediction])
        {
            _prediction.Clear();
            Step(prediction, new MapSample(Space.Box, prediction.Point, response.Image));
            return ProximalWeight <= MostWeight;
        }

        KeepIfBest(response);
        _stall.Observe(response.Norm * ProximalWeight, ProgressShare);
        _prediction.Add(response);
        Propose(response.Image, anchor: response.Point);
        var patience = RelativeResidual < NearRounding
            ? PatienceNearRounding
            : Math.Min(LeastPatience + (PatiencePerVariable * response.Point.Length), MostPatience);
        return !IsExact && !response.HasDiverged && _stall.Steps < MaxSteps && _stall.Length < patience;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        _anderson.Sync(archive);
        MapSample.Sync(archive, Space.Box, _prediction);
        archive.Value(ref _stall);
        archive.Value(ref _slowSteps);
        archive.Value(ref _hasOvershot);
    }

    private void Step(MapSample prediction, MapSample correction)
    {
        // Close to the answer, the turn is lost in the replies' own error.
        var turn = Vectors.Length(correction.Residual.Plus(-1, prediction.Residual)) / prediction.Norm;
        _slowSteps = turn < LeastTurn && !_hasOvershot ? _slowSteps + 1 : 0;
        if (!IsClose && turn > MostTurn)
        {
            _hasOvershot = true;
            Restart(_anderson.LastAccepted?.Point ?? prediction.Point, WeightGrowth * ProximalWeight);
        }
        else if (!IsClose && _slowSteps >= SlowStepsBeforeHalving && ProximalWeight > LeastWeight)
        {
            Restart(correction.Image, ProximalWeight / 2);
        }
        else
        {
            Propose(_anderson.Next(correction));
        }
    }

    private void Restart(double[] point, double weight)
    {
        // Residuals scale with the step, so those measured at another weight must be converted or forgotten.
        Best = Best! with { Norm = Best.Norm * ProximalWeight / weight };
        (ProximalWeight, _slowSteps) = (weight, 0);
        _anderson.Forget();
        Propose(point);
    }
}
