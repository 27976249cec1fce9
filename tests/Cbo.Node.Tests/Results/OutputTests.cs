using System.Text.Json;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Solving;
using static Cbo.Node.Tests.Harness.ResultForms;

namespace Cbo.Node.Tests.Results;

/// <summary>Outputs, proofs, own constraints, and how the run went.</summary>
public sealed class OutputTests
{
    private const string Markup = "price[<i>=1+1, \"x\"</i>]";

    private static readonly PlayerAnswer Searched = new("ann", ["x"], [2], 4, new(0, [2], WouldMove: false));

    private static readonly PlayerAnswer Proved =
        new("bob", ["y"], [3], 9, new(0, [3], WouldMove: false) { RegretBound = 1.231e-9, Proof = ProofKind.Convexity })
        {
            Constraints = [new("y <= 3", 0, 7.5)],
        };

    private static readonly Answer Whole = new([Searched, Proved], [new("x + y <= 9", 4, 0)])
    {
        Outputs = [new("welfare", 40.75), new(Markup, 55.6), new("ratio", double.NaN)],
    };

    [Fact]
    public void Outputs_appear_in_each_form_for_each_equilibrium()
    {
        var other = Whole with { Outputs = [new("welfare", 12.5), .. Whole.Outputs.Skip(1)] };
        var result = ResultOf(new(Verdict.Equilibrium, Whole, 1, 1, "f") { Equilibria = [Whole, other] });

        var json = JsonOf(result);
        Assert.Equal([40.75, 55.6, null], json["outputs"]!.AsObject().Select(output => (double?)output.Value));
        Assert.Equal([40.75, 12.5], json["equilibria"]!.AsArray().Select(each => (double)each!["outputs"]!["welfare"]!));
        Assert.Matches(@"(?s)welfare +40\.75.*ratio +undefined.*welfare +12\.5", Shown(result, isTerminal: false));
        Assert.StartsWith(
            "output,value,profile\nwelfare,40.75,1\n\"price[<i>=1+1, \"\"x\"\"</i>]\",55.6,1\nratio,,1\nwelfare,12.5,2\n",
            Written(result.Solution.WriteOutputs));
        var report = ReportOf(result);
        Assert.All(["<td>welfare</td>", ">40.75<", ">12.5<", "price[&lt;i&gt;"], text => Assert.Contains(text, report));
        Assert.DoesNotContain("<i>", report);
    }

    [Fact]
    public void An_equilibrium_is_called_proved_only_if_every_player_is()
    {
        var (none, some, all) = (EquilibriumOf(new([Searched], [])), EquilibriumOf(Whole), EquilibriumOf(new([Proved], [])));

        Assert.Equal([false, false, true], new[] { none, some, all }.Select(result => (bool)JsonOf(result)["proved"]!));
        Assert.Equal(
            [(null, null), (1.231e-9, "convexity")],
            JsonOf(some)["players"]!.AsArray().Select(player => ((double?)player!["regret_bound"], (string?)player["proof"])));
        foreach (var textOf in new Func<RunResult, string>[] { result => Shown(result, isTerminal: false), ReportOf })
        {
            Assert.Contains("not proved: it rests on a search", textOf(none));
            Assert.Contains("proved for 1 of 2 players, by convexity", textOf(some));
            Assert.DoesNotMatch("Equilibrium, proved|a proved equilibrium", textOf(some));
            Assert.Matches(@"(?s)(Equilibrium, proved|a proved equilibrium).*gain more than 1\.24e-9\.", textOf(all));
        }
    }

    [Fact]
    public void The_first_equilibriums_proof_is_not_claimed_for_the_others()
    {
        Answer[] both = [new([Proved], []), new([Searched], [])];
        var result = ResultOf(new(Verdict.Equilibrium, both[0], 1, 1, "f") { Equilibria = both });

        Assert.Contains("Of the others, 1 could not be proved.", Shown(result, isTerminal: false));
    }

    [Fact]
    public void Own_constraints_are_whole_in_the_files_and_brief_in_the_terminal()
    {
        var ramps = Enumerable.Range(1, 500).Select(t => new ConstraintAnswer($"ramp {t}", t % 100, t % 100 == 0 ? t : 0));
        var result = EquilibriumOf(Whole with { Players = [Searched with { Constraints = [.. ramps] }, Proved] });

        Assert.Matches(@"own constraint.*\nann +ramp 500 +0 +500\n(.*\n){4}The 5 of 501 own", Shown(result, isTerminal: false));
        Assert.Equal(7.5, (double)JsonOf(result)["players"]![1]!["constraints"]![0]!["shadow_price"]!);
        var lines = Written(result.Solution.WriteShadowPrices).TrimEnd().Split('\n');
        Assert.Equal((503, ",x + y <= 9,4,0,1", "bob,y <= 3,0,7.5,1"), (lines.Length, lines[1], lines[^1]));
        Assert.Contains("<td>y &lt;= 3</td>", ReportOf(result));
    }

    [Fact]
    public void A_result_names_its_search_and_why_it_stopped_unless_it_was_stored_without_them()
    {
        var old = EquilibriumOf(Whole);
        var told = old with
        {
            Solution = old.Solution with { Search = SearchKind.RegretMinimization, Stopped = StopReason.TimeLimit },
        };

        Assert.Equal(("regret-minimization", "time-limit"), ((string)JsonOf(told)["search"]!, (string)JsonOf(told)["stopped"]!));
        Assert.All([Shown(told, isTerminal: false), ReportOf(told)], text =>
            Assert.Matches("(?s)total regret.*time limit", text));
        Assert.All([JsonOf(old)["search"], JsonOf(old)["stopped"]], Assert.Null);
        Assert.DoesNotContain("stopped", Shown(old, isTerminal: false));
    }

    [Fact]
    public void A_client_reads_back_all_that_a_node_writes()
    {
        var result = ResultOf(new(Verdict.Equilibrium, Whole, 1, 1, "f")
        {
            Equilibria = [Whole, Whole with { Outputs = [new("welfare", double.NegativeInfinity)] }],
            Search = SearchKind.Kkt,
            Stopped = StopReason.AttemptLimit,
        });
        var text = Json.Document(json => json.WriteResult(result, default, full: true));

        var read = JsonSerializer.Deserialize<ResultDocument>(text, JsonReading.Strict)!.ToResult();

        Assert.Equal(text, Json.Document(json => json.WriteResult(read, default, full: true)));
    }

    [Fact]
    public void A_large_result_is_written_without_being_held()
    {
        var result = EquilibriumOf(new([.. Enumerable.Repeat(Proved, 50_000)], []));
        using var sink = new BufferedStream(Stream.Null);

        var before = GC.GetAllocatedBytesForCurrentThread();
        Json.Write(sink, json => json.WriteResult(result, default));

        // The text has over 400 bytes for each player.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 * 50_000);
    }
}
