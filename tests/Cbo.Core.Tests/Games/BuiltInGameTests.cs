using Cbo.GameFiles.BuiltIn;
using Cbo.Model;
using MathNet.Numerics.LinearAlgebra;

namespace Cbo.Tests.Games;

public class BuiltInGameTests
{
    [Fact]
    public void The_first_rastrigin_instance_is_the_published_one()
    {
        var game = Play.BuiltIn("rastrigin");
        double[] solution = [0.29108881588359137, 0.29692523711940616, 0.24625608433154467, 0.3277193797917238];
        var gap = 1 - solution[0];

        Assert.Equal(solution, Solution(game), (a, b) => Math.Abs(a - b) < 1e-15);
        Assert.Equal([-2, 1, 0, 3], game.Variables.Select(v => Math.Round(v.Start!.Value - v.Equilibrium!.Value, 12)));
        Assert.All(game.Variables, variable => Assert.Equal(5, variable.Spread));
        Assert.Equal(
            (0.5 * Math.Pow(4.435994902142004 - 9 - 0.42036780208748903, 2)) + (10 * (1 - Math.Cos(10 * gap))) + (gap * gap),
            game.Cost(0, 1, 2, 3, 4),
            1e-12);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(4, 1)]
    [InlineData(50, 7)]
    public void The_rastrigin_equilibrium_solves_its_linear_system(int players, int instance)
    {
        var (a, b) = Rastrigin.Coefficients(players, instance);
        var expected = Matrix<double>.Build.Dense(players, players, (i, j) => i == j ? a[i] : -1)
            .Solve(Vector<double>.Build.Dense(b));

        var game = Play.BuiltIn("rastrigin", ("players", $"{players}"), ("instance", $"{instance}"));

        Assert.All(a, slope => Assert.InRange(slope, players, players + 1));
        Assert.Equal(expected, Solution(game), (x, y) => Math.Abs(x - y) < 1e-12);
        Assert.Equal(0, game.Cost(players - 1, Solution(game)), 1e-20);
    }

    [Theory]
    [InlineData(4, 5)]
    [InlineData(1, 1)]
    [InlineData(9, 20)]
    public void The_oligopoly_equilibrium_is_a_minimum_along_every_variable(int players, int goods)
    {
        var game = Play.BuiltIn("oligopoly", ("players", $"{players}"), ("goods", $"{goods}"), ("shift", "0.05"));
        var evaluated = game.At(Solution(game));

        Assert.All(game.Variables, variable => Assert.InRange(variable.Start!.Value - variable.Equilibrium!.Value, -0.05, 0.05));
        for (var player = 0; player < players; player++)
        {
            var (problem, move) = (evaluated.ProblemOf(player), game.MoveOf(player, Solution(game)));
            for (var good = 0; good < goods; good++)
            {
                double Moved(double step) => problem.MoveCost([.. move.Select((x, h) => h == good ? x + step : x)]);
                Assert.Equal(0, (Moved(1e-2) - Moved(-1e-2)) / 2e-2, 1e-7);
                Assert.True(Moved(1e-2) > Moved(0));
            }
        }
    }

    [Fact]
    public void A_rivals_output_lowers_the_oligopoly_prices_through_the_mixing_matrix()
    {
        var game = Play.BuiltIn("oligopoly", ("players", "2"), ("goods", "2"));
        static double Revenue(double first, double second) =>
            Math.Pow(100 - (1e-3 * ((4 * first) + second)), 2) + (2 * Math.Pow(100 - (1e-3 * (first + (4 * second))), 2));

        Assert.Equal(Revenue(1, 2) - Revenue(31, 72), game.Cost(0, 1, 2, 30, 70) - game.Cost(0, 1, 2, 0, 0), 1e-9);
    }

    [Fact]
    public void The_nonsmooth_game_has_the_papers_cost()
    {
        var game = Play.BuiltIn("nonsmooth", ("players", "3"));

        Assert.Equal(Math.Abs(Math.Tanh(-1 - (Math.Sin(1) / 6))) / (2 + Math.Sin(-1)), game.Cost(0, -1, 2, 4), 1e-14);
        Assert.Equal(0, game.Cost(0, Solution(game)));
    }

    [Theory]
    [InlineData("oligopoly", "players", "2.5", "In oligopoly, players must be a whole number from 1 to 500,000, not 2.5.")]
    [InlineData("oligopoly", "goods", "0", "goods must be a whole number")]
    [InlineData("oligopoly", "cost", "1", "no parameter 'cost'")]
    [InlineData("rastrigin", "player", "1", "Did you mean 'players'?")]
    [InlineData("rastrigin", "shift", "[[1]]", "a list of numbers")]
    [InlineData("nonsmooth", "spread", "-1", "spread must be a number, 0 or more")]
    [InlineData("oligoply", "players", "1", "Did you mean 'oligopoly'?")]
    public void A_bad_name_or_parameter_is_explained(string game, string name, string value, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Play.BuiltIn(game, (name, value))).Message);

    private static double[] Solution(GameModel game) => [.. game.Variables.Select(variable => variable.Equilibrium!.Value)];
}
