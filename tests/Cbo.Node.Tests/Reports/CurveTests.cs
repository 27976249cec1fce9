using System.Collections.Concurrent;
using Cbo.Games;
using Cbo.Model;
using Cbo.Node.Reports;
using Cbo.Solving;
using Cbo.UserCode;

namespace Cbo.Node.Tests.Reports;

public sealed class CurveTests
{
    [Fact]
    public void A_curve_has_the_users_objective_and_marks_where_it_is_undefined_or_infeasible()
    {
        var curve = CurvesAt(
            """
            constraints = ["x + y <= 8"]
            [[players]]
            variables.x = { min = 0, max = 10 }
            maximize = "100*y + sqrt(x - 2)"
            [[players]]
            variables.y = { min = 0, max = 1 }
            minimize = "y"
            """,
            new() { ["x"] = 3, ["y"] = 1 }).Single(curve => curve.Maximizes);

        Assert.All(curve.Samples, sample => Assert.Equal(100 + Math.Sqrt(sample.Value - 2), sample.Objective, 1e-12));
        var undefined = Assert.Single(CurvePanel.Intervals(curve.Samples, sample => sample.IsUndefined));
        var infeasible = Assert.Single(CurvePanel.Intervals(curve.Samples, sample => !sample.IsFeasible));
        double[] ends = [undefined.From, undefined.To, infeasible.From, infeasible.To];
        Assert.Equal([0, 2, 7, 10], ends.Select(end => Math.Round(end, 1)));
    }

    [Fact]
    public void A_deviation_in_several_variables_gets_a_curve_through_it_even_beyond_the_hint()
    {
        var curve = CurvesAt(
            """
            [[players]]
            variables.x = { search = [0, 1] }
            variables.y = { search = [0, 1] }
            minimize = "(x - 5)^2 + (y - 3)^2"
            """,
            new() { ["x"] = 0.5, ["y"] = 1 })[0];

        Assert.Equal(4, curve.Samples.Min(sample => sample.Objective), 1e-9);
        Assert.Equal(0, curve.Deviating.Min(sample => sample.Objective), 1e-9);
    }

    [Fact]
    public void A_curve_goes_well_past_a_peak_on_an_open_side_and_never_past_a_bound()
    {
        var curve = CurvesAt("[[players]]\nvariables.q = { min = 0 }\nmaximize = 'q*(60 - q)'", new() { ["q"] = 30 })[0];

        Assert.Equal(0, curve.Samples[0].Value);
        Assert.Equal(45, curve.Samples[^1].Value, 1e-3);
    }

    [Fact]
    public void A_leaders_curve_counts_on_the_followers_reply()
    {
        var curves = CurvesAt(
            """
            [[players]]
            variables.x = { min = 0, max = 12 }
            maximize = "x*(12 - x - y)"
            [[players]]
            stage = 2
            variables.y = { min = 0, max = 12 }
            maximize = "y*(12 - x - y)"
            """,
            new() { ["x"] = 6, ["y"] = 3 });

        Assert.All(curves[0].Samples, sample => Assert.Equal(sample.Value * (12 - sample.Value) / 2, sample.Objective, 1e-4));
        Assert.All(curves[1].Samples, sample => Assert.Equal(sample.Value * (6 - sample.Value), sample.Objective, 1e-9));
    }

    [Fact]
    public void Against_a_mixture_a_curve_is_an_expectation_at_whole_numbers_only()
    {
        const string Text = """
            [[players]]
            variables.x = { min = 0, max = 3, integer = true }
            maximize = "x * y^2"
            [[players]]
            variables.y = { min = 0, max = 4 }
            maximize = "y"
            """;
        PlayerAnswer[] players =
        [
            new("a", ["x"], [3], 24, null) { Mixture = [new(1, [3])] },
            new("b", ["y"], [2], 2, null) { Mixture = [new(0.5, [0]), new(0.5, [4])] },
        ];
        var solution = new Solution(Verdict.Unverified, new(players, []), 1, 1, "0");

        var curve = DeviationSection.CurvesOf(
            new(null, "game", new(new("game", Text), new()), solution, default), new(LocalCode.None), default)[0];

        Assert.Equal([(0, 0), (1, 8), (2, 16), (3, 24)], curve.Samples.Select(sample => (sample.Value, sample.Objective)));
    }

    [Fact]
    public void In_a_large_game_the_players_who_gain_most_lead_and_the_others_are_sampled()
    {
        var profile = Enumerable.Range(1, 130).ToDictionary(i => $"x[{i}]", i => i switch { 77 => 0.5, 101 => -0.9, _ => 0.0 });

        var curves = CurvesAt(
            """
            [[players]]
            name = "p"
            for = "i in 1..130"
            variables.x = { min = -1, max = 1 }
            minimize = "x[i]^2 + i"
            """,
            profile);

        Assert.Equal(["p[101]", "p[77]", "p[130]"], curves.Take(3).Select(curve => curve.Player.Name));
        Assert.Equal("p[1]", curves[^1].Player.Name);
    }

    [Fact]
    public void A_simulation_is_asked_only_within_its_bounds_and_constraints()
    {
        var plugin = new Simulation();
        using var code = new LocalCode([plugin], []);

        var report = RunReport.Of(ResultOf(code), new(code), default);

        Assert.Contains("pilot minimizes", report);
        Assert.Contains(">infeasible<", report);
        Assert.Equal(2, plugin.Asked.Min());
        Assert.InRange(plugin.Asked.Max(), 4.9, 5 + 1e-6);
    }

    [Fact]
    public void Code_that_is_missing_or_fails_costs_a_report_only_its_curves()
    {
        using var code = new LocalCode([new Simulation { IsBroken = true }], []);
        var result = ResultOf(code);
        var program = new GameSource("a.toml", "[[players]]\nvariables.x = {}\nminimize = { program = \"model\" }");

        (string Report, string Cause)[] reports =
        [
            (RunReport.Of(result, new(code), default), "out of fuel"),
            (RunReport.Of(result, new(LocalCode.None), default), "has no plug-in"),
            (RunReport.Of(result with { Request = new(program, new()) }, new(code), default), "--program model=COMMAND"),
        ];

        Assert.All(reports, each =>
        {
            Assert.Contains("The curves are left out", each.Report);
            Assert.Contains(each.Cause, each.Report);
            Assert.Contains("<td>pilot</td>", each.Report);
        });
    }

    [Fact]
    public void A_report_spends_no_run_of_a_rationed_simulation()
    {
        var simulation = new Simulation();
        using var code = new LocalCode([simulation], []);
        var result = ResultOf(code);

        var report = RunReport.Of(
            result with { Request = result.Request with { Settings = new() { Evaluations = 50 } } }, new(code), default);

        Assert.Contains("would take further runs of the simulation", report);
        Assert.Empty(simulation.Asked);
    }

    private static List<ObjectiveCurve> CurvesAt(string text, Dictionary<string, double> profile)
    {
        var solution = new GameSolver { Threads = 1 }.Verify(Game.Parse(text), profile);
        return DeviationSection.CurvesOf(
            new(null, "game", new(new("game", text), new()), solution, default), new(LocalCode.None), default);
    }

    private static RunResult ResultOf(LocalCode code)
    {
        var source = GameLoader.Read("flight", new Dictionary<string, string>(), code);
        var answer = new Answer([new("pilot", ["x"], [2], 4, null)], []);
        return new(null, "flight", new(source, new()), new(Verdict.Unverified, answer, 1, 1, "0"), default);
    }

    private sealed class Simulation : IGamePlugin
    {
        public string Name => "flight";

        public bool IsBroken { get; init; }

        public ConcurrentBag<double> Asked { get; } = [];

        public Game Create(GameParameters parameters)
        {
            var game = new GameBuilder(Name);
            var pilot = game.AddPlayer("pilot");
            var x = pilot.AddVariable("x", min: 2, max: 9);
            pilot.Require("ceiling", at => at[x], Relation.AtMost, 5).Minimize(at =>
            {
                Asked.Add(at[x]);
                return IsBroken ? throw new InvalidOperationException("out of fuel") : at[x] * at[x];
            });
            return game.Build();
        }
    }
}
