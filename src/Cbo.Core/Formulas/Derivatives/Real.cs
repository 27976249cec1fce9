using Cbo.Formulas.Graphs;

namespace Cbo.Formulas.Derivatives;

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
