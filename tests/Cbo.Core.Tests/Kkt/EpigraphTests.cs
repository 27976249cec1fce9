using Cbo.Formulas.Derivatives;
using Cbo.Tests.Games;
using Cbo.Tests.Solving;

namespace Cbo.Tests.Kkt;

public class EpigraphTests
{
    [Theory]
    [InlineData("abs(x - y)", 1)]
    [InlineData("3*max(x, y) - min(x^2, 1)/2", 2)]
    [InlineData("-2*min(x, y)", 1)]
    [InlineData("exp(max(abs(x), y))", 2)]
    [InlineData("x + abs(y)", 0)]
    [InlineData("-abs(x - y)", 0)]
    [InlineData("min(x, y)", 0)]
    [InlineData("max(x, y)/-2", 0)]
    [InlineData("y*abs(x)", 1)] // a factor that varies is taken to be positive
    [InlineData("(abs(x) - 1)^2", 0)]
    [InlineData("exp(abs(x)) - 3*abs(x)", 0)]
    public void A_kink_is_lifted_only_where_the_player_presses_against_it_and_the_cost_stays(string cost, int kinks)
    {
        var game = Play.Compile(Play.Duel(cost));
        var system = game.Conditions();
        var (conditions, point) = (system.ConditionsOf(0), system.PointAt([-0.7, 0.4]));
        system.SetEpigraphs(point);
        var formulas = conditions.Evaluate<Real>(
            system.UnknownsOf(0, point)[..conditions.Variables], system.ProgramsOf(0), system.TapeValuesAt(point));

        Assert.Equal((1 + kinks, 2 * kinks), (conditions.Variables, conditions.Rows));
        for (var row = 0; row < conditions.Rows; row += 2)
            Assert.Equal(0, Math.Max(formulas.Excess(row).Value, formulas.Excess(row + 1).Value));
        Assert.Equal(formulas.Cost.Value, game.At([-0.7, 0.4]).ProblemOf(0).MoveCost(-0.7), 1e-14);
    }

    [Theory]
    [InlineData("", "'abs(x - 1) <= 1'", 1)]
    [InlineData("", "'min(x, 2 - x) >= 0'", 1)]
    [InlineData("", "'abs(x - 1) >= 1'", 0)]
    [InlineData("", "'abs(x - 1) == 1'", 0)]
    [InlineData("'abs(x - 1) <= 1'", "", 0)]
    public void A_constraint_is_lifted_only_if_it_is_an_own_convex_inequality(string shared, string own, int kinks)
    {
        var game = Solver.Parse(
            $"constraints = [{shared}]\n[[players]]\nvariables.x = {{}}\nminimize = 'x^2'\nconstraints = [{own}]");

        Assert.Equal(1 + kinks, game.Conditions().ConditionsOf(0).Variables);
    }
}
