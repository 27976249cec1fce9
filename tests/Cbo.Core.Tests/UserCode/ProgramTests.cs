using System.Diagnostics;
using System.Globalization;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using Cbo.Testing;
using Cbo.Tests.Solving;
using Cbo.UserCode;

namespace Cbo.Tests.UserCode;

public sealed class ProgramTests : IDisposable
{
    private const string Text =
        "[[players]]\nname = 'solo'\nvariables.x = { min = -9, max = 9 }\nminimize = { program = 'model' }";

    // Each process adds its id to a file, and knows how many came before it.
    private const string Opening = """
        import json, os, subprocess, sys, time
        def note(pid): open(sys.argv[1], "a").write(f"{pid}\n")
        note(os.getpid())
        starts = len(open(sys.argv[1]).readlines())
        def answer(line, between=" "):
            print(between.join(repr((m["x"] - 2) ** 2) if m["x"] > 0 else "NaN" for m in json.loads(line)["moves"]), flush=True)

        """;

    private readonly string _folder = Directory.CreateTempSubdirectory("cbo programs ").FullName;

    private int[] Started =>
        [.. File.ReadAllLines(Path.Combine(_folder, "started")).Select(id => int.Parse(id, CultureInfo.InvariantCulture))];

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [PythonFact]
    public void The_example_gives_the_equilibrium_of_its_formula_twin()
    {
        static string Example(string name) => Path.Combine(AppContext.BaseDirectory, "python", name);
        using var code = new LocalCode(
            [], [new ExternalProgram("fishery", $"python3 '{Example("fishery.py")}'", ExternalProgram.DefaultPatience)]);
        var cheaper = new Dictionary<string, string> { ["cost"] = "0.25" };

        var solution = GameLoader.Compile(GameLoader.Read(Example("fishery.toml"), cheaper), code).Solve(threads: 2);
        var twin = Game.Load(Example("fishery-formulas.toml"), cheaper).Model.Solve();

        Assert.Equal(Verdict.Equilibrium, solution.Verdict);
        Assert.Equal(twin.Answer.Profile(), solution.Answer.Profile(), (a, b) => a is > 0 and < 0.5 && Math.Abs(a - b) < 1e-9);
    }

    [PythonFact]
    public void One_process_serves_a_whole_run_and_ends_with_it()
    {
        Assert.Equal(2, Solve("for line in sys.stdin: answer(line)").Answer["x"], 1e-9);
        AssertAllGone(expected: 1);
    }

    [PythonFact]
    public void A_crash_now_and_then_changes_no_bit()
    {
        var steady = Solve("for line in sys.stdin: answer(line, ',')");
        var shaky = Solve("for count, line in enumerate(sys.stdin): answer(line) if count < 30 or starts > 4 else os._exit(1)");

        Assert.Equal(steady.Fingerprint, shaky.Fingerprint);
        AssertAllGone(expected: 5);
    }

    [PythonTheory]
    [InlineData("sys.stdin.readline(); 1 / 0", "It ended with exit code 1.", "ZeroDivisionError")]
    [InlineData(
        "for line in sys.stdin: print('ready!', flush=True)", "It printed 'ready!' in place of one line of 16 numbers.", "")]
    [InlineData("for line in sys.stdin: print('[1, 2]', flush=True)", "It printed '[1, 2]' in place", "")]
    [InlineData("while True: sys.stdout.write('9' * 999)", "It printed '999", "...' in place")]
    public void A_broken_program_is_tried_three_times_and_then_explained(string script, string what, string detail)
    {
        var message = Assert.Throws<RunFailedException>(() => Solve(script)).Message;

        Assert.StartsWith("The program 'model' failed 3 times on the objective of solo, in a batch that starts at x = ", message);
        Assert.Contains(what, message);
        Assert.Contains(detail, message);
        AssertAllGone(expected: 3);
    }

    [PythonFact]
    public void A_program_that_hangs_is_given_up_on() => Assert.Contains(
        "It did not answer within 0.2 s.",
        Assert.Throws<RunFailedException>(() => Solve("time.sleep(999)", TimeSpan.FromSeconds(0.2))).Message);

    [PythonFact]
    public void A_child_that_has_left_the_group_and_holds_the_pipes_does_not_hold_up_the_run()
    {
        // The child ends when the test's folder goes.
        const string Script = """
            if os.fork() == 0:
                os.setsid()
                while os.path.exists(sys.argv[1]): time.sleep(0.1)
            os._exit(7)
            """;

        var message = Assert.Throws<RunFailedException>(() => Solve(Script, TimeSpan.FromSeconds(1))).Message;

        Assert.Matches("It ended with exit code 7|It did not answer within 1 s", message);
    }

    [PythonFact]
    public async Task Disposing_ends_a_hung_program_and_its_children_and_cancels_the_run()
    {
        using var code = CodeFor(
            "note(subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(999)']).pid); time.sleep(999)");
        var run = Task.Run(() => GameLoader.Compile(new GameSource("test.toml", Text), code).Solve());
        WaitUntil(() => File.Exists(Path.Combine(_folder, "started")) && Started.Length == 2);

        code.Dispose();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);
        AssertAllGone(expected: 2);
    }

    [Fact]
    public void A_game_file_can_name_a_program_but_never_a_command()
    {
        var refusal = Assert.Throws<BadInputException>(() => Game.Parse(Text.Replace("'model'", "'python3 model.py'")));
        var needs = GameLoader.NeedsOf(new GameSource("test.toml", Text));

        Assert.Equal((4, true), (refusal.Place!.Line, refusal.Cause.Contains("only a program's name")));
        Assert.Equal(
            "This process has no program 'model', which the game needs. Start it with --program model=COMMAND.",
            Assert.Throws<BadInputException>(() => LocalCode.None.Offer.Demand(needs, CodeOffer.ThisProcess)).Message);
    }

    [Theory]
    [InlineData("no-such-program-anywhere x", "there is no executable 'no-such-program-anywhere'")]
    [InlineData("python3 'open", "a quote that is not closed")]
    [InlineData(" ", "is empty")]
    public void A_command_that_cannot_start_is_refused_at_once(string command, string cause) => Assert.Contains(
        cause, Assert.Throws<BadInputException>(() =>
            new ExternalProgram("model", command, ExternalProgram.DefaultPatience)).Message);

    private static void WaitUntil(Func<bool> condition) => Assert.True(SpinWait.SpinUntil(condition, TimeSpan.FromMinutes(2)));

    private static bool IsGone(int id)
    {
        try
        {
            // An orphan stays a zombie, with no memory, where nothing reaps it.
            using var process = Process.GetProcessById(id);
            return process.HasExited || process.WorkingSet64 == 0;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            return true;
        }
    }

    private void AssertAllGone(int expected)
    {
        Assert.Equal(expected, Started.Length);
        WaitUntil(() => Started.All(IsGone));
    }

    private LocalCode CodeFor(string script, TimeSpan? patience = null)
    {
        File.WriteAllText(Path.Combine(_folder, "model.py"), Opening + script);
        var command = $"python3 \"{Path.Combine(_folder, "model.py")}\" '{Path.Combine(_folder, "started")}'";
        return new LocalCode([], [new ExternalProgram("model", command, patience ?? TimeSpan.FromMinutes(5))]);
    }

    private Solution Solve(string script, TimeSpan? patience = null)
    {
        using var code = CodeFor(script, patience);
        return GameLoader.Compile(new GameSource("test.toml", Text), code).Solve();
    }
}
