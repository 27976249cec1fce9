using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.GameFiles;

/// <summary>The games of tests/games/language, whose answers were worked out without this solver.</summary>
public class LanguageCaseTests
{
    [Theory]
    [InlineData("erf", "x", 0.902180)]
    [InlineData("named-set", "q[A] q[B] q[C]", 22.75)]
    [InlineData("salop-mod", "q[1] q[2] q[3]", 5.0 / 3)]
    public void A_game_is_solved(string name, string variables, double expected)
    {
        var solution = Corpus.Load($"language/{name}").Solve();

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.All(variables.Split(' '), variable => Assert.Equal(expected, solution.Answer[variable], 1e-5));
    }

    [Theory]
    [InlineData(MethodKind.Adaptive, 1e-5)]
    [InlineData(MethodKind.Paper, 0.1)]
    public void An_answer_has_its_outputs(MethodKind method, double tolerance)
    {
        var outputs = Corpus.Load("language/tax-competition").Solve(new SolverSettings { Method = method }).Answer.Outputs;

        Assert.Equal(["welfare", "capital[1]", "capital[2]"], outputs.Select(output => output.Name));
        Assert.Equal([40.75, 2.5, 1.5], outputs.Select(output => output.Value), (a, b) => Math.Abs(a - b) < tolerance);
    }
}
