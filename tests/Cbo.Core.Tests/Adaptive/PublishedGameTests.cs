using System.Text.Json;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Adaptive;

/// <summary>The games of tests/published, each with a profile that was found without this solver.</summary>
public class PublishedGameTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "published");

    private static readonly Dictionary<string, Reference> Known = JsonSerializer.Deserialize<Dictionary<string, Reference>>(
        File.ReadAllText(Path.Combine(Folder, "answers.json")), JsonSerializerOptions.Web)!;

    public static TheoryData<string> Games => [.. Known.Keys];

    [Theory]
    [MemberData(nameof(Games))]
    public void A_published_game_is_solved_with_no_settings(string name)
    {
        var solution = Solver.Load(Path.Combine(Folder, name + ".toml")).Solve();

        Assert.True(solution.Verdict == Verdict.Equilibrium, solution.Reason);
        if (Known[name].Unique)
            Assert.All(Known[name].Profile, pair => Assert.Equal(pair.Value, solution.Answer[pair.Key], 1e-6));
    }

    internal sealed record Reference(bool Unique, Dictionary<string, double> Profile);
}
