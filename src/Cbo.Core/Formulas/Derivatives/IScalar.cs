using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Derivatives;

/// <summary>What derivatives are computed in, so that each rule is written once for points and for whole boxes.</summary>
internal interface IScalar<T>
    where T : struct, IScalar<T>
{
    bool IsZero { get; }

    static abstract implicit operator T(double value);

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator -(T value);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T Square(T value);

    /// <summary>Any operation of one or two operands. One of one ignores <paramref name="second"/>.</summary>
    static abstract T Apply(Op op, T first, T second = default);

    /// <summary>The slope of max(value, 0). At the kink, it is a subgradient.</summary>
    static abstract T KinkSlope(T value);

    /// <summary>The curvature of max(value, 0): zero, but unbounded on a range that has the kink inside it.</summary>
    static abstract T KinkCurvature(T value);
}

/// <summary>An ordinary number.</summary>
internal readonly record struct Real(double Value) : IScalar<Real>
{
    public bool IsZero => Value == 0;

    public static implicit operator Real(double value) => new(value);

    public static Real operator +(Real left, Real right) => left.Value + right.Value;

    public static Real operator -(Real left, Real right) => left.Value - right.Value;

    public static Real operator -(Real value) => -value.Value;

    public static Real operator *(Real left, Real right) => left.Value * right.Value;

    public static Real operator /(Real left, Real right) => left.Value / right.Value;

    public static Real Square(Real value) => value * value;

    public static Real Apply(Op op, Real first, Real second = default) => ScalarOps.Apply(op, first.Value, second.Value, 0);

    public static Real KinkSlope(Real value) => value.Value > 0 ? 1 : value.Value < 0 ? 0 : 0.5;

    public static Real KinkCurvature(Real value) => 0;
}
