using System.Runtime.CompilerServices;
using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Formulas.Graphs;
using Cbo.Model;
using Cbo.Numerics;

namespace Cbo.Kkt;

/// <summary>
/// One player's conditions at a point, with their derivatives and its factored block, laid over a report's numbers.
/// </summary>
internal readonly ref struct Linearization(PlayerConditions conditions, Span<double> numbers)
{
    private readonly Span<double> _numbers = numbers;

    /// <summary>The Lagrangian's slope by each variable. The first is NaN if anything is undefined at the point.</summary>
    public Span<double> Gradient => _numbers[..conditions.Variables];

    /// <summary>The diagonal of the Lagrangian's Hessian.</summary>
    public Span<double> Curvatures => _numbers.Slice(conditions.Variables, conditions.Variables);

    public Span<double> Excesses => _numbers.Slice(2 * conditions.Variables, conditions.Rows);

    /// <summary>The values of <see cref="PlayerConditions.Jacobian"/>.</summary>
    public Span<double> Jacobian => _numbers.Slice(conditions.JacobianStart, conditions.Jacobian.Length);

    /// <summary>The values of <see cref="PlayerConditions.Couplings"/>.</summary>
    public Span<double> Couplings => _numbers.Slice(conditions.CouplingStart, conditions.Couplings.Length);

    /// <summary>
    /// How fast the player's reply lowers each shared row as that row's price rises: the Schur complement's diagonal.
    /// </summary>
    public Span<double> Responses => _numbers.Slice(conditions.ResponseStart, conditions.SharedRows);

    public Span<double> Factors => _numbers[(conditions.ResponseStart + conditions.SharedRows)..];
}

/// <summary>
/// The Karush-Kuhn-Tucker conditions of all players who have the same formulas. A player's unknowns are its variables
/// and then the multipliers of its own rows. Its rows are its shared constraints, its own, and those of its epigraphs.
/// </summary>
internal sealed class PlayerConditions
{
    /// <summary>The diagonal entry that holds a variable where it is: nothing in a model comes near it.</summary>
    public const double Pinned = 1e150;

    /// <summary>
    /// A pass over the formulas and their derivatives takes about as long as this many evaluations in a search.
    /// </summary>
    public const int WorkPerPass = 100;

    // At about a nanosecond each, a larger player would take longer for its Newton steps than a search takes.
    private const long MostDerivativeSums = 20_000_000, MostFactorOperations = 2_000_000_000;

    // The shifts end at 1, from where the Hessian is positive semidefinite by Gershgorin's theorem.
    private const double LeastShift = 1.0 / 1024, ShiftGrowth = 4;

    [ThreadStatic]
    private static double[]? Scratch;

    private readonly bool[] _isEquality;
    private readonly int[] _jacobianPlaces;

    private PlayerConditions(DerivativePlan plan, int dimension, int sharedRows, bool[] isEquality, SparseLdl block)
    {
        (Plan, Dimension, SharedRows, _isEquality, Pattern) = (plan, dimension, sharedRows, isEquality, block);
        (Variables, Rows) = (plan.Expression.Variables, plan.Expression.Rows.Length);
        Hessian = [.. plan.Hessian.Where(IsByVariable).Select(entry => (entry, block.PlaceOf(entry.Row, entry.Column)))];
        Jacobian = [.. plan.Jacobian.Where(IsByVariable)];
        SharedEntries = Jacobian.Count(entry => entry.Row < sharedRows);
        _jacobianPlaces = [.. Jacobian[SharedEntries..].Select(entry => block.PlaceOf(UnknownOf(entry.Row), entry.Column))];
        var ownRows = plan.Jacobian.Where(entry => entry.Row >= sharedRows)
            .Select(entry => entry with { Row = UnknownOf(entry.Row) });
        Couplings = [.. plan.Hessian.Concat(ownRows).Where(entry => !IsByVariable(entry))
            .Select(entry => entry with { Column = entry.Column - Variables })];

        JacobianStart = (2 * Variables) + Rows;
        CouplingStart = JacobianStart + Jacobian.Length;
        ResponseStart = CouplingStart + Couplings.Length;
        ReportLength = ResponseStart + sharedRows + block.Length;
        Unknowns = block.Size;
        IsSmooth = plan.Expression.Steps.All(step => step.Epigraph != Step.None
            || !(step.Op.IsKink() || step.Op.IsPiecewiseConstant() || step.Op == Op.Mod || plan.Expression.IsOwn(step.Test)));
    }

    public DerivativePlan Plan { get; }

    /// <summary>The variables that are part of the profile. Those of the epigraphs follow them.</summary>
    public int Dimension { get; }

    public int Variables { get; }

    /// <summary>Whether the player's own move meets no jump, and no kink but those of the epigraphs.</summary>
    public bool IsSmooth { get; }

    public int Rows { get; }

    public int SharedRows { get; }

    public int Unknowns { get; }

    /// <summary>The pattern of the conditions' slopes by the player's own unknowns.</summary>
    public SparseLdl Pattern { get; }

    /// <summary>
    /// The Lagrangian's second derivatives by the player's variables, and their places in <see cref="Pattern"/>.
    /// </summary>
    public (SparseEntry Entry, int Place)[] Hessian { get; }

    /// <summary>The rows' slopes by the player's variables, by row.</summary>
    public SparseEntry[] Jacobian { get; }

    /// <summary>How many entries of <see cref="Jacobian"/> are of shared rows.</summary>
    public int SharedEntries { get; }

    /// <summary>How each unknown's condition changes with each input that the rivals decide.</summary>
    public SparseEntry[] Couplings { get; }

    public int JacobianStart { get; }

    public int CouplingStart { get; }

    public int ResponseStart { get; }

    public int ReportLength { get; }

    /// <param name="isEquality">For each of the player's constraints.</param>
    /// <returns>Null if the player is too large and dense for Newton steps.</returns>
    public static PlayerConditions? For(Expression source, int sharedRows, bool[] isEquality)
    {
        var expression = Epigraph.Lift(source, row => row >= sharedRows && !isEquality[row]);
        if (DerivativePlan.For(expression, MostDerivativeSums) is not { } plan)
            return null;

        var (variables, firstRow) = (expression.Variables, expression.Variables - sharedRows);
        var ownRows = plan.Jacobian.Where(entry => entry.Row >= sharedRows);
        var entries = plan.Hessian.Select(entry => (entry.Row, entry.Column))
            .Concat(ownRows.Select(entry => (Row: firstRow + entry.Row, entry.Column)))
            .Where(entry => entry.Column < variables);
        return SparseLdl.For(firstRow + expression.Rows.Length, entries, MostFactorOperations) is { } block
            ? new PlayerConditions(plan, source.Variables, sharedRows, isEquality, block)
            : null;
    }

    public bool IsEquality(int row) => row < _isEquality.Length && _isEquality[row];

    public int UnknownOf(int ownRow) => Variables + ownRow - SharedRows;

    /// <summary>Applies the inverse of the player's block to a vector of its unknowns.</summary>
    public void Solve(Linearization at, Span<double> vector) => Pattern.Solve(at.Factors, vector);

    /// <summary>Sets the player's variables and inputs, and evaluates its formulas.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Differentiator<T> Evaluate<T>(
        scoped ReadOnlySpan<double> variables, scoped in PlayerPrograms programs, double[] tapeValues)
        where T : struct, IScalar<T>
    {
        var formulas = new Differentiator<T>(Plan);
        for (var input = 0; input < programs.InputCount; input++)
            formulas.Inputs[input] = tapeValues[programs.InputAt(input)];
        return Evaluate(variables, formulas);
    }

    /// <summary>The same, where the inputs have been set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Differentiator<T> Evaluate<T>(scoped ReadOnlySpan<double> variables, Differentiator<T> formulas)
        where T : struct, IScalar<T>
    {
        for (var k = 0; k < variables.Length; k++)
            formulas.Variables[k] = variables[k];
        formulas.Evaluate(setsEpigraphs: variables.Length < Variables);
        return formulas;
    }

    /// <param name="formulas">Evaluated at the point.</param>
    /// <param name="diagonal">What the barriers and the regularization add for each unknown.</param>
    /// <param name="convexifies">Whether to shift a Hessian that curves downwards, so that steps lead to minima alone.</param>
    public void Linearize(
        Differentiator<Real> formulas, ReadOnlySpan<double> multipliers, ReadOnlySpan<double> diagonal, bool convexifies,
        Linearization report)
    {
        formulas.Backpropagate(multipliers);
        formulas.FindJacobian();
        formulas.FindHessian();

        var total = formulas.Cost.Value;
        for (var k = 0; k < Variables; k++)
            total += report.Gradient[k] = diagonal[k] == Pinned ? 0 : formulas.Gradient[k].Value;
        for (var row = 0; row < Rows; row++)
            total += report.Excesses[row] = formulas.Excess(row).Value;
        CopyFinite(formulas, Jacobian, report.Jacobian);
        CopyFinite(formulas, Couplings, report.Couplings);

        var scratch = Scratch?.Length >= Unknowns ? Scratch : Scratch = new double[Unknowns];
        if (double.IsFinite(total) && TryFactor(formulas, diagonal, convexifies, report, scratch))
            FindResponses(report, scratch.AsSpan(0, Unknowns));
        else
            report.Gradient[0] = double.NaN;
    }

    /// <summary>
    /// With a finite gradient, only a pinned variable can have slopes that are not finite, and it takes no step.
    /// </summary>
    private static double Finite(Real slope) => double.IsFinite(slope.Value) ? slope.Value : 0;

    private static void CopyFinite(Differentiator<Real> formulas, SparseEntry[] entries, Span<double> values)
    {
        for (var index = 0; index < entries.Length; index++)
            values[index] = Finite(formulas[entries[index]]);
    }

    private bool IsByVariable(SparseEntry entry) => entry.Column < Variables;

    /// <summary>
    /// At a minimum, the block has one positive eigenvalue for each variable (Wächter and Biegler 2006, section 3.1).
    /// </summary>
    private bool TryFactor(
        Differentiator<Real> formulas, ReadOnlySpan<double> diagonal, bool convexifies, Linearization report, double[] scratch)
    {
        // Without rows, a free variable never curves downwards at a minimum, so mirroring it leaves the last steps exact.
        var positives = Factor(formulas, diagonal, mirrors: convexifies && Rows == 0, shift: 0, report, scratch);
        if (positives == Variables || (positives >= 0 && !convexifies))
            return true;

        // A shift that is only just enough leaves the block nearly singular. Twice that mirrors the downward curvature.
        var shift = LeastShift;
        while (shift < 1 && Factor(formulas, diagonal, Rows == 0, shift, report, scratch) != Variables)
            shift *= ShiftGrowth;
        return Factor(formulas, diagonal, Rows == 0, 2 * shift, report, scratch) >= 0;
    }

    /// <param name="shift">The multiple of each row's absolute sum that is added to the Hessian's diagonal.</param>
    private int Factor(
        Differentiator<Real> formulas, ReadOnlySpan<double> diagonal, bool mirrors, double shift, Linearization report,
        double[] scratch)
    {
        var block = report.Factors;
        block.Clear();
        for (var unknown = 0; unknown < Unknowns; unknown++)
            block[unknown] = unknown < Variables ? diagonal[unknown] : -diagonal[unknown];
        foreach (var (entry, place) in Hessian)
        {
            var value = diagonal[entry.Row] == Pinned || diagonal[entry.Column] == Pinned ? 0 : Finite(formulas[entry]);
            block[place] += mirrors && entry.Row == entry.Column ? Math.Abs(value) : value;
            block[entry.Row] += shift * Math.Abs(value);
            if (entry.Row == entry.Column)
                report.Curvatures[entry.Row] = value;
            else
                block[entry.Column] += shift * Math.Abs(value);
        }

        for (var index = 0; index < _jacobianPlaces.Length; index++)
            block[_jacobianPlaces[index]] = report.Jacobian[SharedEntries + index];
        return Pattern.Factor(block, scratch);
    }

    private void FindResponses(Linearization report, Span<double> reply)
    {
        var slopes = report.Jacobian;
        for (int first = 0, end; first < SharedEntries; first = end)
        {
            reply.Clear();
            var row = Jacobian[first].Row;
            for (end = first; end < SharedEntries && Jacobian[end].Row == row; end++)
                reply[Jacobian[end].Column] = slopes[end];
            Solve(report, reply);
            var response = 0.0;
            for (var index = first; index < end; index++)
                response += slopes[index] * reply[Jacobian[index].Column];
            report.Responses[row] = Math.Abs(response);
        }
    }
}
