using System.Text.Json;
using Cbo.Actors.Protocol;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Solving;
using Cbo.Sweeps;
using static Cbo.Node.Tests.Harness.ResultForms;

namespace Cbo.Node.Tests.Results;

/// <summary>Mixtures, estimates, and proofs that there is no equilibrium or no other.</summary>
public sealed class KindsOfResultTests
{
    private static readonly PlayerAnswer Pure = new("ann", ["x"], [2], 4, new(0, [2], WouldMove: false));

    private static readonly Solution Mixed = Of(Verdict.Equilibrium, Pure with { Mixture = [new(0.75, [1]), new(0.25, [5])] });

    private static readonly Solution Estimated =
        Of(Verdict.Estimated, Pure with { Check = new(0.5, [2.1], WouldMove: false) { RegretError = 0.375 } });

    private static readonly Solution None = Of(Verdict.NotFound, Pure) with { NoneExists = true, Notes = ["A <note>."] };

    private static readonly Solution Listed = Mixed with { Equilibria = [Mixed.Answer], Complete = true };

    [Fact]
    public void A_few_moves_are_listed_in_each_form()
    {
        var result = ResultOf(Mixed);

        Assert.Equal(
            """[{"probability":0.75,"strategy":{"x":1}},{"probability":0.25,"strategy":{"x":5}}]""",
            JsonOf(result)["players"]![0]!["mixture"]!.ToJsonString());
        Assert.Matches(@"(?s)mean.*ann +0\.75 +x +1\nann +0\.25 +x +5\n", Shown(result, isTerminal: false));
        Assert.Equal(
            "player,move,probability,variable,value,profile\nann,1,0.75,x,1,1\nann,2,0.25,x,5,1\n", Written(Mixed.WriteMixtures));
        Assert.Matches("(?s)How each player randomizes.*<svg.*>0.75<", ReportOf(result));
    }

    [Fact]
    public void Many_moves_are_summed_up_by_quartiles()
    {
        var even = Pure with { Mixture = [.. Enumerable.Range(1, 64).Reverse().Select(value => new Atom(1.0 / 64, [value]))] };
        var result = ResultOf(Of(Verdict.Equilibrium, even));

        Assert.Matches(@"\nx +64 +1 +16 +32 +48 +64\n", Shown(result, isTerminal: false));
        Assert.Contains("cumulative probability", ReportOf(result));
    }

    [Fact]
    public void An_estimate_has_its_error()
    {
        var (result, json) = (ResultOf(Estimated), JsonOf(ResultOf(Estimated)));

        Assert.Equal(("estimated", 0.375), ((string)json["status"]!, (double)json["players"]![0]!["regret_error"]!));
        Assert.Matches(@"(?s)standard error.*0\.375.*Estimated equilibrium", Shown(result, isTerminal: false));
        Assert.Contains("an estimated equilibrium", ReportOf(result));
    }

    [Fact]
    public void Only_a_proof_says_that_there_is_none_or_no_other()
    {
        Func<Solution, string>[] forms = [each => Shown(ResultOf(each), isTerminal: false), each => ReportOf(ResultOf(each))];
        foreach (var textOf in forms)
        {
            Assert.Matches("(?s)o pure equilibrium exists.*note", textOf(None));
            Assert.DoesNotContain("equilibrium exists", textOf(None with { NoneExists = false }));
            Assert.Contains("proved that there is no other", textOf(Listed));
            Assert.Contains("Others may exist", textOf(Listed with { Complete = false }));
        }

        Assert.Equal((true, true), ((bool)JsonOf(ResultOf(None))["proved"]!, (bool)JsonOf(ResultOf(Listed))["complete"]!));
    }

    [Fact]
    public void Each_survives_the_store_and_the_way_to_a_client()
    {
        foreach (var solution in new[] { Mixed, Estimated, None, Listed })
        {
            var text = TextOf(solution);
            Assert.Equal(text, TextOf(StoredSolution.From(solution).ToSolution()));
            Assert.Equal(text, TextOf(JsonSerializer.Deserialize<ResultDocument>(text, JsonReading.Strict)!.ToResult().Solution));
        }

        static string TextOf(Solution solution) =>
            Json.Document(json => json.WriteResult(ResultOf(solution), default, full: true));
    }

    [Fact]
    public void A_sweeps_row_keeps_them()
    {
        var rows = new[] { Mixed, Estimated, None }
            .Select(each => RowBatch.Of(CellRow.Of(0, each, keepsHistory: false)).Rows().Single()).ToList();

        Assert.Equal([(0.75, 1), (0.25, 5)], rows[0].Mixtures.Single().Select(atom => (atom.Probability, atom.Strategy[0])));
        Assert.Equal((CellStatus.Estimated, 0.375, false), (rows[1].Status, rows[1].RegretError, rows[1].Proved));
        Assert.Equal((true, "A <note>."), (rows[2].Proved, rows[2].Notes));
    }

    private static Solution Of(Verdict verdict, PlayerAnswer player) => new(verdict, new([player], []), 1, 1, "f");
}
