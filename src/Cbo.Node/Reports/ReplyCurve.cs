using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Node.Reports;

/// <param name="Reply">NaN where the player has no feasible move, or no best one.</param>
internal readonly record struct ReplyPoint(double Rival, double Reply);

/// <summary>In a game of two players with one variable each, one player's best reply to each move of the other.</summary>
/// <param name="Range">What is drawn of the player's own variable.</param>
/// <param name="Pieces">The curve, cut wherever the reply jumps or is missing.</param>
internal sealed record ReplyCurve(int Player, (double From, double To) Range, List<List<ReplyPoint>> Pieces)
{
    private const int EvenSteps = 80;

    // A gap of this share of the picture is halved until it closes or, this many halvings on, is narrower than a pixel: a jump.
    private const double Gap = 0.03;
    private const int Halvings = 6;

    // Bounds the work on a reply that jumps everywhere, as an indifferent player's does.
    private const int MostReplies = 8 * EvenSteps;

    // A reply this many ranges away is running off.
    private const double Horizon = 1e3;

    // About as fine as the picture, since the user's own code may be paying for each sample.
    private static readonly MultistartOptions Search = new(Passes: 1, Samples: 128, Basins: 2, WideRestarts: 0);

    /// <summary>Both players' curves, or none for any other kind of game. One who moves first replies to nothing.</summary>
    public static List<ReplyCurve> AllOf(GameModel game, Solution solution, CancellationToken cancellation)
    {
        if (game.HasStages || game.Players is not [{ Dimension: 1 }, { Dimension: 1 }])
            return [];
        var domains = Domain.AllOf(game);
        Answer[] marked = [solution.Answer, .. solution.Equilibria ?? []];
        (double From, double To)[] ranges = [.. domains.Select((domain, player) => CurveSampler.RangeAround(
            domain,
            marked.Min(answer => answer.Players[player].Strategy[0]),
            marked.Max(answer => answer.Players[player].Strategy[0])))];
        return [Of(0), Of(1)];

        ReplyCurve Of(int player)
        {
            var (own, rival) = (ranges[player], ranges[1 - player]);
            var start = solution.Answer.Players[player].Strategy[0];
            return new(player, own, domains[1 - player].IsDiscrete
                ? [.. Steps(rival).Select(domains[1 - player].Clamp).Distinct().Select(move => new List<ReplyPoint> { At(move) })]
                : Trace(rival, domains[player].IsDiscrete ? 0 : Gap * (own.To - own.From), At));

            ReplyPoint At(double move)
            {
                // Starting from the last reply keeps an indifferent player's curve in one place.
                var reply = Reply(game, domains[player], player, player == 0 ? [start, move] : [move, start], cancellation);
                start = double.IsNaN(reply) ? start : reply;
                return new(move, reply);
            }
        }
    }

    private static IEnumerable<double> Steps((double From, double To) range) => Enumerable.Range(0, EvenSteps + 1)
        .Select(step => Math.Clamp(double.Lerp(range.From, range.To, (double)step / EvenSteps), range.From, range.To));

    private static List<List<ReplyPoint>> Trace((double From, double To) range, double gap, Func<double, ReplyPoint> replyTo)
    {
        var (pieces, last, replies) = (new List<List<ReplyPoint>>(), new ReplyPoint(range.From, double.NaN), 0);
        foreach (var rival in Steps(range))
            Extend(At(rival), rival == range.From ? 0 : Halvings);
        return pieces;

        ReplyPoint At(double rival)
        {
            replies++;
            return replyTo(rival);
        }

        void Extend(ReplyPoint next, int halvings)
        {
            var joins = Math.Abs(next.Reply - last.Reply) <= gap || (double.IsNaN(next.Reply) && double.IsNaN(last.Reply));
            if (!joins && halvings > 0 && replies < MostReplies)
            {
                Extend(At((last.Rival / 2) + (next.Rival / 2)), halvings - 1);
                Extend(next, halvings - 1);
                return;
            }

            last = next;
            if (double.IsNaN(next.Reply))
                return;
            if (!joins)
                pieces.Add([]);
            pieces[^1].Add(next);
        }
    }

    private static double Reply(GameModel game, Domain domain, int player, double[] profile, CancellationToken cancellation)
    {
        var evaluated = game.At(profile);
        var problem = evaluated.ProblemOf(player, cancellation);
        HardConstraint[] constraints = [.. problem.Constraints.ToArray().Select((each, slot) =>
            new HardConstraint(slot, game.Constraints[each].IsEquality, Target: 0, evaluated.ValueOf(each).Right))];
        var subproblem = new Subproblem(problem, [domain], [profile[player]], Horizon, constraints);
        var best = GlobalSearch.Run(subproblem, subproblem.Try([profile[player]]), Search, NoisePurpose.Replies.Key(0)).Best;
        var (reply, reach) = (best.Point[0], subproblem.Domains[0]);
        var runsOff = (reply == reach.Min && reply != domain.Min) || (reply == reach.Max && reply != domain.Max);
        return best.IsAdmissible && !runsOff ? reply : double.NaN;
    }
}
