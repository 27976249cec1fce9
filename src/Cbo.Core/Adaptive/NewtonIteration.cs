using Cbo.Numerics;

namespace Cbo.Adaptive;

/// <summary>
/// Newton's method on the replies. A <see cref="NewtonKrylovStep"/> takes many rounds and is written as straight-line code,
/// so a checkpoint holds the responses since it began, and loading plays them again.
/// </summary>
internal sealed class NewtonIteration : ReplyIteration
{
    // Newton's method converges in a few steps or not at all, and a step that does not halve the residual is no progress.
    private const int MaxSteps = 60, Patience = 6, PatienceWhenClose = 2;
    private const double ProgressShare = 0.5;

    // The relative error of one reply. Rivals amplify each other's errors by the Jacobian's norm.
    private const double ReplyError = 1e-12;

    // A point that has shrunk to this share of the step's start has collapsed, unless its merit is negligible.
    private const double Collapse = 1e-4, NegligibleMerit = 1e-9;

    // The response that the step starts from, and then those to its trials.
    private readonly List<MapSample> _samples = [];
    private NewtonKrylovStep? _step;
    private double _jacobianNorm = 1;
    private StallCounter _stall = new();

    public NewtonIteration(JointSpace space, double[] start, double proximalWeight)
        : base(space, proximalWeight) => Propose(start);

    public override bool Advance(IReadOnlyList<Response> responses)
    {
        var response = responses[0];
        KeepIfBest(response);
        if (IsExact || RelativeResidual < ReplyError * _jacobianNorm || response.HasDiverged)
            return false;

        _samples.Add(response);
        if (_step?.Next(response) is not { } trial)
        {
            _stall.Observe(response.Norm, ProgressShare);
            var patience = RelativeResidual < NearRounding ? 1 : IsClose ? PatienceWhenClose : Patience;
            if (_stall.Steps == MaxSteps || _stall.Length >= patience)
                return false;

            _jacobianNorm = _step?.JacobianNorm ?? _jacobianNorm;
            _samples.RemoveRange(0, _samples.Count - 1);
            _step = StepFrom(response);
            trial = _step.Next(response)!;
        }

        Propose(trial);
        return true;
    }

    public override void Sync(Archive archive)
    {
        base.Sync(archive);
        MapSample.Sync(archive, Space.Box, _samples);
        archive.Value(ref _jacobianNorm);
        archive.Value(ref _stall);
        if (!archive.IsLoading || _samples.Count == 0)
            return;

        _step = StepFrom(_samples[0]);
        foreach (var sample in _samples)
            _step.Next(sample);
    }

    private NewtonKrylovStep StepFrom(MapSample start)
    {
        return new(Space.Box, start, _jacobianNorm, Space.TypicalSize(start.Point), IsSingular);

        // Where nobody produces or bids, shares are undefined; close by, replies are tiny and yet gain much.
        bool IsSingular(MapSample sample) => !sample.IsDefined
            || (Vectors.Length(sample.Point) < Collapse * Vectors.Length(start.Point) && sample.Merit > NegligibleMerit);
    }
}
