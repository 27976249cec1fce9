using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

public class SeveralEquilibriaTests
{
    public static TheoryData<string> Several => Corpus.Where(game => game is { OnlyThese: true, Equilibria.Length: > 1 });

    [Theory]
    [MemberData(nameof(Several))]
    public void Each_equilibrium_is_listed_once_and_nothing_else_is(string name)
    {
        var known = Corpus.Known[name];
        var solution = Corpus.Load(name).Solve(new SolverSettings { Equilibria = known.Equilibria.Length + 1 });

        Assert.Equal(known.Equilibria.Length, solution.Equilibria!.Count);
        Assert.All(known.Equilibria, one =>
            Assert.Single(solution.Equilibria, found => (known with { Equilibria = [one] }).ErrorOf(found) < 1e-6));
    }

    [Fact]
    public void A_continuum_gives_as_many_as_were_asked_for()
    {
        var equilibria = Corpus.Load("minimum-effort").Solve(new SolverSettings { Equilibria = 4 })
            .Equilibria!.Select(found => found.Profile());

        Assert.Equal(4, equilibria.Select(efforts => Math.Round(efforts[0], 1)).Distinct().Count());
        Assert.All(equilibria, efforts => Assert.Equal(efforts[0], efforts[1], 1e-7));
    }

    [Fact]
    public void The_list_is_empty_where_there_is_none() =>
        Assert.Empty(Corpus.Load("unbounded-beyond-hint").Solve(new SolverSettings { Equilibria = 2 }).Equilibria!);
}
