using Cbo.Games;
using Cbo.Testing;

namespace Cbo.Tests;

/// <summary>docs/architecture.md draws the same order.</summary>
public sealed class LayerTests
{
    private static readonly string[][] Order =
    [
        ["."],
        ["Lanes", "Files"],
        ["Numerics", "Formulas"],
        ["Formulas/Syntax"],
        ["Formulas/Graphs"],
        ["Formulas/Expansion", "Formulas/Programs"],
        ["Formulas/Derivatives"],
        ["Model"],
        ["Rounds", "GameFiles", "UserCode"],
        ["GameFiles/BuiltIn"],
        ["Games", "Search"],
        ["Kkt"],
        ["Proofs"],
        ["Verification"],
        ["Paper", "Adaptive", "Mixed"],
        ["Simulations", "BestReplies"],
        ["Stages"],
        ["Solving"],
        ["Sweeps"],
    ];

    [Fact]
    public void A_folder_uses_only_the_folders_below_it() =>
        Assert.Equal("", string.Join('\n', Layers.Breaches(typeof(Game).Assembly, "Cbo.Core", Order)));

    [Fact]
    public void A_use_of_a_higher_folder_is_noticed() => Assert.Contains(
        "Cbo.Games.Game in Games uses Cbo.Model.GameModel in Model",
        Layers.Breaches(typeof(Game).Assembly, "Cbo.Core", [.. Order.Reverse()]));
}
