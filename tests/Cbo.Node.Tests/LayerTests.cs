using Cbo.Node.Commands;
using Cbo.Testing;

namespace Cbo.Node.Tests;

/// <summary>docs/architecture.md draws the same order.</summary>
public sealed class LayerTests
{
    private static readonly string[][] Order =
    [
        ["Terminal"],
        ["Charts", "Results"],
        ["Documents", "Reports"],
        ["Api", "Client", "Reproduce"],
        ["Running"],
        ["Commands"],
    ];

    [Fact]
    public void A_folder_uses_only_the_folders_below_it() =>
        Assert.Equal("", string.Join('\n', Layers.Breaches(typeof(CommandLine).Assembly, "Cbo.Node", Order)));
}
