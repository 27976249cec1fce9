using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Tests.Commands;

public sealed class StoreAddressTests
{
    [Theory]
    [InlineData("it's mine/runs.db", false, @"cbo --store 'it'\''s mine/runs.db'")]
    [InlineData("other.db", true, "cbo --store other.db")]
    [InlineData("postgres://me@localhost:5432/db", false, "cbo --store postgres://me@localhost:5432/db")]
    [InlineData("postgres://me:se@cr:et@localhost:5432/db", false, "cbo --store postgres://me:PASSWORD@localhost:5432/db")]
    [InlineData("postgres://localhost/db?password=secret", false, "cbo --store 'postgres://localhost/db?password=PASSWORD'")]
    [InlineData("host=localhost password=se cret", false, "cbo --store 'host=localhost password=PASSWORD'")]
    [InlineData("postgres://me:secret@localhost/db", true, "cbo")]
    public void A_suggested_command_finds_the_store_but_hides_its_password(string store, bool fromEnvironment, string command)
    {
        var address = new StoreAddress(store, fromEnvironment ? StoreOrigin.Environment : StoreOrigin.Flag);

        Assert.Equal(command, Printable.Command(address.Flags));
    }
}
