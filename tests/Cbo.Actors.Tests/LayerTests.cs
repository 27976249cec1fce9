using Cbo.Testing;

namespace Cbo.Actors.Tests;

/// <summary>docs/architecture.md draws the same order.</summary>
public sealed class LayerTests
{
    private static readonly string[][] Order =
    [
        ["Common"],
        ["Protocol", "Scheduling"],
        ["Storage"],
        ["Checkpoints"],
        ["Runs"],
        ["Runtime"],
        ["Players", "Barrier", "Sweeps"],
        ["Hosting"],
        ["Clustering"],
        ["Settings", "."],
    ];

    [Fact]
    public void A_folder_uses_only_the_folders_below_it() =>
        Assert.Equal("", string.Join('\n', Layers.Breaches(typeof(HostedSolver).Assembly, "Cbo.Actors", Order)));
}
