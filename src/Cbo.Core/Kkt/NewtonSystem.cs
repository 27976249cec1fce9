using System.Runtime.CompilerServices;
using Cbo.Formulas;
using Cbo.Formulas.Derivatives;
using Cbo.Numerics;

namespace Cbo.Kkt;

/// <summary>
/// Solves for a Newton step of a <see cref="KktSystem"/>. The players have factored their own blocks, so all that is left
/// is how they act on each other, through the tape and the shared constraints. GMRES resolves that, with the blocks as its
/// preconditioner. It needs about as many products as there are market totals, however many players there are.
/// </summary>
internal sealed class NewtonSystem(KktSystem system)
{
    // The basis takes at most 128 MB, unless that would leave too few vectors to get anywhere.
    private const int BasisNumbers = 1 << 24, ShortestRestart = 10, LongestRestart = 400, MostRestarts = 4, LeastProducts = 100;

    private readonly Gmres _gmres = new(system.Unknowns, RestartFor(system.Unknowns));
    private readonly Links _links = Links.Of(system);
    private readonly double[] _responses = new double[system.Prices];
    private readonly double[] _right = new double[system.Unknowns];
    private readonly double[] _correction = new double[system.Unknowns];
    private readonly double[] _step = new double[system.Unknowns];
    private double[] _tangents = [];

    /// <summary>Products with the Jacobian so far.</summary>
    public long Products { get; private set; }

    /// <summary>The step that changes each condition by <paramref name="change"/>, barriers included.</summary>
    /// <param name="scales">A typical size of each condition.</param>
    /// <param name="goal">The length that the residual may have, in those sizes.</param>
    public double[] Solve(
        KktTrial trial, double[] reports, double[] change, double[] scales, double goal, CancellationToken cancellation)
    {
        var at = Open(trial, reports);
        SumResponses(at);

        // Each player's own step against fixed rivals and prices comes first, and GMRES finds only the correction to it.
        change.CopyTo(_step, 0);
        _step.AsSpan(0, system.Prices).Clear();
        Precondition(at, _step);
        Array.Clear(_right);
        AddCoupling(at, _step, _right);
        for (var unknown = 0; unknown < _right.Length; unknown++)
            _right[unknown] = ((unknown < system.Prices ? change[unknown] : 0) - _right[unknown]) / scales[unknown];

        Array.Clear(_correction);
        var mostProducts = Math.Max(LeastProducts, MostRestarts * RestartFor(system.Unknowns));
        Products += _gmres.Solve(Multiply, _right, _correction, goal, mostProducts);
        var step = new double[change.Length];
        for (var unknown = 0; unknown < step.Length; unknown++)
            step[unknown] = (unknown < system.Prices ? 0 : change[unknown]) + (_correction[unknown] * scales[unknown]);
        Precondition(at, step);
        return step;

        void Multiply(double[] vector, double[] product)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var unknown = 0; unknown < vector.Length; unknown++)
                _step[unknown] = product[unknown] = vector[unknown] * scales[unknown];
            product.AsSpan(0, system.Prices).Clear();
            Precondition(at, _step);
            AddCoupling(at, _step, product);
            for (var unknown = 0; unknown < vector.Length; unknown++)
                product[unknown] /= scales[unknown];
        }
    }

    /// <summary>The conditions' Jacobian, without the trial's diagonal, as dense columns end to end.</summary>
    public double[] Columns(KktTrial trial, double[] reports, CancellationToken cancellation)
    {
        var (at, size) = (Open(trial, reports), system.Unknowns);
        var (columns, column) = (new double[size * size], new double[size]);
        for (var unknown = 0; unknown < size; unknown++, Products++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Clear(_step);
            _step[unknown] = 1;
            _step.CopyTo(column, 0);
            for (var member = 0; member < system.Members; member++)
            {
                var own = system.UnknownsOf(member, column);
                system.ConditionsOf(member).Pattern.Multiply(system.ReportOf(member, reports).Factors, own);
                SwapSlacksAndExcesses(system.ConditionsOf(member), own);
            }

            foreach (var (variable, price, slope) in _links.Prices)
                column[variable] += reports[slope] * _step[price];
            column.AsSpan(0, system.Prices).Clear();
            AddCoupling(at, _step, column);
            column[unknown] -= trial.Diagonal[unknown];
            column.CopyTo(columns, unknown * size);
        }

        return columns;
    }

    private static int RestartFor(int unknowns) =>
        Math.Min(unknowns, Math.Clamp(BasisNumbers / unknowns, ShortestRestart, LongestRestart));

    private static (double, double) Slopes(Op op, double first, double second) =>
        Partials<Real>.Of(op, first, second) is var partials ? (partials.X.Value, partials.Y.Value) : default;

    /// <summary>A block is symmetric, so it has the excesses where the conditions have the slacks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapSlacksAndExcesses(PlayerConditions conditions, Span<double> own)
    {
        foreach (ref var change in own[conditions.Variables..])
            change = -change;
    }

    private Jacobian Open(KktTrial trial, double[] reports)
    {
        var at = new Jacobian(trial.Diagonal, reports, system.Rivals is null ? [] : system.TapeValuesAt(trial.Point));
        if (_tangents.Length != at.TapeValues.Length)
            _tangents = new double[at.TapeValues.Length];
        return at;
    }

    private void SumResponses(Jacobian at)
    {
        at.Diagonal.AsSpan(0, system.Prices).CopyTo(_responses);
        for (var member = 0; member < system.Members && system.Prices > 0; member++)
        {
            var responses = system.ReportOf(member, at.Reports).Responses;
            var programs = system.ProgramsOf(member);
            for (var row = 0; row < responses.Length; row++)
                _responses[system.PriceOf(programs, row)] += responses[row];
        }
    }

    /// <summary>
    /// Turns changes of the conditions into a step: the prices move first, and each player replies to them alone.
    /// </summary>
    private void Precondition(Jacobian at, double[] vector)
    {
        for (var price = 0; price < system.Prices; price++)
            vector[price] /= _responses[price];
        foreach (var (variable, price, slope) in _links.Prices)
            vector[variable] -= at.Reports[slope] * vector[price];
        for (var member = 0; member < system.Members; member++)
        {
            var conditions = system.ConditionsOf(member);
            if (conditions.Unknowns == 1)
            {
                // The factor of a block of one is the last number of the report. Networks have millions of these.
                vector[system.FirstUnknownOf(member)] /= at.Reports[system.ReportStartOf(member + 1) - 1];
                continue;
            }

            var own = system.UnknownsOf(member, vector);
            SwapSlacksAndExcesses(conditions, own);
            conditions.Solve(system.ReportOf(member, at.Reports), own);
        }
    }

    /// <summary>
    /// Adds what a step changes beyond the players' own blocks: their rivals' conditions, and the shared slacks.
    /// </summary>
    private void AddCoupling(Jacobian at, double[] step, double[] changes)
    {
        var (reports, tangents) = (at.Reports, _tangents);
        for (var price = 0; price < system.Prices; price++)
            changes[price] += at.Diagonal[price] * step[price];
        foreach (var (variable, price, slope) in _links.Prices)
            changes[price] -= reports[slope] * step[variable];
        if (system.Rivals is not { } rivals)
            return;

        system.CopyProfile(step, tangents);
        rivals.Tape.Tangent(at.TapeValues, tangents, Slopes);
        foreach (var (variable, input, slope) in _links.Gradients)
            changes[variable] += reports[slope] * tangents[input];
        foreach (var (multiplier, input, slope) in _links.Excesses)
            changes[multiplier] -= reports[slope] * tangents[input];
    }

    private sealed record Jacobian(double[] Diagonal, double[] Reports, double[] TapeValues);
}
