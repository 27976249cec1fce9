using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Kkt;
using Cbo.Model;

namespace Cbo.Proofs;

/// <summary>What weak duality proves about one move.</summary>
/// <param name="Cost">Encloses the move's cost, less the player's cost offset.</param>
/// <param name="Gain">No feasible move gains more than this over it. Infinite if nothing could be proved.</param>
/// <param name="IsNegligible">Whether that gain is within the tolerance.</param>
internal readonly record struct RegretBound(bool IsConvex, Interval Cost, double Gain, bool IsNegligible);

/// <summary>
/// Bounds a convex player's regret by weak duality (Boyd and Vandenberghe 2004, section 5.5.1). With any multipliers of
/// the right signs, no feasible move costs less than the least of the Lagrangian L over the player's box. If L has slopes r
/// at the move and curvatures of at least c, then L(move + d) ≥ L(move) + Σ (r d + c d² / 2), which is minimized one
/// variable at a time. All of it is done in intervals.
/// </summary>
internal sealed class DualBound
{
    // Slopes that should cancel do so only as far as the rivals' strategies are exact, which is to twelve digits or more.
    private const double Cancellation = 1e-12;

    /// <summary>The last sums are of positive terms, in plain arithmetic. This covers the rounding of millions.</summary>
    public const double RoundUp = 1 + 1e-8;

    [ThreadStatic]
    private static DualBound? OfThread;

    private double _tolerance;
    private double[] _bindingSlacks = [], _rivalsForces = [];

    // For each variable: its value, the Lagrangian's slope there, and how far it may go in all and in the box under study.
    private Interval[] _move = [], _slopes = [], _room = [], _steps = [];

    // For each variable: its reach, its least curvature, and the size of the terms that cancel in its slope.
    private double[] _reaches = [], _curvatures = [], _forces = [];

    // For each row, its multiplier times: its slack, what steps of one reach would change it by, and a slack that binds.
    private (double Gain, double Stake, double Binding)[] _rows = [];

    /// <param name="tapeValues">Enclosures, at the profile against which the player moves.</param>
    /// <param name="multipliers">One for each row. Those of inequalities must not be negative.</param>
    /// <param name="bindingSlacks">For each constraint, a slack that is too small to count as room to move.</param>
    /// <param name="rivalsForces">For each variable, how much its slope changes when the rivals shift by one reach.</param>
    public static RegretBound At(
        GameConditions game, int player, double tolerance, Interval[] tapeValues, ReadOnlySpan<double> move,
        ReadOnlySpan<double> multipliers, double[]? bindingSlacks = null, double[]? rivalsForces = null)
    {
        var bound = OfThread ??= new DualBound();
        (bound._tolerance, bound._bindingSlacks, bound._rivalsForces) = (tolerance, bindingSlacks ?? [], rivalsForces ?? []);
        return bound.Find(game, player, tapeValues, move, multipliers);
    }

    /// <summary>The most that -(slope d + curvature d² / 2) can be, for d from 0 to the length.</summary>
    public static double Gain(double slope, double curvature, double length) =>
        length == 0 || (slope >= 0 && curvature >= 0) ? 0
        : curvature > 0 ? Math.Min(slope * (slope / curvature) / 2, -slope * length)
        : curvature == 0 ? -slope * length
        : Math.Max(0, (-slope - (curvature * length)) * length);

    private RegretBound Find(
        GameConditions game, int player, Interval[] tapeValues, ReadOnlySpan<double> move, ReadOnlySpan<double> multipliers)
    {
        var conditions = game[player];
        var domains = game.Domains.AsSpan(game.Model.Players[player].Offset, move.Length);
        var formulas = new Differentiator<Interval>(conditions.Plan);
        game.Structure.ProgramsOf(player).CopyInputs(tapeValues, formulas.Inputs);
        var cost = conditions.Evaluate(move, formulas).Cost;
        MeasureVariables(formulas, domains, multipliers);
        MeasureRows(conditions, formulas, multipliers);
        ImpliedBounds.Close(conditions, formulas, _room);
        _room.CopyTo(_steps, 0);
        if (!cost.IsKnown || !TryCurvatures(conditions, formulas, domains, multipliers))
            return new RegretBound(IsConvex: false, cost, double.PositiveInfinity, IsNegligible: false);

        var whole = Sum(conditions, cost);
        if (whole.IsNegligible || conditions.Variables > move.Length || _curvatures.Min() < 0)
            return whole;

        // A cost may be flat or unbounded far away and yet curve near the move, and convexity makes that enough.
        for (var k = 0; k < move.Length; k++)
            _steps[k] = new(Math.Max(_room[k].Low, -_reaches[k] / 2), Math.Min(_room[k].High, _reaches[k] / 2));
        foreach (var isNarrow in (ReadOnlySpan<bool>)[false, true])
        {
            if (TryCurvatures(conditions, formulas, domains, multipliers, isNarrow)
                && Sum(conditions, cost) is { IsNegligible: true } near)
                return near;
        }

        return whole;
    }

    private void MeasureVariables(
        Differentiator<Interval> formulas, ReadOnlySpan<Domain> domains, ReadOnlySpan<double> multipliers)
    {
        var count = formulas.Variables.Length;
        if (_move.Length != count)
        {
            (_move, _slopes) = (new Interval[count], new Interval[count]);
            (_room, _steps) = (new Interval[count], new Interval[count]);
            (_reaches, _curvatures, _forces) = (new double[count], new double[count], new double[count]);
        }

        formulas.Backpropagate(multipliers);
        formulas.FindJacobian();
        formulas.Variables.CopyTo(_move);
        formulas.Gradient.CopyTo(_slopes);
        for (var k = 0; k < count; k++)
        {
            _forces[k] = k < _rivalsForces.Length ? _rivalsForces[k] : 0;
            (_room[k], _reaches[k]) = k < domains.Length
                ? (new Interval(domains[k].Min, domains[k].Max) - _move[k], domains[k].Reach(_move[k].Low))
                : (new Interval(double.NegativeInfinity, double.PositiveInfinity), _move[k].Magnitude);
        }
    }

    /// <summary>The cost exceeds the Lagrangian by each multiplier times its row's slack.</summary>
    private void MeasureRows(PlayerConditions conditions, Differentiator<Interval> formulas, ReadOnlySpan<double> multipliers)
    {
        _rows = _rows.Length == multipliers.Length ? _rows : new (double, double, double)[multipliers.Length];
        for (var row = 0; row < multipliers.Length; row++)
        {
            var gain = multipliers[row] == 0 ? 0 : Math.Max(0, (-multipliers[row] * formulas.Excess(row)).High);
            _rows[row] = (gain, 0, row < _bindingSlacks.Length ? Math.Abs(multipliers[row]) * _bindingSlacks[row] : 0);
        }

        // An epigraph variable is often zero, so it takes its reach from the variables of its two rows, which are the last.
        var firstEpigraphRow = conditions.Rows - (2 * (conditions.Variables - conditions.Dimension));
        foreach (var entry in conditions.Jacobian)
        {
            var epigraph = conditions.Dimension + ((entry.Row - firstEpigraphRow) / 2);
            if (entry.Row >= firstEpigraphRow && entry.Column != epigraph)
                _reaches[epigraph] = Math.Max(_reaches[epigraph], formulas[entry].Magnitude * _reaches[entry.Column]);
        }

        foreach (var entry in conditions.Jacobian)
        {
            if (Math.Abs(multipliers[entry.Row]) * formulas[entry].Magnitude is var force && !double.IsFinite(force))
                continue;
            _forces[entry.Column] += force;
            _rows[entry.Row].Stake += force * _reaches[entry.Column];
        }
    }

    private bool TryCurvatures(
        PlayerConditions conditions, Differentiator<Interval> formulas, ReadOnlySpan<Domain> domains,
        ReadOnlySpan<double> multipliers, bool isNarrow = false)
    {
        for (var k = 0; k < domains.Length; k++)
        {
            var (low, high) = _move[k] + _steps[k];
            formulas.Variables[k] = new Interval(Math.Max(low, domains[k].Min), Math.Min(high, domains[k].Max));
        }

        formulas.Evaluate(setsEpigraphs: true);
        for (var k = domains.Length; k < _move.Length; k++)
            _room[k] = _steps[k] = formulas.Variables[k] - _move[k];
        return CurvatureBound.TryFind(conditions, formulas, multipliers, _curvatures, isNarrow);
    }

    /// <summary>
    /// Each term must be negligible by its own stake, so that a strong variable excuses nothing of a weak one's.
    /// </summary>
    private RegretBound Sum(PlayerConditions conditions, Interval cost)
    {
        double descent = 0, stakes = 0;
        for (var k = 0; k < _move.Length; k++)
            (descent, stakes) = (descent + GainOf(k, slack: 0, _curvatures[k]), stakes + StakeOf(k));

        for (var k = 0; k < _rivalsForces.Length; k++)
            stakes += _rivalsForces[k] * _reaches[k];

        var (growth, isNegligible) = (Growth(descent), true);
        for (var k = 0; k < _move.Length; k++)
            isNegligible &= growth * GainOf(k, Cancellation * _forces[k], Math.Max(0, _curvatures[k])) <= _tolerance * StakeOf(k);

        var (gain, index) = (growth * descent, 0);
        for (var row = 0; row < _rows.Length; row++)
        {
            // A row that only just binds has a multiplier and a slack that are both small, and so hardly a stake of its own.
            var allowed = (_tolerance * _rows[row].Stake) + _rows[row].Binding;
            for (; index < conditions.Jacobian.Length && conditions.Jacobian[index] is (var own, var k, _) && own == row; index++)
                allowed += Cancellation * (StakeOf(k) + (_forces[k] * _reaches[k]));
            isNegligible &= _rows[row].Gain <= allowed;
            (gain, stakes) = (gain + _rows[row].Gain, stakes + _rows[row].Stake);
        }

        // As in a search: far from zero a reach is long, and its stake can dwarf the objective itself.
        isNegligible &= gain <= Math.Max(_tolerance * cost.Magnitude, 100 * _tolerance * (100 * _tolerance) * stakes);
        return new RegretBound(IsConvex: true, cost, gain >= 0 ? gain * RoundUp : double.PositiveInfinity, isNegligible);
    }

    /// <param name="slack">How much of the slope to leave out.</param>
    private double GainOf(int k, double slack, double curvature) => Math.Max(
        Gain(_slopes[k].Low + slack, curvature, _steps[k].High), Gain(slack - _slopes[k].High, curvature, -_steps[k].Low));

    /// <summary>What a step of one reach is sure to change the Lagrangian by.</summary>
    private double StakeOf(int k) =>
        (_slopes[k].Magnitude + (Math.Max(0, _curvatures[k]) * _reaches[k] / 2)) * _reaches[k] is var stake
        && double.IsFinite(stake) ? stake : 0;

    /// <summary>
    /// Beyond a face of the box that is no bound, a convex function falls at most in proportion to the distance, and not at all
    /// if it has risen on that face.
    /// </summary>
    private double Growth(double descent)
    {
        var growth = 1.0;
        for (var k = 0; k < _move.Length && descent > 0; k++)
        {
            growth = Math.Max(growth, Beyond(_slopes[k].Low, _curvatures[k], _steps[k].High, _room[k].High));
            growth = Math.Max(growth, Beyond(-_slopes[k].High, _curvatures[k], -_steps[k].Low, -_room[k].Low));
        }

        return growth;

        double Beyond(Interval slope, Interval curvature, double length, double room) =>
            length == room || ((slope + (0.5 * curvature * length)) * length).Low >= descent * RoundUp ? 1 : room / length;
    }
}
