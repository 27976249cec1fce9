using Cbo.Model;
using Cbo.Rounds;
using Cbo.Verification;

namespace Cbo.Paper;

internal enum PaperPhase
{
    /// <summary>Draw the first swarms.</summary>
    Scatter,

    /// <summary>A whole step: weigh against the rivals' means, then move.</summary>
    Step,

    /// <summary>The first half of a step, where swarms are sliced and only the coordinator can form a consensus.</summary>
    Weigh,

    /// <summary>The second half.</summary>
    Move,

    /// <summary>Evaluate, and unless told otherwise verify, the last consensus points.</summary>
    Assess,
}

/// <summary>An opened broadcast of the paper's method.</summary>
internal sealed class PaperRound : IRound
{
    private const int Header = 3;

    private readonly double[] _broadcast;

    public PaperRound(PaperMethod method, double[] broadcast)
    {
        _broadcast = broadcast;
        var game = method.Game;
        var size = game.Variables.Count;
        if (Phase is PaperPhase.Step or PaperPhase.Weigh)
            AtMeans = game.At(broadcast.AsSpan(Header + size, size));
        if (WantsResidual)
            AtConsensus = game.At(Consensus);
        if (Phase == PaperPhase.Assess)
            Check = method.Verifier.Open(Consensus.ToArray(), attempt: 0, searches: method.Settings.Verify);
    }

    public PaperPhase Phase => (PaperPhase)_broadcast[0];

    /// <summary>Steps finished before this round.</summary>
    public long Step => (long)_broadcast[1];

    /// <summary>The latest consensus points, as a profile.</summary>
    public ReadOnlySpan<double> Consensus => _broadcast.AsSpan(Header, (_broadcast.Length - Header) / 2);

    public EvaluatedProfile? AtMeans { get; }

    /// <summary>Set when the coordinator wants the residual.</summary>
    public EvaluatedProfile? AtConsensus { get; }

    public CheckRound? Check { get; }

    private bool WantsResidual => _broadcast[2] != 0;

    public static double[] Encode(PaperPhase phase, long step, bool wantsResidual, double[] consensus, double[] means) =>
        [(int)phase, step, wantsResidual ? 1 : 0, .. consensus, .. means];
}
