using System.Text.RegularExpressions;
using Cbo.Node.Results;
using Cbo.Solving;
using static Cbo.Node.Tests.Harness.ResultForms;

namespace Cbo.Node.Tests.Results;

public sealed class CrossTableTests
{
    [Theory]
    [InlineData("x[1,10]|x[1,9]|x[2,9]", "1|2", "9|10")]
    [InlineData("x[Smith, Jones,Unit 6,1]|x[Smith, Jones,Unit 6,2]", "Smith, Jones,Unit 6", "1|2")]
    [InlineData("x[a,Paris, TX]|x[a,Lyon]", "a", "Paris, TX|Lyon")]
    [InlineData("x[a[1],f(1,2)]|x[a[1],[3,4]]|x[a[1],b)]|x[a[1],[c]", "a[1]", "f(1,2)|[3,4]|b)|[c")]
    [InlineData("x[1]|x[2]", null, null)]
    [InlineData("x[Smith, Jones]|x[Acme, Inc]", null, null)]
    [InlineData("x[a,b]|x[c]", null, null)]
    [InlineData("x[1,2]|x[3,4]|x[5,6]|x[7,8]|x[9,10]", null, null)]
    public void The_last_index_runs_across_whatever_the_labels_hold(string names, string? rows, string? columns)
    {
        var answer = new Answer([], []) { Outputs = [.. names.Split('|').Select((name, k) => new Output(name, k))] };

        var cross = Assert.Single(Family.OfOutputs(answer)).CrossTable;

        Assert.Equal(rows?.Split('|'), cross?.Rows);
        Assert.Equal(columns?.Split('|'), cross?.Columns);
        foreach (var (row, down) in (cross?.Rows ?? []).Index())
        {
            var filled = cross!.Columns.Index().Where(across => cross[row, across.Index] is not null);
            Assert.All(filled, across => Assert.Equal($"x[{down},{across.Item}]", cross[row, across.Index]!.Value.Name));
        }
    }

    [Fact]
    public void A_pipe_gets_the_players_the_whole_table_and_the_moves()
    {
        var market = Market(firms: 2, plantsEach: 1, hours: 3);
        var mover = market.Players[1] with { Check = new(5, [201, 7, 203], WouldMove: true) };

        Assert.StartsWith(
            """
            Game

            player        objective  regret
            firm[Firm 1]          1       0
            firm[Firm 2]          2       5

            q                1    2    3
            Firm 1,Unit 1  101  102  103
            Firm 2,Unit 2  201  202  203

            player        variable            value  objective  regret  would move to
            firm[Firm 2]  q[Firm 2,Unit 2,2]    202          2       5              7

            No equilibrium
            """,
            Shown(ResultOf(new(Verdict.NotFound, market with { Players = [market.Players[0], mover] }, 1, 1, "f")), false));
    }

    [Fact]
    public void A_screen_gets_a_corner_that_fits_or_the_whole_table_the_other_way_round()
    {
        var (large, small) = (Shown(EquilibriumOf(Market(10, 10, 24)), true), Shown(EquilibriumOf(Market(2, 1, 24)), true));

        Assert.Matches(@"20 of 100 rows and \d of 24 columns shown", large);
        Assert.InRange(large.Count(c => c == '\n'), 30, 55);
        Assert.All(Regex.Replace(large, @"\e\[[\d;]*m", "").Split('\n'), line => Assert.InRange(line.Length, 0, 80));
        Assert.Matches("24 .*124 .*224 ", small);
        Assert.DoesNotContain("shown", small);
    }

    [Fact]
    public void A_label_that_heads_a_column_stays_text()
    {
        var result = EquilibriumOf(Market(1, 1, 1) with { Outputs = [new("p[a,\e[2J]", 1), new("p[a,<b>]", 2)] });

        Assert.Contains(@"\u001b[2J", Shown(result, isTerminal: false));
        Assert.Contains(">&lt;b&gt;</th>", ReportOf(result));
    }

    [Fact]
    public void A_report_draws_a_line_for_each_row_in_its_players_colour_or_else_a_map()
    {
        var (lines, map) = (ReportOf(EquilibriumOf(Market(2, 15, 24))), ReportOf(EquilibriumOf(Market(1000, 1, 24))));

        // Each colour is once more in the legend.
        Assert.All(["#0072b2", "#e69f00"], colour => Assert.Equal(16, Regex.Count(lines, $"stroke=\"{colour}\"")));
        Assert.DoesNotContain("<image", lines);
        Assert.Contains("<image", map);
        Assert.InRange(Regex.Count(map, "<tr>"), 120, 150);
    }

    [Fact]
    public void Many_players_get_a_short_answer_in_a_pipe_and_in_a_report()
    {
        var result = EquilibriumOf(new(
            [.. Enumerable.Range(1, 30_000).Select(i => new PlayerAnswer($"a[{i}]", [$"x[{i}]"], [i], i, null))], [])
        {
            Outputs = [.. Enumerable.Range(1, 30_000).Select(i => new Output($"gap[{i}]", i)), new("welfare", 7)],
        });

        Assert.Matches(@"(?s)^.{0,2000}20 of 30,000 variables.{0,2000}welfare.{0,1000}$", Shown(result, isTerminal: false));
        Assert.InRange(ReportOf(result).Length, 1, 200_000);
    }
}
