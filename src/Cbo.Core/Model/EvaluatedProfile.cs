using Cbo.Numerics;

namespace Cbo.Model;

/// <summary>A game with a profile filled in. Immutable, and safe to share between threads.</summary>
internal abstract class EvaluatedProfile
{
    /// <summary>The player's problem, with the rivals held at this profile. Its cost does not grow with their number.</summary>
    public abstract PlayerProblem ProblemOf(int player);

    /// <summary>The same, for work that may be abandoned.</summary>
    /// <exception cref="OperationCanceledException">It has been already.</exception>
    public PlayerProblem ProblemOf(int player, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var problem = ProblemOf(player);
        problem.Cancellation = cancellation;
        return problem;
    }

    /// <summary>One of <see cref="GameModel.Constraints"/> at this profile.</summary>
    public abstract ConstraintValue ValueOf(int constraint);

    /// <inheritdoc cref="ProblemOf(int, CancellationToken)"/>
    public ConstraintValue ValueOf(int constraint, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return ValueOf(constraint);
    }
}

/// <param name="Excess">Left minus right for <c>&lt;=</c> and <c>==</c>; right minus left for <c>&gt;=</c>.</param>
/// <param name="Right">The right-hand side, which gives the excess a scale.</param>
internal readonly record struct ConstraintValue(double Excess, double Right);

/// <summary>Whether a cost's true value fits in a double.</summary>
internal enum CostRange
{
    Ordinary,
    Underflows,
    Overflows,
}

/// <summary>
/// What one player minimizes, over blocks of eight points: coordinate k of block b is <c>points[b * dimension + k]</c>.
/// A lane's result depends on that lane alone. For one thread at a time.
/// </summary>
internal abstract class PlayerProblem
{
    /// <summary>A cost below this counts as underflowing. It leaves room below for costs that are magnified.</summary>
    public const double Tiny = 1e-250;

    /// <summary>Searches read it before each evaluation, and a problem reads it before each call of the user's code.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>
    /// The part of the cost that the player can't influence. It is kept out of <see cref="Evaluate"/> so that a large
    /// constant does not round away the differences between moves. Always finite: where that part is undefined,
    /// every cost is NaN instead.
    /// </summary>
    public abstract double CostOffset { get; }

    /// <summary>The shared and own constraints that the player's move affects, as ascending indexes into the game's.</summary>
    public abstract ReadOnlySpan<int> Constraints { get; }

    /// <summary>Whether the rivals decide a number that no double holds, so that the tape's values misstate it.</summary>
    public virtual bool HasWideInputs => false;

    /// <summary>How many switches the problem shows: numbers whose signs decide its tests, kinks and jumps.</summary>
    public virtual int SwitchCount => 0;

    /// <summary>Whether it may have other switches than those.</summary>
    public virtual bool HasUnlistedSwitches => true;

    /// <summary>Writes each switch's values at one block of points.</summary>
    public virtual void EvaluateSwitches(ReadOnlySpan<Block> block, Span<Block> switches)
    {
    }

    public virtual CostRange RangeAt(ReadOnlySpan<double> point) => CostRange.Ordinary;

    /// <summary>
    /// If the cost underflows at this point, then from now on costs below <see cref="Tiny"/> keep their order and not their size.
    /// That is slow, so it is only for searches that would otherwise see a plateau.
    /// </summary>
    public virtual bool MagnifyIfUnderflowing(ReadOnlySpan<double> point) => false;

    /// <summary>Whether the cost is known to have no kink or jump in the player's own variables.</summary>
    public virtual bool HasSmoothCost() => false;

    /// <summary>For each of <see cref="Constraints"/>, its excess's coefficients if it is known to be linear, or null.</summary>
    public virtual Coefficient[]?[] LinearConstraints() => new Coefficient[]?[Constraints.Length];

    /// <summary>Writes each block's cost less <see cref="CostOffset"/>. A maximizer's cost is its objective negated.</summary>
    public abstract void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs);

    /// <summary>Writes the excess of constraint c in block b to <c>excesses[b * Constraints.Length + c]</c>.</summary>
    public abstract void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses);
}
