using Cbo.Lanes;
using Cbo.Mixed;
using Cbo.Model;
using Cbo.Solving;
using Block = System.Runtime.Intrinsics.Vector512<double>;

namespace Cbo.Node.Reports;

/// <param name="Objective">In the user's sense. NaN where it is undefined or was not asked for.</param>
internal readonly record struct CurvePoint(double Value, double Objective, bool IsFeasible)
{
    public bool IsUndefined => IsFeasible && double.IsNaN(Objective);
}

/// <summary>A player's objective along one of its variables, with the rivals held at the answer.</summary>
/// <param name="Samples">With the player's other variables at the answer.</param>
/// <param name="Deviating">With them at the best deviation, if the player would move them. Otherwise empty.</param>
internal sealed record ObjectiveCurve(
    PlayerAnswer Player, int Index, bool Maximizes, CurvePoint[] Samples, CurvePoint[] Deviating)
{
    /// <summary>The player's position in the game.</summary>
    public required int Position { get; init; }

    /// <summary>Whether the variable takes no values between the samples.</summary>
    public bool IsDiscrete { get; init; }
}

/// <summary>Samples curves through an answer, within the variables' bounds. Against mixtures, they are expectations.</summary>
/// <param name="triesInfeasible">A formula can be asked anywhere, while a simulation may rely on its constraints.</param>
internal sealed class CurveSampler(GameModel game, Answer answer, bool triesInfeasible, CancellationToken cancellation)
{
    private const int EvenSteps = 240, CloseSteps = 8, BlocksAtOnce = 1 << 16;

    // A range this much wider than the strategy was chosen to be safe, and would squeeze all that matters into one pixel.
    private const double Generous = 1000, Closer = 10;

    private readonly Domain[] _domains = Domain.AllOf(game);
    private readonly EvaluatedProfile _evaluated = game.At([.. answer.Players.SelectMany(LikeliestMove)]);

    private readonly Mixture[]? _mixtures = answer.IsMixed ? [.. answer.Players.Select(MixtureOf)] : null;

    public ObjectiveCurve CurveOf(int player, int index)
    {
        var (owner, played) = (game.Players[player], answer.Players[player] with
        {
            Strategy = LikeliestMove(answer.Players[player]),
        });
        var move = played.Check?.BestMove is { } best && best.All(double.IsFinite) ? best : played.Strategy;
        var values = ValuesAround(_domains[owner.Offset + index], played.Strategy[index], move[index]);
        var movesOthers = played.Check is { WouldMove: true }
            && move.Where((to, k) => k != index && to != played.Strategy[k]).Any();
        return new(played, index, owner.Maximizes, Through(played.Strategy), movesOthers ? Through(move) : [])
        {
            Position = player,
            IsDiscrete = _domains[owner.Offset + index].IsDiscrete,
        };

        CurvePoint[] Through(IReadOnlyList<double> anchor)
        {
            var problem = _evaluated.ProblemOf(player, cancellation);
            var blocks = Math.Max(1, BlocksAtOnce / Math.Max(owner.Dimension, problem.Constraints.Length));
            double[] point = [.. anchor.Select((value, k) => _domains[owner.Offset + k].Clamp(value))];
            var objective = _mixtures is null ? problem : new ExpectedProblem(game, _mixtures, player, cancellation);
            var moves = values.Select(value => (double[])[.. point[..index], value, .. point[(index + 1)..]]);
            return [.. moves.Chunk(blocks * Points.PerBlock).SelectMany(some => Measure(problem, objective, owner, index, some))];
        }
    }

    /// <summary>The part of a variable's range that is worth drawing, which holds both marks.</summary>
    public static (double From, double To) RangeAround(Domain domain, double played, double best)
    {
        var (from, to) = (domain.From, domain.To);
        var size = Math.Max(1, Math.Max(Math.Abs(played), Math.Abs(best)));
        if (domain.Width > Generous * size)
            (from, to) = (Math.Max(from, -Closer * size), Math.Min(to, Closer * size));

        var (low, high) = (Math.Min(played, best), Math.Max(played, best));

        // A mark at an open end needs room beyond it, or a peak would look like a slope.
        var margin = (Math.Max(to, high) - Math.Min(from, low)) / 2;
        (from, to) = (low <= from ? low - margin : from, high >= to ? high + margin : to);
        return (domain.Clamp(from), domain.Clamp(to));
    }

    private static Mixture MixtureOf(PlayerAnswer player) =>
        Mixture.Of(player.Mixture!.Select(atom => (atom.Probability, atom.Strategy.ToArray())));

    private static IReadOnlyList<double> LikeliestMove(PlayerAnswer player) =>
        player.Mixture?.MaxBy(atom => atom.Probability)?.Strategy ?? player.Strategy;

    /// <summary>Even steps, and ever finer ones towards the two marks, so that a narrow well at either shows.</summary>
    private static double[] ValuesAround(Domain domain, double played, double best)
    {
        var ((from, to), low, high) = (RangeAround(domain, played, best), Math.Min(played, best), Math.Max(played, best));
        var step = (to - from) / EvenSteps;
        var even = Enumerable.Range(0, EvenSteps).Select(i => from + (i * step)).Append(to);
        var close = Enumerable.Range(0, CloseSteps).Select(i => step / Math.Pow(3, i))
            .SelectMany(distance => new[] { low - distance, low + distance, high - distance, high + distance });
        var values = even.Concat(close).Append(low).Append(high).Where(value => value >= from && value <= to);
        return [.. values.Select(domain.Clamp).Distinct().Order()];
    }

    private CurvePoint[] Measure(PlayerProblem problem, PlayerProblem objective, Player owner, int index, double[][] moves)
    {
        var feasible = Feasibility(problem, Points.Of(moves), moves.Length);
        var asked = moves.Where((_, i) => triesInfeasible || feasible[i]).ToArray();
        var costs = new Block[Points.BlocksFor(asked.Length)];
        if (asked.Length > 0)
            objective.Evaluate(Points.Of(asked), costs);

        var samples = new CurvePoint[moves.Length];
        for (int i = 0, next = 0; i < moves.Length; i++)
        {
            var cost = triesInfeasible || feasible[i] ? Points.Flat(costs)[next++] + objective.CostOffset : double.NaN;
            samples[i] = new(moves[i][index], !double.IsFinite(cost) ? double.NaN : owner.Maximizes ? -cost : cost, feasible[i]);
        }

        return samples;
    }

    private bool[] Feasibility(PlayerProblem problem, Block[] line, int count)
    {
        var constraints = problem.Constraints;
        var feasible = Enumerable.Repeat(true, count).ToArray();
        var blocks = new Block[Points.BlocksFor(count) * constraints.Length];
        if (constraints.Length > 0)
            problem.EvaluateConstraints(line, blocks);

        var excesses = new Points(blocks, constraints.Length);
        for (var slot = 0; slot < constraints.Length; slot++)
        {
            var size = Math.Abs(_evaluated.ValueOf(constraints[slot]).Right);
            var allowed = size > 0 && double.IsFinite(size) ? Math.Max(1e-6 * Math.Min(1, size), 1e-10 * size) : 1e-9;
            var isEquality = game.Constraints[constraints[slot]].IsEquality;
            for (var i = 0; i < count; i++)
                feasible[i] &= (isEquality ? Math.Abs(excesses[i, slot]) : excesses[i, slot]) <= allowed;
        }

        return feasible;
    }
}
