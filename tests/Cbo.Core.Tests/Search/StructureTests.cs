using Cbo.Games;
using Cbo.Model;
using Cbo.Numerics;
using Cbo.Search;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Search;

/// <summary>What searches learn from linear constraints and smooth costs, and that it hides no better move.</summary>
public class StructureTests
{
    [Theory]
    [InlineData("2*x - y/4 <= 1", 2, -0.25)]
    [InlineData("r*x + y >= exp(r)", -3, -1)]
    [InlineData("(x + y)*r^2 - 2*(y - x) == r", 11, 7)]
    [InlineData("if(r > 1, x, 5*y) + y <= 1", 1, 1)]
    public void A_linear_constraint_gives_its_exact_coefficients_at_the_rivals_strategy(string constraint, double x, double y) =>
        Assert.Equal([new(0, x), new(1, y)], ProblemWith("x + y", constraint).LinearConstraints()[0]!);

    [Theory]
    [InlineData("x*y <= 1")]
    [InlineData("x + r/y <= 1")]
    [InlineData("abs(x) + y <= 1")]
    [InlineData("if(x > 0, x, 2*x) <= y")]
    [InlineData("x/(r - 3) <= y")]
    public void Any_other_constraint_gives_none(string constraint) =>
        Assert.Null(ProblemWith("x + y", constraint).LinearConstraints()[0]);

    [Theory]
    [InlineData("cos(x*y) + exp(x)/(1 + y^2)", true)]
    [InlineData("(x + r)^1.5 + sqrt(y) + abs(r)*x", true)]
    [InlineData("sqrt(x^2 + y^2)", false)]
    [InlineData("(x^2 + y^2)^0.3", false)]
    [InlineData("max(x, y)^2", false)]
    [InlineData("if(x > r, x, y)", false)]
    [InlineData("floor(x) + y", false)]
    public void A_cost_is_smooth_only_if_no_step_of_it_can_have_a_kink(string cost, bool isSmooth) =>
        Assert.Equal(isSmooth, ProblemWith(cost, "x <= y").HasSmoothCost());

    [Fact]
    public void One_measurement_finds_the_violation_of_linear_constraints_and_one_confirms_the_projection()
    {
        var game = Solver.Parse("""
            [[players]]
            variables.x = { for = "t in 1..100", min = 0, max = 100 }
            minimize = "sum(x[t] for t in 1..100)"
            constraints = ["x[t] - x[t - 1] <= 0.5 for t in 2..100", "x[t - 1] - x[t] <= 0.5 for t in 2..100"]
            """);
        double[] steep = [.. Enumerable.Range(0, 100).Select(t => (double)t)];
        var problem = new CountingProblem(game.At(steep).ProblemOf(0));
        HardConstraint[] constraints = [.. Enumerable.Range(0, 198).Select(slot => new HardConstraint(slot, false, 0, 0.5))];

        var move = new Subproblem(problem, Domain.AllOf(game), steep, horizon: 1e15, constraints).Try(steep);

        Assert.Equal(steep.Select(t => 24.75 + (t / 2)), move.Point, (a, b) => Math.Abs(a - b) < 1e-10);
        Assert.InRange(problem.Measurements, 2, 3);
    }

    [Theory]
    [InlineData("sum(x[k]^2 for k in 1..12) - 0.1*sum(x[k] for k in 1..12)^2", 12 * 0.2)] // a saddle that no axis leaves
    [InlineData("sum((x[k] - 1e-3)^2 for k in 1..12) + 1e9*(x[1] - x[2])^2", 12e-6)] // badly conditioned
    [InlineData("sum(x[k]^2*(x[k] - 0.8)^2 - 0.01*exp(-1e4*(x[k] - 0.8)^2) for k in 1..12)", 0.12)] // narrow wells
    public void A_smooth_player_of_many_variables_finds_its_whole_gain(string cost, double gain)
    {
        var game = Solver.Parse($"[[players]]\nvariables.x = {{ for = 'k in 1..12', min = -1, max = 1 }}\nminimize = '{cost}'");

        var solution = game.Verify(new double[12]);

        Assert.Equal(Verdict.NotFound, solution.Verdict);
        Assert.Equal(1, solution.Answer.Regret!.Value / gain, 1e-6);
    }

    [Fact]
    public void Code_can_state_its_linear_constraints()
    {
        var builder = new GameBuilder("linear");
        var (first, second) = (builder.AddPlayer("first"), builder.AddPlayer("second"));
        var (x, y, z) = (first.AddVariable("x", 0, 9), first.AddVariable("y", 0, 9), second.AddVariable("z", 0, 9));
        first.Minimize(at => Math.Pow(at[x] - 4, 2) + (at[y] * at[y]))
            .RequireLinear("floor", [(1, y), (-1, z), (1, y)], Relation.AtLeast, 0);
        second.Minimize(at => Math.Pow(at[z] - 4, 2));
        var game = builder.RequireLinear("cap", [(1, x), (1, z)], Relation.AtMost, 6).Build();

        var solution = new GameSolver().Solve(game);

        Assert.Equal([[new(0, 1)], [new Coefficient(1, -2)]], game.Model.At([0, 0, 0]).ProblemOf(0).LinearConstraints());
        Assert.Equal([3, 1.5, 3], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(2, solution.Answer.SharedConstraints[0].ShadowPrice!.Value, 1e-5);
    }

    [Fact]
    public void A_linear_constraint_on_another_games_variable_is_refused()
    {
        var stranger = new GameBuilder("other").AddPlayer("p").AddVariable("w");
        var builder = new GameBuilder("linear").RequireLinear("cap", [(1, stranger)], Relation.AtMost, 1);
        var player = builder.AddPlayer("solo");
        var x = player.AddVariable("x");
        player.Minimize(at => at[x]);

        Assert.Contains("'cap' uses 'w'", Assert.Throws<BadInputException>(builder.Build).Message);
    }

    /// <summary>The problem of a player with variables x and y, whose rival's r is 3.</summary>
    private static PlayerProblem ProblemWith(string cost, string constraint) => Solver.Parse($$"""
        [[players]]
        variables = { x = {}, y = {} }
        minimize = "{{cost}}"
        constraints = ["{{constraint}}"]
        [[players]]
        variables.r = {}
        minimize = "r^2"
        """).At([1, 2, 3]).ProblemOf(0);

    private sealed class CountingProblem(PlayerProblem problem) : PlayerProblem
    {
        public int Measurements { get; private set; }

        public override double CostOffset => problem.CostOffset;

        public override ReadOnlySpan<int> Constraints => problem.Constraints;

        public override Coefficient[]?[] LinearConstraints() => problem.LinearConstraints();

        public override void Evaluate(ReadOnlySpan<Block> points, Span<Block> costs) => problem.Evaluate(points, costs);

        public override void EvaluateConstraints(ReadOnlySpan<Block> points, Span<Block> excesses)
        {
            Measurements++;
            problem.EvaluateConstraints(points, excesses);
        }
    }
}
