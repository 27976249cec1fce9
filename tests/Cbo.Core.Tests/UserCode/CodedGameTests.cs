using Cbo.Games;
using Cbo.Solving;
using Cbo.Tests.Solving;

namespace Cbo.Tests.UserCode;

public class CodedGameTests
{
    [Fact]
    public void A_game_of_lambdas_is_solved_and_verified()
    {
        var game = Duopoly().Build();
        var solution = new GameSolver().Solve(game);

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Equal(100 / 3.0, solution.Answer["x"], 1e-8);
        Assert.Equal(70 / 3.0, solution.Answer["y"], 1e-8);
        Assert.Equal(10_000 / 9.0, solution.Answer.Players[0].Objective, 1e-6);

        var check = new GameSolver().Verify(game, new Dictionary<string, double> { ["x"] = 35, ["y"] = 30 });
        Assert.Equal(25, check.Answer.Players[0].Check!.Regret, 1e-9);
    }

    [Theory]
    [InlineData(MethodKind.Adaptive)]
    [InlineData(MethodKind.Paper)]
    public void A_batch_function_gives_the_bits_of_its_lambda_on_any_threads(MethodKind method)
    {
        static Game Wells(bool inBatches)
        {
            var game = new GameBuilder("wells");
            var (first, second) = (game.AddPlayer("first"), game.AddPlayer("second"));

            // Out of order, as a user may add them.
            var (a, z, b) = (first.AddVariable("a", -5, 5), second.AddVariable("z", -5, 5), first.AddVariable("b", -5, 5));
            static double Cost(double a, double b, double z) => ((a - z) * (a - z)) + ((b - 2) * (b - 2));
            second.Minimize(p => Math.Abs(p[z] - (p[b] / 2)));
            _ = inBatches
                ? first.Minimize((batch, costs) =>
                {
                    for (var move = 0; move < batch.Count; move++)
                        costs[move] = Cost(batch.Own(a)[move], batch.Own(b)[move], batch.Rival(z));
                })
                : first.Minimize(p => Cost(p[a], p[b], p[z]));
            return game.Build();
        }

        var settings = new SolverSettings { Method = method, Particles = 601, Steps = 1500 };
        var solution = new GameSolver { Settings = settings, Threads = 1 }.Solve(Wells(inBatches: true));

        Assert.Equal([1, 2, 1], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-2);
        Assert.Equal(
            solution.Fingerprint, new GameSolver { Settings = settings, Threads = 2 }.Solve(Wells(inBatches: false)).Fingerprint);
    }

    [Fact]
    public void Own_and_shared_constraints_hold()
    {
        var game = new GameBuilder("caps");
        var (first, second) = (game.AddPlayer("first"), game.AddPlayer("second"));
        var (x, w, y) = (first.AddVariable("x"), first.AddVariable("w"), second.AddVariable("y"));
        first.Minimize(p => Square(p[x] - 3) + Square(p[w])).Require("floor", p => p[w], Relation.AtLeast, 1);
        second.Minimize(p => Square(p[y] - 5));
        game.Require("cap", p => p[x] + p[y], Relation.AtMost, 4);

        var answer = new GameSolver().Solve(game.Build()).Answer;

        Assert.Equal([1, 1, 3, 4], [.. answer.Profile(), answer.SharedConstraints[0].ShadowPrice!.Value], (a, b) =>
            Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void An_exception_names_the_player_and_the_very_point()
    {
        var game = new GameBuilder("fragile");
        var player = game.AddPlayer("solo");
        var x = player.AddVariable("x", 0, 10);
        player.Minimize(p => p[x] == 10 ? throw new InvalidOperationException("The tank burst.") : Square(p[x] - 1));

        var failure = Assert.Throws<RunFailedException>(() => new GameSolver().Solve(game.Build()));

        Assert.StartsWith(
            "The objective of solo threw InvalidOperationException at x = 10, in the profile x = 10: The tank burst.",
            failure.Message);
        Assert.IsType<InvalidOperationException>(failure.InnerException);
    }

    [Fact]
    public void Progress_is_reported_and_cancelling_stops_the_run()
    {
        using var cancellation = new CancellationTokenSource();
        var heard = new List<Progress>();
        var solution = new GameSolver { Progress = new Listener(heard.Add) }.Solve(Duopoly().Build());
        var endless = new GameSolver
        {
            Settings = new() { Method = MethodKind.Paper, Steps = 1_000_000_000 },
            Progress = new Listener(_ => cancellation.Cancel()),
        };

        Assert.Equal((1, solution.Rounds), (heard[0].Done, heard[^1].Done));
        Assert.Throws<OperationCanceledException>(() => endless.Solve(Duopoly().Build(), cancellation.Token));
    }

    [Fact]
    public void Mistakes_are_refused_by_name()
    {
        static string Refusal(Action action) => Assert.Throws<BadInputException>(action).Message;
        var (twins, idle) = (Duopoly(), Duopoly());
        twins.AddPlayer("third").AddVariable("x");
        idle.AddPlayer("idle").AddVariable("z");

        Assert.Equal("Two variables are named 'x'.", Refusal(() => twins.Build()));
        Assert.Contains("'idle' needs", Refusal(() => idle.Build()));
        Assert.Contains("its min is 2 and its max is 1", Refusal(() => idle.AddPlayer("p").AddVariable("v", 2, 1)));
        Assert.Contains(
            "tolerance must be", Refusal(() => new GameSolver { Settings = new() { Tolerance = -1 } }.Solve(Duopoly().Build())));
        Assert.Contains("no value for 'y'", Refusal(() =>
            new GameSolver().Verify(Duopoly().Build(), new Dictionary<string, double> { ["x"] = 1 })));
    }

    internal static GameBuilder Duopoly(double demand = 100)
    {
        var game = new GameBuilder("Duopoly");
        var (first, second) = (game.AddPlayer("first"), game.AddPlayer("second"));
        var (x, y) = (first.AddVariable("x", min: 0), second.AddVariable("y", min: 0));
        first.Maximize(p => p[x] * (demand - p[x] - p[y] - 10));
        second.Maximize(p => p[y] * (demand - p[x] - p[y] - 20));
        return game;
    }

    private static double Square(double value) => value * value;

    private sealed class Listener(Action<Progress> hear) : IProgress<Progress>
    {
        public void Report(Progress value) => hear(value);
    }
}
