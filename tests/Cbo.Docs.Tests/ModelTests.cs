using System.Text.Json;
using Cbo.Games;
using Cbo.Solving;

namespace Cbo.Docs.Tests;

/// <summary>Games that read tables, against the answers that tests/models/answers.py works out without cbo.</summary>
public sealed class ModelTests
{
    private const double Tolerance = 1e-3;

    [Theory]
    [InlineData("examples", "market")]
    [InlineData("examples", "network")]
    [InlineData("examples", "climate")]
    [InlineData("tests/models", "water")]
    [InlineData("tests/models", "spectrum")]
    [InlineData("tests/models", "advertising")]
    [InlineData("tests/models", "supply")]
    public void A_model_has_its_independently_derived_answer(string folder, string name)
    {
        var known = JsonElement.Parse(Manual.Read("tests/models/answers.json")).GetProperty(name).EnumerateObject();

        var solution = new GameSolver().Solve(Game.Load(Manual.PathOf($"{folder}/{name}.toml")));

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        var outputs = solution.Answer.Outputs.ToDictionary(output => output.Name, output => output.Value);
        Assert.All(known, pair => Assert.Equal(
            pair.Value.GetDouble(),
            outputs.TryGetValue(pair.Name, out var output) ? output : solution.Answer[pair.Name],
            Tolerance * Math.Max(1, Math.Abs(pair.Value.GetDouble()))));
    }
}
