using System.Text;
using Cbo.Files;
using Cbo.Games;
using Cbo.Model;
using Cbo.Sweeps;

namespace Cbo.Tests.Files;

public sealed class CodePageTests : IDisposable
{
    private const string Player = "[[players]]\nvariables.x = {}\nminimize = 'x'\n";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cbo pages ");
    private readonly List<string> _warnings = [];

    public static TheoryData<string, string> Foreign => new()
    {
        { "windows-1251", "Рынок" },
        { "koi8-r", "рынок" },
        { "windows-1253", "Αγορά" },
        { "windows-1250", "Wrocław" },
        { "windows-1254", "Işık" },
        { "gbk", "市场" },
        { "gbk", "张" },
        { "big5", "市場" },
        { "shift_jis", "市場表" },
        { "euc-kr", "시장" },
        { "ibm850", "Märkte" },
        { "macintosh", "Marché" },
    };

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [MemberData(nameof(Foreign))]
    public void Letters_of_another_code_page_are_refused_until_it_is_named(string page, string word)
    {
        var game = Save("game.toml", $"# {word}\nname = \"{word}\"\n{Player}", page);
        var scenarios = Save("plans.csv", $"scenario,spread\nlow,1\n{word},2\n", page);
        var rastrigin = new GameSource("rastrigin", null);

        AssertRefused(2, () => Read(game));
        AssertRefused(3, () => ScenarioFile.Read(scenarios, rastrigin, Given(null)));
        Assert.Equal(word, GameLoader.NameOf(Read(game, page)));
        Assert.Equal(["low", word], ScenarioFile.Read(scenarios, rastrigin, Given(page)).Labels);
        Assert.Empty(_warnings);
    }

    [Theory]
    [MemberData(nameof(Foreign))]
    public void They_do_no_harm_in_comments_and_unused_columns(string page, string word)
    {
        Save("firms.csv", $"{word}\n{word},cost\n{word},1.5\n{word},2\n", page);
        var game = Save("game.toml", $"# {word}\nparameters.c = {{ csv = 'firms.csv', column = 'cost' }}\n{Player}", page);

        Assert.Equal([1.5, 2], Read(game).Columns["c"]);
    }

    [Fact]
    public void A_named_code_page_finds_a_column_and_leaves_Unicode_files_alone()
    {
        Save("firms.csv", "фирма;цена\nА;1,5\n", "windows-1251");
        var game = Path.Combine(_folder.FullName, "game.toml");
        File.WriteAllText(game, $"parameters.c = {{ csv = 'firms.csv', column = 'Цена' }}\n{Player}");

        AssertRefused(1, () => Read(game));
        Assert.All(["1251", "CP1251", "Windows-1251"], page => Assert.Equal([1.5], Read(game, page).Columns["c"]));
        Assert.Contains("no encoding 'russian'", Assert.Throws<BadInputException>(() => Read(game, "russian")).Message);
    }

    [Theory]
    [InlineData("Größe der Märkte")]
    [InlineData("Coût à l’unité, en € – «\u00A0été\u00A0»")]
    [InlineData("Produção × 2, m², ±3 °C")]
    public void Western_text_is_read_with_a_warning(string name)
    {
        var source = Read(Save("game.toml", $"name = '{name}'\n{Player}", "windows-1252"));

        Assert.Equal(name, GameLoader.NameOf(source));
        Assert.Contains("read as windows-1252", Assert.Single(_warnings));
    }

    private static void AssertRefused(int line, Func<object> read)
    {
        var error = Assert.Throws<BadInputException>(read);
        Assert.Equal(line, error.Place?.Line);
        Assert.Contains("--encoding", error.Cause);
    }

    private CodePage Given(string? page) => CodePage.Of(page, _warnings.Add);

    private GameSource Read(string path, string? page = null) =>
        GameLoader.Read(path, new Dictionary<string, string>(), codePage: Given(page));

    private string Save(string name, string text, string page)
    {
        var path = Path.Combine(_folder.FullName, name);
        File.WriteAllBytes(path, CodePagesEncodingProvider.Instance.GetEncoding(page)!.GetBytes(text));
        return path;
    }
}
