using Cbo.Games;
using Cbo.Solving;
using Cbo.Swarms;
using Cbo.Verification;

namespace Cbo.Adaptive;

/// <summary>
/// The method that needs no tuning. In each round every player's swarm contracts on its reply to a trial profile, and
/// the exchange picks the next trial from those consensus points. Swarms last for one round, so players keep no state.
/// </summary>
internal sealed class AdaptiveMethod : IMethod
{
    public AdaptiveMethod(Game game, SolverSettings settings)
    {
        (Game, Settings, Regions) = (game, settings, Region.AllOf(game));
        SharedCount = game.Constraints.Count(constraint => constraint.Owner is null);
        Verifier = new Verifier(game, Regions, settings);
    }

    public Game Game { get; }

    public SolverSettings Settings { get; }

    public Region[] Regions { get; }

    public int SharedCount { get; }

    public Verifier Verifier { get; }

    public int PartCount => Game.Players.Count;

    public long StateBytes(int part) => 0;

    public IExchange CreateExchange() => new AdaptiveExchange(this);

    public IPlayer CreatePlayer(int part) => new StatelessPlayer(round => round switch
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
            AdaptivePhase.Survey => new SurveyRound(this, call.Points[0][..Regions.Length], key),
            _ => Verifier.Open(call.Points[0][..Regions.Length], call.Attempt, searches: call.Phase == AdaptivePhase.Check),
        };
    }
}
