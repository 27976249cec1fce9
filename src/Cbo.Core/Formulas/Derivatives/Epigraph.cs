namespace Cbo.Formulas.Derivatives;

/// <summary>
/// Takes convex kinks out of an expression. Where a player would like max(a, b) to be small, it may as well choose a new
/// variable t with a ≤ t and b ≤ t, which is smooth (Boyd and Vandenberghe 2004, section 4.1.3). Likewise for min and abs.
/// </summary>
internal static class Epigraph
{
    /// <summary>Which way the player would like a node to go.</summary>
    [Flags]
    private enum Wish
    {
        None = 0,
        Lower = 1,
        Higher = 2,
        Mixed = Lower | Higher,
    }

    /// <summary>Each new variable comes after the player's own, and has two inequalities after the player's rows.</summary>
    /// <param name="isOwnInequality">Whether a row may be eased by the player's choice of the new variables.</param>
    public static Expression Lift(Expression source, Func<int, bool> isOwnInequality)
    {
        var isLifted = KinksToLift(source, isOwnInequality);
        var count = isLifted.Count(lifted => lifted);
        if (count == 0)
            return source;

        var (steps, rows, nodes) = (new List<Step>(), new List<int>(), new int[source.Nodes]);
        for (var leaf = 0; leaf < source.Leaves; leaf++)
            nodes[leaf] = leaf < source.Variables ? leaf : leaf + count;
        for (var index = 0; index < source.Steps.Length; index++)
        {
            var (op, x, y, test, _) = source.Steps[index];
            var step = new Step(op, nodes[x], y == Step.None ? y : nodes[y], test == Step.None ? test : nodes[test]);
            nodes[source.Leaves + index] = isLifted[index] ? Replace(step) : Add(step);
        }

        return new Expression(
            source.Variables + count, source.Inputs, [.. steps], nodes[source.Cost],
            [.. source.Rows.Select(row => nodes[row]), .. rows]);

        int Replace(Step kink)
        {
            var variable = source.Variables + (rows.Count / 2);
            Add(kink with { Epigraph = variable });
            foreach (var piece in (int[])[kink.X, kink.Op == Op.Abs ? Add(new Step(Op.Negate, kink.X)) : kink.Y])
                rows.Add(Add(kink.Op == Op.Min ? new(Op.Subtract, variable, piece) : new(Op.Subtract, piece, variable)));
            return variable;
        }

        int Add(Step step)
        {
            steps.Add(step);
            return source.Leaves + count + steps.Count - 1;
        }
    }

    private static bool[] KinksToLift(Expression source, Func<int, bool> isOwnInequality)
    {
        var (wishes, isLifted) = (new Wish[source.Nodes], new bool[source.Steps.Length]);
        wishes[source.Cost] = Wish.Lower;
        for (var row = 0; row < source.Rows.Length; row++)
            wishes[source.Rows[row]] |= isOwnInequality(row) ? Wish.Lower : Wish.Mixed;

        for (var index = source.Steps.Length - 1; index >= 0; index--)
        {
            var (step, wish) = (source.Steps[index], wishes[source.Leaves + index]);
            isLifted[index] = step.Op.IsKink() && wish == (step.Op == Op.Min ? Wish.Higher : Wish.Lower);
            var (forX, forY) = step.Op switch
            {
                Op.Add or Op.Copy or Op.Min or Op.Max or Op.Exp => (wish, wish),
                Op.Subtract => (wish, Opposite(wish)),
                Op.Negate => (Opposite(wish), Wish.None),
                Op.Multiply when !step.IsSquare => (Scaled(wish, step.Y), Scaled(wish, step.X)),
                Op.Divide => (Scaled(wish, step.Y), Wish.Mixed),
                _ => (Wish.Mixed, Wish.Mixed),
            };
            wishes[step.X] |= forX;
            if (step.Y != Step.None)
                wishes[step.Y] |= forY;
            if (step.Test != Step.None)
                wishes[step.Test] = Wish.Mixed;
        }

        return isLifted;

        // A factor that varies is taken to be positive, as prices and quantities are. If it is not, the steps merely fail:
        // the lifted problem is a relaxation either way, so no proof rests on the guess.
        Wish Scaled(Wish wish, int factor) =>
            !source.IsConstant(factor) || source.Inputs[factor - source.Variables] == InputKind.Positive ? wish
            : source.Inputs[factor - source.Variables] == InputKind.Negative ? Opposite(wish)
            : Wish.Mixed;
    }

    private static Wish Opposite(Wish wish) => wish is Wish.Lower or Wish.Higher ? wish ^ Wish.Mixed : wish;
}
