using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

public class CorpusTests
{
    public static TheoryData<string> Solvable => Corpus.Where(game => game.Equilibria.Length > 0);

    [Theory]
    [MemberData(nameof(Solvable))]
    public void A_game_is_solved_with_no_settings(string name)
    {
        var known = Corpus.Known[name];
        var solution = new AlteredGame(Corpus.Load(name)).Solve();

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
}
