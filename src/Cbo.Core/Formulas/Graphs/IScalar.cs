namespace Cbo.Formulas.Graphs;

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
