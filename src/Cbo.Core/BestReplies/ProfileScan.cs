using System.Runtime.InteropServices;
using Cbo.Lanes;
using Cbo.Model;
using Cbo.Search;
using Cbo.Verification;

namespace Cbo.BestReplies;

/// <summary>
/// Goes through every profile of a finite game. A line is all the profiles that differ only in the move of the pivot, the
/// player with the most moves. One evaluation of a line leaves only the pivot's best replies for the others to look at. Whatever
/// the verifier would accept passes, so a scan that finds nothing proves that there is no pure equilibrium.
/// </summary>
internal sealed class ProfileScan
{
    // About a second for formulas. The user's code may be far slower, and a game within each evaluation is slower still.
    private const double MostProfiles = 1 << 24, MostLines = 1 << 19, MostMoves = 1 << 20;
    private const double MostProfilesOfCode = 1 << 16, MostCostlyProfiles = 1 << 12;

    // The most by which the verifier lets a profile break a constraint, and the same as a share of its right-hand side.
    private const double Leeway = 1e-6, LeewayShare = 1e-10;

    private readonly GameModel _game;
    private readonly Domain[] _domains;
    private readonly int _pivot;

    // The game's domains, with the pivot's left out of assignments.
    private readonly Domain[] _rivals;
    private readonly Block[]?[] _moves;

    public ProfileScan(GameModel game)
    {
        (_game, _domains, _moves) = (game, Domain.AllOf(game), new Block[]?[game.Players.Count]);
        _pivot = Enumerable.Range(0, game.Players.Count).MaxBy(MoveCountOf);
        _rivals = [.. _domains];
        _rivals.AsSpan(game.Players[_pivot].Offset, game.Players[_pivot].Dimension).Clear();
    }

    /// <summary>Infinite if a continuous variable has any room.</summary>
    public double Profiles => _domains.Aggregate(1.0, (product, domain) => product * domain.Count);

    public bool IsAffordable => _game.IsCostly ? Profiles <= MostCostlyProfiles
        : _game is IGameStructure ? Profiles <= MostProfiles && Lines <= MostLines && MoveCountOf(_pivot) <= MostMoves
        : Profiles <= MostProfilesOfCode;

    public long Lines => (long)Domain.AssignmentsOf(_rivals);

    public long Evaluations { get; private set; }

    /// <inheritdoc cref="DiscreteTolerance.IsTie" path="/param[@name='strictness']"/>
    public double Strictness { get; init; } = 1;

    /// <summary>The equilibria on the lines from the first up to the end, in order.</summary>
    public IEnumerable<double[]> Equilibria(long first, long end, CancellationToken cancellation)
    {
        var line = Array.ConvertAll(_domains, domain => domain.Min);
        int[] others = [.. Enumerable.Range(0, _game.Players.Count).Where(player => player != _pivot && MoveCountOf(player) > 1)];
        for (var number = first; number < end; number++)
        {
            Domain.Assign(_rivals, number, line);
            var pivot = Evaluate(_game.At(line), _pivot, cancellation);
            for (var move = 0; move < pivot.Count; move++)
            {
                if (!pivot.MayStayAt(move))
                    continue;
                var profile = line.ToArray();
                Assign(_pivot, move, profile.AsSpan(_game.Players[_pivot].Offset));
                var evaluated = _game.At(profile);
                if (others.All(player => Stays(Evaluate(evaluated, player, cancellation), player, profile, cancellation))
                    && Stays(pivot, _pivot, profile, cancellation) && MeetsConstraints(evaluated, cancellation))
                    yield return profile;
            }
        }
    }

    private static bool IsWithinLeeway(double excess, double right, bool isEquality) =>
        (isEquality ? Math.Abs(excess) : excess) <= Math.Max(Leeway, LeewayShare * Math.Abs(right));

    private ReadOnlySpan<Domain> DomainsOf(int player) =>
        _domains.AsSpan(_game.Players[player].Offset, _game.Players[player].Dimension);

    private double MoveCountOf(int player) => Domain.AssignmentsOf(DomainsOf(player));

    private void Assign(int player, long move, Span<double> point) => Domain.Assign(DomainsOf(player), move, point);

    private bool MeetsConstraints(EvaluatedProfile evaluated, CancellationToken cancellation) =>
        Enumerable.Range(0, _game.Constraints.Count).All(index => evaluated.ValueOf(index, cancellation) is var (excess, right)
            && (IsWithinLeeway(excess, right, _game.Constraints[index].IsEquality)
                || (_game.Constraints[index].Owner is { } owner && _game is HeldGame held && held.IsIdle(owner))));

    private bool Stays(Costs costs, int player, double[] profile, CancellationToken cancellation)
    {
        var (_, offset, dimension, _) = _game.Players[player];
        var move = 0;
        for (var k = offset; k < offset + dimension; k++)
        {
            if (_domains[k].Set is { } set)
                move = (int)((move * _domains[k].Count) + set.NumberOf(profile[k]) - set.NumberOf(_domains[k].Min));
        }

        if (!costs.MayStayAt(move) || costs.Of[move] <= costs.Least)
            return costs.MayStayAt(move);
        var best = profile[offset..(offset + dimension)];
        Assign(player, costs.Best, best);
        var reply = new Move(best, costs.Least);
        return DiscreteTolerance.IsTie(_game, _domains, profile, player, costs.Of[move], reply, cancellation, Strictness);
    }

    private Costs Evaluate(EvaluatedProfile evaluated, int player, CancellationToken cancellation)
    {
        var (problem, count) = (evaluated.ProblemOf(player, cancellation), (int)MoveCountOf(player));
        var (moves, slots) = (_moves[player] ??= MovesOf(player, count), problem.Constraints.Length);
        var costs = new double[Points.BlocksFor(count) * Points.PerBlock];
        problem.Evaluate(moves, MemoryMarshal.Cast<double, Block>(costs.AsSpan()));
        Evaluations += count;

        var isBarred = slots == 0 ? null : new bool[count];
        var excesses = slots == 0 ? [] : new Block[Points.BlocksFor(count) * slots];
        if (slots > 0)
            problem.EvaluateConstraints(moves, excesses);
        for (var slot = 0; slot < slots; slot++)
        {
            var constraint = HardConstraint.Exactly(_game, evaluated, problem, slot);
            for (var move = 0; move < count; move++)
            {
                var excess = new Points(excesses, slots)[move, slot];
                isBarred![move] |= constraint.ViolationAt(excess) > 0;
                costs[move] = IsWithinLeeway(excess, constraint.Right, constraint.IsEquality) ? costs[move] : double.NaN;
            }
        }

        var (best, least) = (0, double.PositiveInfinity);
        for (var move = 0; move < count; move++)
        {
            if (costs[move] < least && double.IsFinite(costs[move]) && isBarred?[move] != true)
                (best, least) = (move, costs[move]);
        }

        return new Costs(costs, count, best, least);
    }

    private Block[] MovesOf(int player, int count)
    {
        var point = Array.ConvertAll(DomainsOf(player).ToArray(), domain => domain.Min);
        var blocks = new Block[Points.BlocksFor(count) * point.Length];
        for (var move = 0; move < Points.BlocksFor(count) * Points.PerBlock; move++)
        {
            Assign(player, Math.Min(move, count - 1), point);
            new Points(blocks, point.Length).Write(move, point);
        }

        return blocks;
    }

    /// <param name="Of">The cost of each of a player's moves, or NaN if it clearly breaks a constraint.</param>
    /// <param name="Least">Among the moves that meet the constraints exactly.</param>
    private readonly record struct Costs(double[] Of, int Count, int Best, double Least)
    {
        public bool MayStayAt(int move) =>
            double.IsFinite(Of[move]) && (Of[move] <= Least || DiscreteTolerance.MayBeTie(Of[move], Least));
    }
}
