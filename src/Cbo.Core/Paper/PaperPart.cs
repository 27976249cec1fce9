using System.Runtime.CompilerServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Paper;

/// <summary>One slice of a player's swarm under the paper's method. The first slice also speaks for the whole player.</summary>
internal sealed class PaperPart : IRoundPart
{
    private readonly PaperMethod _method;
    private readonly Slice _slice;
    private readonly Player _player;
    private readonly Domain[] _domains;
    private readonly SwarmSlice _swarm;
    private readonly StepRule _rule;
    private readonly NoiseKey _key;
    private readonly double[] _consensus;

    public PaperPart(PaperMethod method, Slice slice)
    {
        var settings = method.Settings;
        (_method, _slice, _player) = (method, slice, method.Game.Players[slice.Player]);
        _domains = method.Domains.AsSpan(_player.Offset, _player.Dimension).ToArray();
        _swarm = new SwarmSlice(_domains, slice.Particles);
        _rule = new StepRule(
            1 - (settings.Lambda * settings.Dt), settings.Sigma * Math.Sqrt(settings.Dt), settings.Noise == NoiseKind.Isotropic);
        _key = NoisePurpose.PaperSwarm.Key(settings.Seed).With(slice.Player).With(slice.Index);
        _consensus = new double[_player.Dimension];
    }

    public double[] Play(IRound round, CancellationToken cancellation) => Play((PaperRound)round, cancellation);

    public void Save(Stream stream) => Archive.Saving(stream).Values(_swarm.Particles);

    public void Load(Stream stream) => Archive.Loading(stream).Values(_swarm.Particles);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Play(PaperRound round, CancellationToken cancellation)
    {
        var report = SliceReport.Empty(_player.Dimension);
        var sharedConsensus = round.Consensus.Slice(_player.Offset, _player.Dimension);
        if (_slice.Index == 0 && round.AtConsensus is { } evaluated)
            report.Residual = Residual.Of(evaluated.ProblemOf(_slice.Player, cancellation), _domains, sharedConsensus);

        switch (round.Phase)
        {
            case PaperPhase.Scatter:
                _swarm.Scatter([.. _method.Game.Variables.Skip(_player.Offset).Take(_player.Dimension)], _key.With(-1));

                // A step that moves nothing, for its sums.
                _swarm.Move(sharedConsensus, new StepRule(Keep: 1, Kick: 0, IsIsotropic: false), _key, report);
                break;
            case PaperPhase.Step:
                Weigh(round, report, cancellation);
                if (SliceReport.TryConsensus([report.Numbers], _method.Settings.Alpha, _domains, _consensus))
                    _swarm.Move(_consensus, _rule, _key.With(round.Step), report);
                break;
            case PaperPhase.Weigh:
                Weigh(round, report, cancellation);
                break;
            case PaperPhase.Move:
                _swarm.Move(sharedConsensus, _rule, _key.With(round.Step), report);
                break;
            case PaperPhase.Assess:
                return _slice.Index == 0 ? Assess(round.Check!, report.Residual, cancellation) : [];
        }

        return report.Numbers;
    }

    private double[] Assess(CheckRound check, double residual, CancellationToken cancellation)
    {
        var report = AssessReport.Empty(_player.Dimension);
        report.Residual = residual;
        _method.Verifier.Play(check, _slice.Player, new CheckReport(report.Check), cancellation);
        return report.Numbers;
    }

    private void Weigh(PaperRound round, SliceReport report, CancellationToken cancellation) =>
        _swarm.Weigh(round.AtMeans!.ProblemOf(_slice.Player, cancellation), _method.Settings.Alpha, report);
}
