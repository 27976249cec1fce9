using Cbo.Lanes;
using Cbo.Rounds;

namespace Cbo.Mixed;

/// <summary>
/// A round after the search for a pure equilibrium. Each part replies and checks for its own players. The first also solves the
/// finite games, so that their tables, which may be huge, never travel and never hold up the coordinator.
/// </summary>
internal sealed class MixedRound(MixedMethod method, MixedRequest request) : IStatelessRound
{
    private const int JumpStarts = 2;

    private NoiseKey Key => (request.Step == MixedStep.Check ? NoisePurpose.Verification : NoisePurpose.Replies)
        .Key(method.Settings.Seed).With(request.Round);

    public double[] Play(int part, CancellationToken cancellation)
    {
        var report = new MixedMessage(new double[3], [], []);
        if (request.Step is MixedStep.Reply or MixedStep.Check)
        {
            for (var (player, end) = method.Verifier.Partition.PlayersOf(part); player < end; player++)
                Judge(player, report, cancellation);
        }
        else if (part == 0)
        {
            var subgame = new Subgame(method, cancellation);
            if (request.Step == MixedStep.Enumerate)
                Enumerate(subgame, report, cancellation);
            else
                Solve(subgame, report, cancellation);
            Count(report, subgame.Evaluations, subgame.Work);
        }

        return report.Encode();
    }

    private static void Count(MixedMessage report, long evaluations, long work) =>
        (report.Scalars[0], report.Scalars[1]) = (report.Scalars[0] + evaluations, report.Scalars[1] + work);

    private void Enumerate(Subgame subgame, MixedMessage report, CancellationToken cancellation)
    {
        if (subgame.AllMoves(request.Profiles[0]) is not { } moves)
            return;
        var game = subgame.Tabulate(moves);
        if (game.UndefinedShares().Max() > 0
            || ExtremeEquilibria.Of(game, cancellation) is not { } equilibria)
            return;

        // One more than was asked for tells that the list is cut short.
        report.Scalars[2] = equilibria.HasContinuum ? 1 : 0;
        report.Mixtures.AddRange(equilibria.Probabilities.Take(method.Settings.Equilibria!.Value + 1).SelectMany(all =>
            moves.Select((own, player) => Mixture.Of(all.Skip(game.Offsets[player]).Zip(own.Moves)).Support)));
    }

    private void Solve(Subgame subgame, MixedMessage report, CancellationToken cancellation)
    {
        var given = request.Profiles[0];
        var candidates = request.Step == MixedStep.Start ? subgame.FirstCandidates(given, Key) : given;
        if (subgame.Solve(candidates, request.Ranges, request.Precision) is not var (solved, ranges))
            return;

        report.Mixtures.AddRange(solved);
        if (method.IsFinite)
            return;
        var refinement = new AtomRefinement(method, ranges, cancellation);
        report.Mixtures.AddRange(refinement.From([.. solved.Select(own => own.Support)]).SelectMany(proposal => proposal));
        Count(report, refinement.Evaluations, refinement.Work);
    }

    private void Judge(int index, MixedMessage report, CancellationToken cancellation)
    {
        var replies = new List<(MixedPlayer Player, MixedReply Reply)>();
        foreach (var profile in request.Profiles)
        {
            var player = new MixedPlayer(method, [.. profile.Select(own => own.Support)], index, cancellation);
            if (request.Step == MixedStep.Check)
            {
                report.Outcomes.Add(MixedCheck.Run(player, Key.With(index)));
                Count(report, player.Problem.Evaluations, player.Work);
                continue;
            }

            // Players share their random numbers, so that those who are alike get the same candidates.
            var reply = new MixedReply(player, JumpStarts, Key);
            report.Outcomes.Add(reply.Judge(reply.Moves[0]));
            replies.Add((player, reply));
        }

        if (replies.Count == 0)
            return;
        var promising = replies.Count > 1 && report.Outcomes[^1].Share < report.Outcomes[^replies.Count].Share
            ? replies[^1].Player.Own.Moves.Append(replies[^1].Reply.Moves[0].Point)
            : [];
        var (raw, outcome) = (replies[0], report.Outcomes[^replies.Count]);
        report.Mixtures.Add(Candidates.Next(raw.Player, raw.Reply, outcome, request.Profiles[0][index], promising, Key.With(-2)));
        replies.ForEach(each => Count(report, each.Player.Problem.Evaluations, each.Player.Work));
    }
}
