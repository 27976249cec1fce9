using Cbo.Lanes;
using Cbo.Search;
using Cbo.Verification;

namespace Cbo.Mixed;

/// <summary>A player's best pure moves against the others' mixtures, and what it would gain by them.</summary>
internal sealed class MixedReply
{
    // With more atoms than this, they stand for a density, and a descent from each would tell nothing new.
    private const int MostDescents = 16;
    private const double DescentRadius = 1e-3;

    // As a share of the ranges: how far apart rounding can leave two descents into one smooth optimum.
    private const double SameOptimum = 1e-7;

    // Payoffs far from the atoms count in the range only so far, since bounds may be as generous as the user likes.
    private const double MostWidening = 4;

    private static readonly MultistartOptions Options = new(Passes: 1, Samples: 1024, Basins: 4, WideRestarts: 0);

    private readonly MixedPlayer _player;

    /// <param name="jumpStarts">From how many of the best moves the jumps are searched.</param>
    public MixedReply(MixedPlayer player, int jumpStarts, NoiseKey key)
    {
        var (own, subproblem) = (player.Own, player.Subproblem);
        _player = player;
        Cost = player.CostsOf(own.Moves).Zip(own.Probabilities, (cost, probability) => cost * probability).Sum();

        var atoms = player.Try(own.Moves);
        List<Move> moves = [.. GlobalSearch.Run(subproblem, atoms.MinBy(atom => atom.Cost), Options, key).Minima];
        var random = new RandomSequence(key.With(-1));
        moves.AddRange(atoms.Take(own.Count <= MostDescents && subproblem.HasContinuous ? own.Count : 0).Select(Descend));
        if (ExactPoints.MayExist(player.Problem) && subproblem.HasContinuous)
        {
            Move[] starts = [.. moves.Concat(atoms).OrderBy(move => move.Cost).Take(subproblem.Dimension == 1 ? 1 : jumpStarts)];
            moves.AddRange(starts.Select(new JumpSearch(player, starts[0].Point).From));
        }

        moves = [.. moves.OrderBy(move => move.Cost)];
        Moves = [.. moves.Where((move, rank) => moves.Take(rank).All(better => !AreSame(better.Point, move.Point)))];

        bool AreSame(double[] one, double[] other) =>
            player.Distance(one, other) <= SameOptimum && !player.DifferInDiscrete(one, other);

        Move Descend(Move atom) => subproblem.HasDiscrete
            ? subproblem.InContinuous(atom.Point, (part, start) => LocalSearch.From(part, start, DescentRadius, 1, random))
            : LocalSearch.From(player.Around(atom.Point), atom, DescentRadius, 1, random);
    }

    /// <summary>The expected cost of the player's own mixture.</summary>
    public double Cost { get; }

    /// <summary>Local optima, the best first.</summary>
    public Move[] Moves { get; }

    public double GainOf(Move move) => !double.IsFinite(Cost) ? move.IsAdmissible ? double.PositiveInfinity : double.NaN
        : move.IsAdmissible ? Math.Max(0, Cost - move.Cost)
        : 0;

    /// <summary>Judges the player by this move: its gain may be the tolerance times the range of the player's payoffs.</summary>
    public PlayerOutcome Judge(Move best)
    {
        var (problem, outcome) = (_player.Problem, new PlayerOutcome(best.Point.Length));
        var report = outcome.Report;

        // Adding zero turns a negative zero into a plain one.
        report.Objective = 0 + ((Cost + problem.CostOffset) * (_player.Game.Players[_player.Index].Maximizes ? -1 : 1));
        (report.Regret, report.RegretBound) = (GainOf(best), double.NaN);
        best.Point.CopyTo(report.BestMove);
        var near = problem.RangeOver([.. _player.Own.Moves, .. _player.Feasible(Probes(best.Point))]);
        outcome.Range = Math.Clamp(_player.WideRange(), near, MostWidening * near);
        outcome.Rounding = Move.ClearDifference(Cost);
        report.Outcome = !double.IsFinite(Cost) ? CheckOutcome.Undefined
            : report.Regret <= (_player.Settings.Tolerance * outcome.Range) + outcome.Rounding ? CheckOutcome.NoGain
            : CheckOutcome.WouldMove;
        return outcome;
    }

    /// <summary>Moves near the atoms, which show what is at stake where the atoms all pay the same.</summary>
    private List<double[]> Probes(double[] best)
    {
        var (mode, domains) = (_player.Own.Mode, _player.Domains);
        List<double[]> probes = [[.. best.Select((value, k) => Math.Clamp(value, domains[k].From, domains[k].To))]];
        for (var k = 0; k < mode.Length; k++)
            probes.AddRange(Shifted(k, 1), Shifted(k, -1));
        return probes;

        double[] Shifted(int k, int side) =>
        [
            .. mode[..k],
            domains[k].IsDiscrete ? domains[k].Step(mode[k], side) : mode[k] + (side * domains[k].Reach(mode[k]) / 2),
            .. mode[(k + 1)..],
        ];
    }
}
