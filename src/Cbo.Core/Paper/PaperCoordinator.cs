using System.Runtime.CompilerServices;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;

namespace Cbo.Paper;

/// <summary>Gathers the slices' sums into means and consensus points, and keeps the record of the run.</summary>
internal sealed class PaperCoordinator : ICoordinator
{
    // Costs overflow long before positions do. Once the swarms have spread or moved this much, that is divergence.
    private const double DivergedGrowth = 100;

    private readonly PaperMethod _method;
    private readonly GameModel _game;
    private readonly double[] _known;
    private readonly double[] _means;
    private readonly double[] _consensus;
    private readonly double[][] _reports;
    private readonly History _history = new();
    private PaperPhase _phase;
    private long _step;
    private Moments _moments;
    private double _firstSize;

    public PaperCoordinator(PaperMethod method)
    {
        (_method, _game) = (method, method.Game);
        _known = [.. _game.Variables.Select(variable => variable.Equilibrium ?? double.NaN)];
        _consensus = [.. method.Domains.Select((domain, k) => domain.Clamp(_game.Variables[k].Start ?? domain.Middle))];
        _means = new double[_consensus.Length];
        _reports = new double[method.PartCount][];
        Broadcast = Encode();
    }

    public double[] Broadcast { get; private set; }

    public Solution? Solution { get; private set; }

    public Progress Progress => new(_step, _method.Settings.Steps, _history.Latest);

    // A step's row waits for its residual, which the players measure in the following round.
    private bool WantsResidual => _phase == PaperPhase.Assess
        || (_method.MeasuresResidual && _phase is PaperPhase.Step or PaperPhase.Weigh && _step > 0 && _history.Keeps(_step));

    private long SwarmEvaluations => _step * _method.Settings.Particles * _game.Players.Count;

    public void Accept(IReadOnlyList<double[]> reports, CancellationToken cancellation)
    {
        for (var part = 0; part < _reports.Length; part++)
            _reports[part] = reports[part];

        if (_phase == PaperPhase.Assess)
            Conclude(cancellation);
        else if (_phase is PaperPhase.Scatter or PaperPhase.Move || TakeWeights())
            Advance();
        Broadcast = Encode();
    }

    public void StopAtTimeLimit()
    {
        var evaluation = _method.Verifier.Evaluate(_consensus);
        if (_step > 0)
            RecordUnlessDone();

        // This method has no test of convergence. Without a check, fewer steps claim no more than all of them would.
        var (verdict, reason) =
            _method.Settings.Verify ? (Verdict.NotFound, evaluation.ReasonAtTimeLimit) : (Verdict.Unverified, null);
        Finish(verdict, evaluation.ToAnswer(), evaluation.Evaluations, reason, StopReason.TimeLimit);
    }

    public void Save(Stream stream) => Sync(Archive.Saving(stream));

    public void Load(Stream stream)
    {
        Sync(Archive.Loading(stream));
        Broadcast = Encode();
    }

    private double[] Encode() => PaperRound.Encode(_phase, _step, WantsResidual, _consensus, _means);

    private void Advance()
    {
        if (_phase == PaperPhase.Weigh)
        {
            _phase = PaperPhase.Move;
            return;
        }

        TakeMoments();
        if (_phase == PaperPhase.Scatter)
            _firstSize = _moments.Size;
        else
            _step++;

        if (!double.IsFinite(_moments.Size))
            Diverge();
        else if (_step == _method.Settings.Steps)
            _phase = PaperPhase.Assess;
        else
            _phase = _method.Layout.IsSliced ? PaperPhase.Weigh : PaperPhase.Step;
    }

    /// <summary>False if the run ended here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TakeWeights()
    {
        var residual = WantsResidual ? 0 : double.NaN;
        foreach (var report in _reports)
            residual += new SliceReport(report).Residual;
        Record(residual, regret: double.NaN);

        for (var index = 0; index < _game.Players.Count; index++)
        {
            var player = _game.Players[index];
            var domains = _method.Domains.AsSpan(player.Offset, player.Dimension);
            var consensus = _consensus.AsSpan(player.Offset, player.Dimension);
            if (SliceReport.TryConsensus(SlicesOf(index), _method.Settings.Alpha, domains, consensus))
                continue;
            if (_moments.Size <= DivergedGrowth * _firstSize)
                throw new RunFailedException(NoFiniteCost(player));
            Diverge();
            return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeMoments()
    {
        double variance = 0, spread = 0, size = 0, particles = _method.Settings.Particles;
        for (var index = 0; index < _game.Players.Count; index++)
        {
            var player = _game.Players[index];
            for (int own = 0, k = player.Offset; own < player.Dimension; own++, k++)
            {
                double gap = 0, square = 0;
                foreach (var slice in SlicesOf(index))
                    (gap, square) = (gap + new SliceReport(slice).Gaps[own], square + new SliceReport(slice).SquaredGaps[own]);
                (gap, square) = (gap / particles, square / particles);

                _means[k] = _method.Domains[k].Clamp(_consensus[k] + gap);
                var scatter = Math.Max(0, square - (gap * gap));
                var (error, travel) = (_consensus[k] - _known[k] + gap, _means[k] - _method.Domains[k].Middle);
                spread += scatter;
                variance += scatter + (error * error);
                size += scatter + (travel * travel);
            }
        }

        _moments = new Moments(variance, spread, size);
    }

    private void Conclude(CancellationToken cancellation)
    {
        var reports = Enumerable.Range(0, _game.Players.Count).Select(player => new AssessReport(SlicesOf(player)[0])).ToArray();
        var check = _method.Verifier.Read(_consensus, [.. reports.Select(report => report.Check.ToArray())], cancellation);
        var answer = check.ToAnswer();
        Record(reports.Sum(report => report.Residual), answer.Regret ?? double.NaN);
        Finish(check.Verdict, answer, check.Evaluations, check.Reason, StopReason.StepLimit);
    }

    private void Diverge()
    {
        RecordUnlessDone();
        var players = _game.Players.Select(player => _game.AnswerOf(player, _consensus, double.NaN, check: null));
        var reason = $"The swarms overflowed at step {_step}. Lower sigma or dt, or bound the variables.";
        Finish(Verdict.Diverged, new Answer([.. players], []), evaluations: 0, reason, StopReason.Diverged);
    }

    private void Finish(Verdict verdict, Answer answer, long evaluations, string? reason, StopReason stopped) =>
        Solution = new Solution(verdict, answer, _step, SwarmEvaluations + evaluations, Fingerprint.Of(answer))
        {
            Reason = reason,
            Search = SearchKind.Consensus,
            Stopped = stopped,
            Variance = _history.Latest?.Variance,
            History = _history.ToRows(),
        };

    private void RecordUnlessDone()
    {
        if (_history.Latest?.Round != _step)
            Record(residual: double.NaN, regret: double.NaN);
    }

    private void Record(double residual, double regret) =>
        _history.Add(_step, _moments.Variance, residual, _moments.Spread, regret);

    private ReadOnlySpan<double[]> SlicesOf(int player) => new ReadOnlySpan<double[]>(_reports)[_method.Layout.PartsOf(player)];

    private string NoFiniteCost(Player player) =>
        $"No particle of {player.Name} has a finite objective in step {_step + 1}. "
        + $"Its swarm is around {_game.Describe(_means, player)}, and all the means are {_game.Describe(_means)}. "
        + "Give min, max or search values between which the objective is defined.";

    private void Sync(Archive archive)
    {
        archive.Value(ref _phase);
        archive.Value(ref _step);
        archive.Value(ref _moments);
        archive.Value(ref _firstSize);

        // Version 0.1 kept a flag for the time limit here, and its checkpoints must still load.
        archive.Scalar<bool>(false);
        archive.Values(_means.AsSpan());
        archive.Values(_consensus.AsSpan());
        _history.Sync(archive);
    }

    /// <param name="Size">The particles' mean squared distance from the middle of the search ranges.</param>
    private readonly record struct Moments(double Variance, double Spread, double Size);
}
