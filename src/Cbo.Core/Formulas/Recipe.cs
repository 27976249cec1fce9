namespace Cbo.Formulas;

/// <summary>How a function is worked out from its arguments <see cref="X"/> and <see cref="Y"/>.</summary>
/// <param name="Value">A constant's value, or an argument's place, counted from 0.</param>
internal sealed record Recipe(Op Op, Recipe[] Operands, double Value = 0)
{
    public static Recipe X { get; } = new(Op.Variable, [], 0);

    public static Recipe Y { get; } = new(Op.Variable, [], 1);

    public int Arity => Op == Op.Variable ? (int)Value + 1 : Operands.Select(operand => operand.Arity).DefaultIfEmpty().Max();

    public static Recipe Of(Op op, params Recipe[] operands) => new(op, operands);

    public static implicit operator Recipe(double constant) => new(Op.Constant, [], constant);

    public static Recipe operator -(Recipe a) => Of(Op.Negate, a);

    public static Recipe operator +(Recipe a, Recipe b) => Of(Op.Add, a, b);

    public static Recipe operator -(Recipe a, Recipe b) => a + -b;

    public static Recipe operator *(Recipe a, Recipe b) => Of(Op.Multiply, a, b);

    public static Recipe operator /(Recipe a, Recipe b) => Of(Op.Divide, a, b);
}
