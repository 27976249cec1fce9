using Cbo.Lanes;
using Cbo.Model;
using Cbo.Proofs;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>
/// The method that needs no tuning: it tries one search after another until a check passes. All state is the
/// coordinator's, and <see cref="AdaptiveCoordinator"/> has the main loop. The players only answer its requests.
/// </summary>
internal sealed class AdaptiveMethod : IMethod
{
    private readonly Lazy<JointGame?> _joint;

    public AdaptiveMethod(GameModel game, SolverSettings settings)
    {
        (Game, Settings, Domains) = (game, settings, Domain.AllOf(game));
        SharedCount = game.Constraints.TakeWhile(constraint => constraint.Owner is null).Count();
        Verifier = new Verifier(game, Domains, settings);
        _joint = new(() => Verifier.Conditions is null ? null : JointGame.Of(game, Domains));
    }

    public GameModel Game { get; }

    public SolverSettings Settings { get; }

    public Domain[] Domains { get; }

    /// <summary>How many constraints are shared, and so how many prices follow the profile in a point.</summary>
    public int SharedCount { get; }

    public Verifier Verifier { get; }

    /// <summary>The game in the form that an <see cref="ExclusionProof"/> needs, or null if it has none.</summary>
    public JointGame? Joint => _joint.Value;

    public PlayerPartition Partition => Verifier.Partition;

    public int PartCount => Partition.PartCount;

    public int PlayerCount => Partition.PlayerCount;

    public long MostRounds => SearchLimits.Rounds;

    public long WorkingBytes => Game.WorkingBytes();

    public Func<Range, IExcerpt>? Excerpts => AdaptiveExcerpt.MakerFor(this);

    public long StateBytes(int part) => 0;

    public ICoordinator CreateCoordinator() => new AdaptiveCoordinator(this);

    public IRoundPart CreatePart(int part) => new StatelessPart(part);

    public IRound Open(double[] broadcast)
    {
        var (request, round) = RoundRequest.Decode(broadcast);
        return request.Open(this, KeyOf(round));
    }

    /// <summary>A round's own noise.</summary>
    public NoiseKey KeyOf(long round) => NoisePurpose.Replies.Key(Settings.Seed).With(round);

    /// <summary>A point without its prices.</summary>
    public double[] ProfileOf(double[] point) => SharedCount == 0 ? point : point[..Domains.Length];
}
