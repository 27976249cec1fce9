using System.Globalization;
using System.Text;
using Cbo.Files;

namespace Cbo.Tests.Files;

public sealed class NormalizationTests
{
    [Theory]
    [InlineData("e\u0301", "\u00E9", "\u00E9")]
    [InlineData("x\u2081", "x\u2081", "x1")]
    [InlineData("\u00B5\U0001D465", "\u00B5\U0001D465", "\u03BCx")]
    [InlineData("\u212B", "\u00C5", "\u00C5")]
    [InlineData("\u1112\u1161\u11AB", "\uD55C", "\uD55C")]
    [InlineData("\u0958", "\u0915\u093C", "\u0915\u093C")]
    public void Names_that_look_alike_get_one_spelling(string text, string composed, string compatible) =>
        Assert.Equal((composed, compatible), (Normalization.Composed(text), Normalization.Compatible(text)));

    [Fact]
    public void Broken_Unicode_stays_as_it_is() => Assert.Equal("e\u0301\uD800", Normalization.Composed("e\u0301\uD800"));

    /// <summary>Only letters that both know are compared: their normal forms are the same in every version of Unicode.</summary>
    [Fact]
    public void The_forms_are_those_of_the_system()
    {
        using var table = new StreamReader(typeof(Letters).Assembly.GetManifestResourceStream("Normalization.txt")!);
        string[] letters = [.. table.ReadToEnd().Split('\n').Where(line => line is [not '#', ..])
            .Select(line => int.Parse(line.Split(' ')[0], NumberStyles.HexNumber, CultureInfo.InvariantCulture))
            .Where(point => point < 0x3400 || point is >= 0xAC00 and < 0x10000)
            .Concat(Enumerable.Range(0x1100, 0x100)).Concat(Enumerable.Range(0xAC00, 60))
            .Select(char.ConvertFromUtf32)];
        string[] parts = [.. letters.Select(letter => letter.Normalize(NormalizationForm.FormD))];
        string[] marks = [.. Enumerable.Range(0x300, 0x4F).Select(char.ConvertFromUtf32)];
        string[] korean = ["\u1100", "\u1161", "\u11A7", "\u11A8", "\uAC00", "\uAC01", "\u0301"];
        string[][] kinds = [letters, parts, marks, korean];
        var random = new Random(1);
        var mixes = Enumerable.Range(0, 30_000).Select(_ =>
            string.Concat(random.GetItems(kinds, 4).Select(kind => kind[random.Next(kind.Length)])));

        foreach (var text in letters.Concat(parts).Concat(mixes))
        {
            Assert.Equal(text.Normalize(NormalizationForm.FormC), Normalization.Composed(text));
            Assert.Equal(text.Normalize(NormalizationForm.FormKC), Normalization.Compatible(text));
        }
    }
}
