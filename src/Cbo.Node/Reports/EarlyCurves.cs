using Cbo.Model;
using Cbo.Solving;
using Cbo.Stages;

namespace Cbo.Node.Reports;

/// <summary>Curves along the first stage's variables, with the later movers' answer to each point.</summary>
internal sealed class EarlyCurves
{
    private readonly StageLayout _layout;
    private readonly CurveSampler _sampler;

    public EarlyCurves(GameModel game, Answer answer, SolverSettings settings, CancellationToken cancellation)
    {
        double[] profile = [.. answer.Players.SelectMany(player => player.Strategy)];
        _layout = new StageLayout(game);
        var early = new EarlyGame(_layout, new LaterGame(_layout, settings, profile, cancellation), profile, cancellation);
        var players = Array.ConvertAll(_layout.EarlyPlayers, player => EarlyPartOf(answer.Players[player], IndexesOf(player)));
        _sampler = new CurveSampler(early, new Answer(players, []), triesInfeasible: false, cancellation);
    }

    /// <param name="index">Among all of the player's variables.</param>
    public ObjectiveCurve CurveOf(int player, int index) =>
        _sampler.CurveOf(_layout.EarlyPlayers.IndexOf(player), IndexesOf(player).IndexOf(index)) with { Position = player };

    private static PlayerAnswer EarlyPartOf(PlayerAnswer player, List<int> indexes) => new(
        player.Name, indexes.ConvertAll(k => player.Variables[k]), indexes.ConvertAll(k => player.Strategy[k]), player.Objective,
        player.Check is { } check ? check with { BestMove = indexes.ConvertAll(k => check.BestMove[k]) } : null);

    private List<int> IndexesOf(int player) =>
        [.. _layout.VariablesOf(player, stage: 1).Select(k => k - _layout.Game.Players[player].Offset)];
}
