using Cbo.Model;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

/// <summary>Neither the verdict nor the accuracy may depend on the units of an objective or on a generous box.</summary>
public class InvarianceTests
{
    /// <summary>Games in which no bound binds, so that widening changes no answer.</summary>
    public static TheoryData<string> Games =>
    [
        "cournot-murphy-5", "bertrand-logit-calvano", "chq-rastrigin-4", "hqr-coupled-rastrigin", "bilinear-off-centre",
        "nyz-unbounded-sextic", "moving-rastrigin-2", "nyz-unit-balls", "flat-tails", "narrow-basin-2d", "none-tullock-r3",
    ];

    [Theory]
    [MemberData(nameof(Games))]
    public void Scaling_one_objective_changes_nothing(string name)
    {
        AssertRight(name, new AlteredGame(Corpus.Load(name), factor: 1e-9), accuracy: 1e-7);
        AssertRight(name, new AlteredGame(Corpus.Load(name), factor: 1e9), accuracy: 1e-7);
    }

    [Theory]
    [MemberData(nameof(Games))]
    public void A_hidden_offset_costs_only_the_digits_that_it_rounds_away(string name) =>
        AssertRight(name, new AlteredGame(Corpus.Load(name), offset: 1e6), accuracy: 1e-5);

    [Theory]
    [MemberData(nameof(Games))]
    public void Widening_every_box_a_thousandfold_changes_nothing(string name) =>
        AssertRight(name, new AlteredGame(Corpus.Load(name), alter: Widen), accuracy: 1e-7);

    [Fact]
    public void An_offset_in_a_formula_costs_nothing_even_beside_a_tiny_scale()
    {
        var solution = Solver.Alone("1e-9*((x - 0.7)^2 + 1 - cos(9*(x - 0.7))) + 1e6", "min = -50, max = 50").Solve();

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Equal(0.7, solution.Answer.Profile()[0], 1e-10);
        Assert.Equal(1e6, solution.Answer.Players[0].Objective);
    }

    // A lower bound of zero stays, since objectives are often undefined below it.
    private static Variable Widen(Variable variable) => variable with
    {
        Min = 1000 * variable.Min,
        Max = 1000 * variable.Max,
        Search = variable.Search is var (from, to) ? (1000 * from, 1000 * to) : null,
    };

    private static void AssertRight(string name, GameModel game, double accuracy)
    {
        var (known, solution) = (Corpus.Known[name], game.Solve());

        Assert.True(solution.Verdict == (known.Equilibria.Length > 0 ? Verdict.Equilibrium : Verdict.NotFound), solution.Reason);
        if (known.OnlyThese)
            Assert.InRange(known.ErrorOf(solution.Answer), 0, accuracy);
    }
}
