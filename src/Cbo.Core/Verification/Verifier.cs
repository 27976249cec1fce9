using Cbo.Games;
using Cbo.Lanes;
using Cbo.Solving;
using Cbo.Swarms;

namespace Cbo.Verification;

internal sealed record CheckRound(double[] Profile, Situation Situation, long Attempt);

/// <summary>The last round of a run: each player evaluates its objective at the answer.</summary>
internal sealed class Verifier(Game game, Region[] regions, SolverSettings settings)
{
    public Region[] Regions => regions;

    public SolverSettings Settings => settings;

    public CheckRound Open(double[] profile, long attempt) => new(profile, game.At(profile), attempt);

    public double[] Play(CheckRound round, int player)
    {
        var problem = round.Situation.ProblemOf(player);
        Span<Block> cost = [Block.Zero];
        problem.Evaluate(Points.Repeat(round.Profile.AsSpan(game.Players[player].Offset, game.Players[player].Dimension)), cost);
        return [(cost[0][0] + problem.CostOffset) * (game.Players[player].Maximizes ? -1 : 1)];
    }

    public ProfileCheck Read(double[] profile, IReadOnlyList<double[]> reports) =>
        new(Verdict.Unverified, null, reports.Count, [.. game.Players.Select((player, i) => game.AnswerOf(player, profile, reports[i][0], null))]);
}

internal sealed record ProfileCheck(Verdict Verdict, string? Reason, long Evaluations, PlayerAnswer[] Players)
{
    public Answer ToAnswer() => new(Players, []);
}
