using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;
using Cbo.Tests.Solving;
using Cbo.UserCode;

namespace Cbo.Tests.UserCode;

public sealed class SimulationProtocolTests : IDisposable
{
    // The formula player lies between the two who name the program, so that a column is not a player's number.
    private const string Text = """
        parameters.a = 3
        [[players]]
        name = 'first'
        variables.x = { min = 0, max = 4 }
        maximize = { program = 'model', FLAGS }
        [[players]]
        name = 'middle'
        variables.m = { min = 0, max = 4 }
        minimize = '(m - x)^2'
        [[players]]
        name = 'last'
        variables.y = { min = 0, max = 4 }
        minimize = { program = 'model', FLAGS }
        """;

    private readonly string _folder = Directory.CreateTempSubdirectory("cbo simulations ").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [PythonFact]
    public void A_joint_program_is_solved_by_the_default_method()
    {
        using var code = CodeFor("[[p['x'] * (a - p['x'] - p['y']), (p['y'] - p['m'] / 2) ** 2] for p in batch['profiles']]");

        var solution = Compile("joint = true", code).Solve();

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Equal([1.2, 1.2, 0.6], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [PythonTheory]
    [InlineData("joint = true", "[[p['x'] * (a - p['x'] - p['y']), (p['y'] - p['m'] / 2) ** 2] for p in batch['profiles']]")]
    [InlineData("joint = false", "[m['x'] * (a - m['x'] - r['y']) if 'x' in m else (m['y'] - r['m'] / 2) ** 2 "
        + "for m in batch['moves'] for r in [batch['rivals']]]")]
    public void Programs_and_a_formula_share_a_game_within_a_budget(string flags, string answer)
    {
        using var code = CodeFor(answer);

        var solution = Compile(flags, code).Solve(new() { Evaluations = 200 });

        Assert.Equal(Verdict.Estimated, solution.Verdict);
        Assert.Equal([1.2, 1.2, 0.6], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [PythonTheory]
    [InlineData("joint = true, noisy = true",
        "[[s + p['x'], a] for p, s in zip(batch['profiles'], batch['samples'])]", 8, 3, 13, 3)]
    [InlineData("noisy = true", "[s + m['x'] * batch['rivals']['y'] for m, s in zip(batch['moves'], batch['samples'])]", 10, 33)]
    public void A_noisy_program_gets_a_sample_for_each_evaluation(string flags, string answer, params int[] expected)
    {
        using var code = CodeFor(answer);
        var objectives = new double[expected.Length];

        ((ISimulatedGame)Compile(flags, code)).Simulators[0].Run([new([1, 2, 3], 7), new([4, 5, 6], 9)], objectives, default);

        Assert.Equal(expected.Select(value => (double)value), objectives);
    }

    [Theory]
    [InlineData("[[1, 2], [3, 4], [5, 6]]", 2, "1 2 3 4 5 6")]
    [InlineData("1 2 3 4, 5, 6\r\n", 2, "1 2 3 4 5 6")]
    [InlineData("[[1, null], null, [NaN, 6]]", 2, "1 NaN NaN NaN NaN 6")]
    [InlineData("[null, null, null]", 2, "NaN NaN NaN NaN NaN NaN")]
    [InlineData("[[1], [2], [3], [4], [5], 6]", 1, "1 2 3 4 5 6")]
    [InlineData("[[1, 3, 5], [2, 4, 6]]", 2, null)]
    [InlineData("[[1], [2, 3, 4], [5, 6]]", 2, null)]
    [InlineData("[1, 2, 3]", 2, null)]
    public void A_reply_must_have_a_row_for_each_profile(string line, int width, string? expected)
    {
        var values = new double[6];

        Assert.Equal(expected, ProgramReply.TryParse(line, values, width) ? string.Join(' ', values) : null);
    }

    [Theory]
    [InlineData("joint = 'yes'", "joint = true", 5, "joint is true or false")]
    [InlineData("joint = true", "joint = false", 13, "Only some players say joint = true of the program 'model'")]
    [InlineData("joint = true", "joint = true, noisy = true", 13, "Only some players say noisy = true")]
    public void A_program_that_is_described_wrongly_is_refused(string first, string last, int line, string cause)
    {
        var parts = Text.Split("FLAGS");

        var refusal = Assert.Throws<BadInputException>(() => Game.Parse(parts[0] + first + parts[1] + last + parts[2]));

        Assert.Equal(line, refusal.Place!.Line);
        Assert.StartsWith(cause, refusal.Cause);
    }

    [Fact]
    public void A_joint_simulation_in_code_is_solved_by_the_default_method()
    {
        var game = new GameBuilder("Duopoly");
        var (first, second) = (game.AddPlayer("first"), game.AddPlayer("second"));
        var (x, y) = (first.AddVariable("x", 0, 100), second.AddVariable("y", 0, 100));
        var market = new Simulation((p, objectives) =>
            (objectives[0], objectives[1]) = (p[x] * (90 - p[x] - p[y]), p[y] * (p[x] + p[y] - 60)));
        first.Maximize(market);
        second.Minimize(market);

        var solution = new GameSolver { Threads = 1 }.Solve(game.Build());

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Equal([40, 10], solution.Answer.Profile(), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Theory]
    [InlineData(MethodKind.Adaptive, false)]
    [InlineData(MethodKind.Adaptive, true)]
    [InlineData(MethodKind.Paper, false)]
    public void Noise_that_is_not_declared_fails_the_run_at_once(MethodKind method, bool verifies)
    {
        var (game, random, calls) = (new GameBuilder("Noise"), new Random(1), 0);
        var player = game.AddPlayer("solo");
        var x = player.AddVariable("x", -1, 1);
        player.Minimize(p =>
        {
            calls++;
            return 1 + (p[x] * p[x]) + (1e-9 * random.NextDouble());
        });

        var message = Assert.Throws<RunFailedException>(() =>
            Solver.Run(Methods.Create(game.Build().Model, new() { Method = method }, verifies ? [0] : null))).Message;

        Assert.Matches("^The objective of solo gave .* and then .* for the same profile, x = .* add noisy = true", message);
        Assert.InRange(calls, 2, BatchCaller.MostMoves + 1);
    }

    private static GameModel Compile(string flags, LocalCode code) =>
        GameLoader.Compile(new GameSource("test.toml", Text.Replace("FLAGS", flags)), code);

    private LocalCode CodeFor(string answer)
    {
        var path = Path.Combine(_folder, "model.py");
        File.WriteAllText(path, $"""
            import json, sys
            for batch in map(json.loads, sys.stdin):
                a = batch['parameters']['a']
                print(json.dumps({answer}), flush=True)
            """);
        return new LocalCode([], [new ExternalProgram("model", $"python3 '{path}'", TimeSpan.FromMinutes(5))]);
    }
}
