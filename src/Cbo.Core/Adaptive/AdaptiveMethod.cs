using Cbo.Lanes;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Solving;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>
/// The method that needs no tuning. In each round every player's swarm contracts on its reply to a trial profile, and
/// the coordinator picks the next trial from those consensus points. Swarms last for one round, so players keep no state.
/// </summary>
internal sealed class AdaptiveMethod : IMethod
{
    public AdaptiveMethod(GameModel game, SolverSettings settings)
    {
        (Game, Settings, Domains) = (game, settings, Domain.AllOf(game));
        SharedCount = game.Constraints.Count(constraint => constraint.Owner is null);
        Verifier = new Verifier(game, Domains, settings);
    }

    public GameModel Game { get; }

    public SolverSettings Settings { get; }

    public Domain[] Domains { get; }

    public int SharedCount { get; }

    public Verifier Verifier { get; }

    public int PartCount => Game.Players.Count;

    public long StateBytes(int part) => 0;

    public ICoordinator CreateCoordinator() => new AdaptiveCoordinator(this);

    public IRoundPart CreatePart(int part) => new StatelessPart(round => round switch
    {
        ReplyRound replies => replies.Play(part),
        SurveyRound survey => survey.Play(part),
        _ => Verifier.Play((CheckRound)round, part),
    });

    public IRound Open(double[] broadcast)
    {
        var call = Call.Decode(broadcast);
        var key = NoisePurpose.Replies.Key(Settings.Seed).With(call.Round);
        return call.Phase switch
        {
            AdaptivePhase.Reply => new ReplyRound(this, call, key),
            AdaptivePhase.Survey => new SurveyRound(this, call.Points[0][..Domains.Length], key),
            _ => Verifier.Open(call.Points[0][..Domains.Length], call.Attempt, searches: call.Phase == AdaptivePhase.Check),
        };
    }
}
