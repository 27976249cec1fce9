using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Solving;

namespace Cbo.Verification;

/// <summary>
/// The round that decides a verdict, whatever found the profile: each player searches its whole feasible set for a
/// better move against the others' strategies.
/// </summary>
internal sealed class Verifier(GameModel game, Domain[] domains, SolverSettings settings)
{
    /// <summary>Beyond where any method may go, so that a player that has run off always finds further to run.</summary>
    private const double Horizon = 1e18;

    /// <summary>A constraint binds if its slack is below this share of its right-hand side.</summary>
    private const double Binding = 1e-10;

    private const int SmallGame = 64;

    // Small games can afford a far finer search than the least that any player gets.
    private readonly Effort _effort = game.Variables.Count switch
    {
        <= SmallGame => new(Passes: 3, Samples: 4096, Basins: 8, WideSwarms: 4),
        <= 4096 => new(Passes: 2, Samples: 2048, Basins: 4, WideSwarms: 2),
        _ => new(Passes: 2, Samples: 512, Basins: 4, WideSwarms: 1),
    };

    /// <param name="attempt">Gives each check in a run its own noise.</param>
    public CheckRound Open(double[] profile, long attempt, bool searches) =>
        new(game, domains, profile, NoisePurpose.Verification.Key(settings.Seed).With(attempt), searches);

    public double[] Play(CheckRound round, int index)
    {
        var player = game.Players[index];
        var problem = round.Evaluated.ProblemOf(index);
        var home = round.Profile[player.Offset..(player.Offset + player.Dimension)];
        Span<Block> costs = [Block.Zero];
        problem.Evaluate(Points.Repeat(home), costs);
        var current = new Move(home, costs[0][0]);
        var objective = 0 + ((current.Cost + problem.CostOffset) * (player.Maximizes ? -1 : 1));
        if (!round.Searches)
            return PlayerReport.Encode(Finding.NotSearched, objective, double.NaN, spent: (1, 1), home);

        var ownDomains = domains.AsSpan(player.Offset, player.Dimension);
        var landscape = new Landscape(problem, ownDomains, home, Horizon, ConstraintsOf(problem, round));
        var search = new GlobalSearch(landscape, landscape.Try(home), _effort, round.Key.With(index));
        var allowance = new Allowance(landscape, round, index, current, settings.Tolerance);
        var runaway = new Runaway(landscape, ownDomains.ToArray());
        var (finding, regret, move) = Judge(search, current, allowance, runaway);
        if (finding == Finding.Content && game.Variables.Count <= SmallGame)
        {
            search.Comb(CombPasses(landscape, current), _effort.Samples);
            (finding, regret, move) = Judge(search, current, allowance, runaway);
        }

        return PlayerReport.Encode(finding, objective, regret, (landscape.Evaluations, landscape.Work), move.Point);
    }

    /// <param name="reports">One for each player.</param>
    public ProfileCheck Read(double[] profile, IEnumerable<double[]> reports) =>
        new(game, Open(profile, attempt: 0, searches: false), [.. reports.SelectMany(report => report)]);

    /// <summary>
    /// Every minimum is judged, not only the lowest: a distant one whose gain is mere rounding must not hide a
    /// smaller gain that is real.
    /// </summary>
    private static (Finding Finding, double Regret, Move Move) Judge(
        GlobalSearch search, Move current, Allowance allowance, Runaway runaway)
    {
        if (!double.IsFinite(current.Cost))
            return (Finding.Undefined, search.Best.IsPlayable ? double.PositiveInfinity : double.NaN, search.Best);

        (Finding Finding, double Regret, Move Move) content = (Finding.Content, 0, current);
        foreach (var move in search.Minima.Where(move => move.IsPlayable).OrderBy(move => move.Cost))
        {
            var gain = Math.Max(0, current.Cost - move.Cost);
            if (move.Cost <= current.Cost + Math.Abs(current.Cost / 2) && runaway.IsPole(move))
                return (Finding.Unbounded, double.PositiveInfinity, move);
            if (gain == 0)
                break;

            var rounding = allowance.Rounding(move);
            if (gain > rounding && !allowance.Covers(move, gain - rounding))
                return (runaway.IsAtHorizon(move) ? Finding.Unbounded : Finding.WouldMove, gain, move);

            // A gain that grows with the horizon has no size to report.
            if (gain > content.Regret && !runaway.IsAtHorizon(move) && (gain > rounding || move.Point == search.Minima[0].Point))
                content = (Finding.Content, gain, move);
        }

        return content;
    }

    /// <summary>A player on a plateau has nothing to lead it to a distant well, so it gets far more samples.</summary>
    private static int CombPasses(Landscape landscape, Move current)
    {
        var around = landscape.Along(current.Point, landscape.Scales, Vector512.Create(1, -1, 0.3, -0.3, 0.1, -0.1, 0.01, -0.01));
        var isOnPlateau = Vector512.EqualsAll(around, Vector512.Create(current.Cost));
        return landscape.HasConstraints ? 1 : (isOnPlateau ? 256 : 16) / Math.Max(2, landscape.Dimension);
    }

    /// <summary>A constraint that binds, or is broken within the tolerance, stays just where the profile has it.</summary>
    private HardConstraint[] ConstraintsOf(PlayerProblem problem, CheckRound round) =>
        [.. problem.Constraints.ToArray().Select((constraint, slot) =>
        {
            var (excess, right) = round.Evaluated.ValueOf(constraint);
            var isEquality = game.Constraints[constraint].IsEquality;
            var target = round.Violation(constraint) > 0 ? 0 : isEquality || excess > -Binding * Math.Abs(right) ? excess : 0;
            return new HardConstraint(slot, isEquality, target, right);
        })];
}
