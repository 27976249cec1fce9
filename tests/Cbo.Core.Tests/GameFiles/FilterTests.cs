using Cbo.GameFiles;
using Cbo.Testing;
using Cbo.Tests.Games;
using CsCheck;

namespace Cbo.Tests.GameFiles;

/// <summary>Filters that find their rows by sorting must give what testing each row would, and cost less.</summary>
public class FilterTests
{
    private const int Agents = 5;

    private static readonly (string Text, Func<Link, int, bool> Holds)[] Tests =
    [
        ("e.from == i", (e, i) => e.From == i), ("i == e.to", (e, i) => e.To == i),
        ("e.from != i", (e, i) => e.From != i), ("e.to != i", (e, i) => e.To != i),
        ("e.to == i + 1", (e, i) => e.To == i + 1), ("e.from + e.to == i", (e, i) => e.From + e.To == i),
        ("e != i", (e, i) => e.Row != i), ("e == i", (e, i) => e.Row == i), ("e > i", (e, i) => e.Row > i),
        ("e.weight > 1", (e, _) => e.Weight > 1), ("e.weight < i", (e, i) => e.Weight < i), ("i > 2", (_, i) => i > 2),
        ("x[e.to] > 2", (e, _) => e.To > 2), ("(e.from == i or e.to == i)", (e, i) => e.From == i || e.To == i),
    ];

    [Fact]
    public void A_filter_gives_what_testing_each_row_gives() => Gen.Select(
        Gen.Select(Gen.Int[1, Agents], Gen.Int[1, Agents], Gen.Int[-1, 4]).Array[1, 70],
        Gen.Int[0, Tests.Length - 1].Array[1, 4],
        Gen.Bool).Cases(400, x =>
    {
        var links = x.Item1.Select((link, k) => new Link(k + 1, link.Item1, link.Item2, link.Item3)).ToArray();
        var filter = string.Join(" and ", x.Item2.Select(k => Tests[k].Text));
        var game = GameFolder.Load(
            Network(Agents, $"x[i] * sum(e.weight * x[e.to] for e in {(x.Item3 ? "links" : "1..length(links)")} if {filter})"),
            FileOf(links));

        var evaluated = game.At([1, 2, 3, 4, 5]);
        for (var i = 1; i <= Agents; i++)
        {
            var kept = links.Where(e => x.Item2.All(k => Tests[k].Holds(e, i)));
            Assert.Equal(i * kept.Sum(e => e.Weight * e.To), game.Cost(i - 1, 1, 2, 3, 4, 5), tolerance: 0);
            if (!filter.Contains('x'))
                Assert.Equal(7 * kept.Sum(e => e.Weight * (e.To == i ? 7 : e.To)), evaluated.ProblemOf(i - 1).MoveCost(7));
        }
    });

    /// <summary>Testing each pair would pass the limit on steps many times over.</summary>
    [Theory]
    [InlineData("for e in links if e.from == i")]
    [InlineData("for e in links if e.weight > 0 and i == e.from and e.to != i")]
    [InlineData("for e in links for k in 1..1 if e.from == i")]
    [InlineData("for e in 1..length(links) if links[e].from == i")]
    [InlineData("for e in links if e.from != i")]
    public void A_network_takes_work_in_proportion_to_its_links(string loops)
    {
        const int Many = 10_000;
        var random = new Random(1);
        int Anyone() => random.Next(Many) + 1;
        Link[] links = [.. Enumerable.Range(1, 3 * Many).Select(k => new Link(k, Anyone(), Anyone(), 2))];
        var isRivals = loops.EndsWith("e.from != i", StringComparison.Ordinal);
        var body = isRivals ? "x[e.from]" : "x[e.to]";

        var game = (FormulaGame)GameFolder.Load(Network(Many, $"x[i] * sum(e.weight * {body} {loops})"), FileOf(links));

        double[] profile = [.. Enumerable.Repeat(1.0, Many)];
        Assert.InRange(game.Plan.Tape.Evaluate(profile).Length, Many, 15 * Many);
        Assert.Equal(2 * links.Count(e => e.From == links[0].From != isRivals), game.Cost(links[0].From - 1, profile));
    }

    [Fact]
    public void A_total_over_rows_whose_owners_are_scattered_takes_work_in_proportion_to_them()
    {
        const int Many = 20_000;
        var random = new Random(1);
        Link[] plants = [.. Enumerable.Range(1, 3 * Many).Select(k => new Link(k, random.Next(Many) + 1, 1, 2))];

        var game = GameFolder.Load(Network(Many, "x[i] * sum(e.weight * x[e.from] for e in links)"), FileOf(plants));

        Assert.Equal(6 * Many, game.Cost(77, [.. Enumerable.Repeat(1.0, Many)]));
    }

    [Theory]
    [InlineData("x[i] * sum(sin(x[e.to]) for e in links if e.from == mod(i, 5) + 1)", 5)]
    [InlineData("x[i] * sum(sin(x[e.to]) for e in links if e.from == i)", 20_000)]
    public void Neither_regions_nor_hubs_that_come_first_are_taken_for_everyones_pace(string cost, int senders)
    {
        const int Many = 20_000;
        var hubs = Enumerable.Range(0, 500_000).Select(k => new Link(k, (k % 5) + 1, (k % Many) + 1, 1));
        var others = Enumerable.Range(6, senders - 5).Select(k => new Link(k, k, 1, 1));

        var game = GameFolder.Load(Network(Many, cost), FileOf([.. hubs, .. others]));

        Assert.Equal(100_000 * Math.Sin(1), game.Cost(2, [.. Enumerable.Repeat(1.0, Many)]), 1e-6);
    }

    private static string Network(int agents, string cost) => $$"""
        tables.links = { csv = "links.csv" }
        [[players]]
        for = "i in 1..{{agents}}"
        variables.x = {}
        minimize = "{{cost}}"
        """;

    private static (string, string) FileOf(Link[] links) =>
        ("links.csv", string.Join('\n', links.Select(e => $"{e.From},{e.To},{e.Weight}").Prepend("from,to,weight")));

    private sealed record Link(int Row, int From, int To, int Weight);
}
