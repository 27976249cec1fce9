using Cbo.Files;

namespace Cbo.Tests.Files;

public sealed class TomlDefinitionTests
{
    [Theory]
    [InlineData("[a]\nx = 1\n[a]\ny = 2", "3:2")]
    [InlineData("[a]\nx = 1\n[b]\n[ 'a' ]", "4:3")]
    [InlineData("[a.b]\n[a]\n[\"\\u0061\"]", "3:2")]
    [InlineData("[[players]]\nx = 1\n[players]\ny = 2", "3:2")]
    [InlineData("[a]\nb.x = 1\n[a.b]\ny = 2", "3:4")]
    [InlineData("[a.b]\nx = 1\n[a]\nb.y = 2", "4:1")]
    [InlineData("a = { x = 1 }\na.y = 2", "2:1")]
    [InlineData("a = { x = 1 }\n[a.b]", "2:2")]
    [InlineData("a = { b = { x = 1 }, b.y = 2 }", "1:22")]
    [InlineData("a = [{ x = 1 }]\n[[a]]\nx = 2", "2:3")]
    [InlineData("['α']\nx = 1\n['α']\ny = 2", "3:2")]
    public void A_table_that_is_defined_in_two_places_is_refused(string text, string place)
    {
        var message = Assert.Throws<BadInputException>(() => TomlReader.Read("t.toml", text)).Message;

        Assert.StartsWith($"t.toml:{place}: ", message);
        Assert.Contains("is given twice", message);
    }

    [Theory]
    [InlineData("[a.b]\nx = 1\n[a]\ny = 2")]
    [InlineData("[[a]]\nv.x = 1\nv.y = 2\n[a.b]\n[[a]]\nv.x = 1\n[a.b]")]
    [InlineData("[a]\nb.x = 1\n[a.b.c]\ny = 2")]
    [InlineData("[a] # [a]\nx = '''\n[a]\n''''\ny = \"\"\"\\\"\"\"\n[a]\"\"\"\nz = [ # ]\n['a'],\n['a'], 1979-05-27 07:32:00 ]")]
    [InlineData("a = [{ x = 1 }, { x = '}', y.p = 1, y.q = 2 }]\n'a.b' = ''\n\"\" = \"\"")]
    public void What_only_looks_like_it_is_read(string text) => Assert.NotNull(TomlReader.Read("t.toml", text)["a"]);
}
