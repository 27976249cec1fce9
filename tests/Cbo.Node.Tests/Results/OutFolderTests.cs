using Cbo.Node.Results;
using Cbo.Solving;

namespace Cbo.Node.Tests.Results;

public sealed class OutFolderTests : Sandbox
{
    [Fact]
    public void A_save_that_fails_leaves_the_old_result_and_no_drafts()
    {
        Save("result.json", "old");
        var folder = OutFolder.Check(Folder, ["history.csv", "result.json"]);
        Directory.CreateDirectory(PathOf("history.csv"));

        Assert.Throws<RunFailedException>(() => folder.Write([new("history.csv", "new"), new("result.json", "new")]));

        Assert.Equal(["history.csv", "result.json"], Entries);
        Assert.Equal("old", File.ReadAllText(PathOf("result.json")));
    }
}
