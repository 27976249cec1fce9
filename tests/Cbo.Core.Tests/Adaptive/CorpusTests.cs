using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

public class CorpusTests
{
    public static TheoryData<string> Solvable => Corpus.Where(game => game.Equilibria.Length > 0);

    public static TheoryData<string> Unsolvable => Corpus.Where(game => game.Equilibria.Length == 0);

    [Theory]
    [MemberData(nameof(Solvable))]
    public void A_game_is_solved_as_a_black_box(string name) => AssertRight(name, new AlteredGame(Corpus.Load(name)).Solve());

    [Theory]
    [MemberData(nameof(Solvable))]
    public void A_game_is_solved_from_its_formulas(string name) => AssertRight(name, Corpus.Load(name).Solve());

    [Theory]
    [MemberData(nameof(Unsolvable))]
    public void Formulas_lead_to_no_equilibrium_where_there_is_none(string name)
    {
        var (solution, why) = (Corpus.Load(name).Solve(), Corpus.Known[name].Why);

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Equal(why == "unbounded", solution.Reason!.Contains("unbounded"));
        Assert.Equal(why == "infeasible", solution.Reason.Contains("infeasible"));
    }

    [Theory]
    [MemberData(nameof(Solvable))]
    public void Every_known_equilibrium_passes_verification(string name)
    {
        var game = Corpus.Load(name);
        foreach (var equilibrium in Corpus.Known[name].Equilibria)
        {
            var solution = game.Verify([.. game.Variables.Select(variable => equilibrium[variable.Name])]);
            Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        }
    }

    private static void AssertRight(string name, Solution solution)
    {
        var known = Corpus.Known[name];

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        Assert.All(solution.Answer.Players, player =>
            Assert.InRange(player.Check!.Regret, 0, 1e-6 * Math.Max(1, Math.Abs(player.Objective))));
        if (known.OnlyThese)
            Assert.InRange(known.ErrorOf(solution.Answer), 0, 1e-6);
        if (known.Prices is not null)
        {
            var prices = solution.Answer.SharedConstraints.Select(shared => shared.ShadowPrice!.Value);
            Assert.Equal(known.Prices, prices, (a, b) => Math.Abs(a - b) < 1e-6);
        }
    }
}
