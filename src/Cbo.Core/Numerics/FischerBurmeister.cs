using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cbo.Numerics;

/// <summary>
/// Solves a small mixed complementarity problem as a system of equations, by projected Levenberg-Marquardt steps whose
/// damping shrinks with the residual (Kanzow and Petra 2007). The equations come from a + b - √(a² + b²), which is zero just
/// where the lesser of a and b is (Fischer 1992). The caller evaluates F at each <see cref="Trial"/>.
/// </summary>
internal sealed class FischerBurmeister(double[] lower, double[] upper)
{
    // The damping is a factor times the residual's length. It falls after each success and rises after each failure.
    private const double Easing = 3, Stiffening = 4, LeastFactor = 1e-6, MostFactor = 1e8;

    // Keeps the normal equations definite where solutions are not isolated.
    private const double LeastDamping = 1e-13;

    // Trials without halving the squared residual, which is then at a local minimum.
    private const int Patience = 20;

    // At the end, what is within this share of a unit of a bound is put on that bound.
    private const double SnapDistance = 1e-12;

    // At the accepted iterate: the equations' values, and their slopes by column, both in the problem's own sizes.
    private double[] _point = [], _residual = [], _slopes = [];
    private double[] _trial = [];
    private double _factor = 1, _bar = double.PositiveInfinity;
    private int _stall;

    /// <inheritdoc cref="InteriorPoint.Units"/>
    public double[] Units { get; } = new double[lower.Length];

    /// <inheritdoc cref="InteriorPoint.Stakes"/>
    public double[] Stakes { get; } = new double[lower.Length];

    public double[] Trial => _trial;

    /// <summary>The largest of the equations' values at the accepted iterate.</summary>
    public double Error => _residual.Length == 0 ? double.PositiveInfinity : _residual.Max(Math.Abs);

    public double SquaredResidual => _residual.Length == 0 ? double.PositiveInfinity : Vectors.Dot(_residual, _residual);

    public bool IsPinned(int k) => lower[k] == upper[k];

    public void Start(double[] point) => _point = _trial = [.. point.Select(Clamp)];

    /// <summary>Takes F at the trial, and makes the next trial. False if the search is stuck.</summary>
    /// <param name="jacobian">Gives the columns of ∇F there, end to end. It is asked only if the trial is accepted.</param>
    public bool Advance(double[] conditions, Func<double[]> jacobian)
    {
        var equations = conditions.Select(Equation).ToArray();
        double[] residual = [.. equations.Select(equation => equation.Value)];
        if (Vectors.Dot(residual, residual) < SquaredResidual)
        {
            (_point, _residual, _slopes, _factor) = (_trial, residual, jacobian(), Math.Max(_factor / Easing, LeastFactor));
            for (var place = 0; place < _slopes.Length; place++)
            {
                var (column, row) = Math.DivRem(place, residual.Length);
                var slope = IsPinned(row) || IsPinned(column) ? 0 : _slopes[place] * Units[column] * Units[row] / Stakes[row];
                _slopes[place] = (equations[row].ByCondition * slope) + (row == column ? equations[row].ByPoint : 0);
            }
        }
        else
        {
            _factor *= Stiffening;
        }

        (_bar, _stall) = SquaredResidual < _bar ? (SquaredResidual / 2, 0) : (_bar, _stall + 1);
        if (_residual.Length == 0 || _factor > MostFactor || _stall == Patience)
            return false;
        _trial = [.. DampedStep().Select((step, k) => Clamp(_point[k] + (step * Units[k]), k))];
        return true;
    }

    /// <summary>The accepted iterate, with what is a hair from a bound put on it.</summary>
    public double[] Snapped() => [.. _point.Select((value, k) =>
        value - lower[k] < SnapDistance * Units[k] ? lower[k] : upper[k] - value < SnapDistance * Units[k] ? upper[k] : value)];

    public void Sync(Archive archive)
    {
        archive.Array(ref _point);
        archive.Array(ref _residual);
        archive.Array(ref _slopes);
        archive.Array(ref _trial);
        archive.Value(ref _factor);
        archive.Value(ref _bar);
        archive.Value(ref _stall);
        archive.Values(Units.AsSpan());
        archive.Values(Stakes.AsSpan());
    }

    /// <summary>The function and its slopes. With an infinite a, which is a missing bound, it is b.</summary>
    private static (double Value, double ByA, double ByB) Lesser(double a, double b)
    {
        if (double.IsInfinity(a))
            return (b, 0, 1);
        var radius = Math.Sqrt((a * a) + (b * b));

        // Where a + b is positive, this form avoids the cancellation.
        var value = a + b > 0 ? 2 * a * b / (a + b + radius) : a + b - radius;
        return radius > 0 ? (value, 1 - (a / radius), 1 - (b / radius)) : (value, 1, 1);
    }

    /// <summary>The lesser of x - lower and the greater of x - upper and F (Billups 1995).</summary>
    private (double Value, double ByPoint, double ByCondition) Equation(double condition, int k)
    {
        if (IsPinned(k) && !double.IsNaN(condition))
            return (0, 1, 0);
        var inner = Lesser((upper[k] - _trial[k]) / Units[k], -condition * Units[k] / Stakes[k]);
        var outer = Lesser((_trial[k] - lower[k]) / Units[k], -inner.Value);
        return (outer.Value, outer.ByA + (outer.ByB * inner.ByA), outer.ByB * inner.ByB);
    }

    private double Clamp(double value, int k) => Math.Min(Math.Max(value, lower[k]), upper[k]);

    private double[] DampedStep()
    {
        var size = _residual.Length;
        var columns = _slopes.Chunk(size).ToArray();
        var (normal, step) = (new double[size * size], new double[size]);
        for (var a = 0; a < size; a++)
        {
            step[a] = -Vectors.Dot(columns[a], _residual);
            for (var b = 0; b <= a; b++)
                normal[(a * size) + b] = normal[(b * size) + a] = Vectors.Dot(columns[a], columns[b]);
            normal[(a * size) + a] += (_factor * Math.Sqrt(SquaredResidual)) + LeastDamping;
        }

        // The managed provider by name: a native one that the host has installed would give other bits.
        ManagedLinearAlgebraProvider.Instance.LUSolve(1, normal, size, step);
        return step;
    }
}
