using Cbo.Games;
using Cbo.Solving;
using Cbo.Swarms;
using Cbo.Verification;

namespace Cbo.Adaptive;

internal enum AdaptivePhase
{
    /// <summary>Measure the <see cref="Gauge"/> where an attempt starts.</summary>
    Survey,

    Reply,

    /// <summary>Verify the profile where the attempt ended.</summary>
    Check,

    /// <summary>Only evaluate it, because the user wants no verification.</summary>
    Assess,
}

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

    /// <summary>A broadcast is a header, and then a list of arrays, each behind its length.</summary>
    public static double[] Encode(AdaptivePhase phase, int attempt, long round, Gauge gauge, IEnumerable<double[]> points)
    {
        List<double> numbers = [(int)phase, attempt, round];
        foreach (var array in points.Prepend(gauge.Stiffness).Prepend(gauge.Stakes).Prepend(gauge.Units))
        {
            numbers.Add(array.Length);
            numbers.AddRange(array);
        }

        return [.. numbers];
    }

    public IRound Open(double[] broadcast)
    {
        var (phase, attempt) = ((AdaptivePhase)broadcast[0], (int)broadcast[1]);
        var key = NoisePurpose.Replies.Key(Settings.Seed).With((long)broadcast[2]);
        var arrays = new List<double[]>();
        for (var at = 3; at < broadcast.Length; at += 1 + arrays[^1].Length)
            arrays.Add(broadcast.AsSpan(at + 1, (int)broadcast[at]).ToArray());

        var points = arrays[3..];
        return phase switch
        {
            AdaptivePhase.Reply => new ReplyRound(this, attempt, key, new Gauge(arrays[0], arrays[1], arrays[2]), points),
            AdaptivePhase.Survey => new SurveyRound(this, points[0][..Regions.Length], key),
            _ => Verifier.Open(points[0][..Regions.Length], attempt, searches: phase == AdaptivePhase.Check),
        };
    }
}
