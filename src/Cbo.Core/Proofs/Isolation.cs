using Cbo.Formulas.Graphs;

namespace Cbo.Proofs;

/// <summary>
/// Finds a small box around an equilibrium that provably holds no continuum of equilibria. In each <i>pattern</i>, which says
/// which bounds and constraints bind, either a player gains by a short step, or the players' first-order conditions have a
/// regular Jacobian on the whole box, and so at most one solution there. Constraints that may bind must be linear.
/// </summary>
internal sealed class Isolation
{
    // As shares of the variables' scales. Within the first, two equilibria count as one anyway.
    private static readonly double[] Radii = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7];

    // Each bound or constraint that may bind doubles the patterns.
    private const int MostUndecided = 12;

    private readonly PlayerOnBox[] _players;
    private readonly Interval[][][] _hessians;

    // For each variable, the bound that it may be at, or NaN. And the constraints that may bind, each with its player.
    private readonly double[] _bounds;
    private readonly (int Player, int Row)[] _rows;
    private readonly Interval[] _box;

    private Isolation(JointGame game, Interval[] box)
    {
        (_box, _players) = (game.Padded(box), [.. game.Players.Select(player => new PlayerOnBox(player))]);
        Array.ForEach(_players, player => player.Evaluate(_box, game.Inputs));
        _hessians = [.. _players.Select(player => player.Hessian())];
        _bounds = [.. game.Domains.Select((domain, k) => Array.Find([domain.Min, domain.Max, double.NaN], IsIn(_box[k])))];
        _rows = [.. _players.SelectMany((player, index) =>
            Enumerable.Range(0, player.Rows).Where(row => !player.IsSlack(row)).Select(row => (index, row)))];

        static Predicate<double> IsIn(Interval side) => bound => double.IsNaN(bound) || side.Contains(bound);
    }

    /// <returns>Null if none of the boxes tried could be proved to be such.</returns>
    public static Interval[]? Around(JointGame game, double[] profile) => Radii
        .Select(radius => profile.Select((value, k) => Side(k, value, radius * game.ScaleOf(k, value), game)).ToArray())
        .FirstOrDefault(box => new Isolation(game, box).HoldsFinitelyMany());

    private static Interval Side(int k, double value, double radius, JointGame game) =>
        new(Math.Max(game.Domains[k].Min, value - radius), Math.Min(game.Domains[k].Max, value + radius));

    private bool HoldsFinitelyMany()
    {
        var variables = Enumerable.Range(0, _box.Length).Where(k => !_box[k].IsPoint).ToArray();
        var nearBounds = Array.FindAll(variables, k => !double.IsNaN(_bounds[k]));
        var inequalities = Array.FindAll(_rows, each => !_players[each.Player].Player.IsEquality[each.Row]);
        if (nearBounds.Length + inequalities.Length > MostUndecided
            || _players.Any(player => player.Continuity != Continuity.Continuous)
            || _rows.Any(each => variables.Any(k => !_players[each.Player].Slope(each.Row, k).IsPoint)))
            return false;

        return Enumerable.Range(0, 1 << (nearBounds.Length + inequalities.Length)).All(pattern => HoldsAtMostOne(
            free: [.. variables.Except(nearBounds.Where((_, bit) => ((pattern >> bit) & 1) == 1))],
            binding: [.. _rows.Except(inequalities.Where((_, bit) => ((pattern >> (nearBounds.Length + bit)) & 1) == 1))]));
    }

    /// <param name="free">The variables that are strictly within their bounds.</param>
    /// <param name="binding">The constraints that hold with equality.</param>
    private bool HoldsAtMostOne(int[] free, (int Player, int Row)[] binding)
    {
        if (_players.Index().Any(each => each.Item.Descents(mayBind: row => binding.Contains((each.Index, row)))
            .Any(direction => free.Contains(direction.First) && free.Contains(direction.Second))))
            return true;

        // The unknowns are the free variables, and the multipliers of the constraints that they can change.
        var rows = Array.FindAll(binding, each =>
            free.Any(k => _players[each.Player].Player.Owns(k) && !_players[each.Player].Slope(each.Row, k).IsZero));
        var size = free.Length + rows.Length;
        Interval[][] jacobian = [.. Enumerable.Range(0, size).Select(_ => new Interval[size])];
        foreach (var (i, j) in free.Index())
        {
            var owner = Array.FindIndex(_players, player => player.Player.Owns(j));
            if (!double.IsFinite(_players[owner].Slope(j).Magnitude))
                return false;
            foreach (var (column, k) in free.Index())
                jacobian[i][column] = _hessians[owner][j][k];
            foreach (var (r, (player, row)) in rows.Index())
            {
                jacobian[free.Length + r][i] = _players[player].Slope(row, j);
                jacobian[i][free.Length + r] = player == owner ? _players[player].Slope(row, j) : 0;
            }
        }

        return IntervalMatrix.IsRegular(jacobian);
    }
}
