namespace Cbo.Node.Tests.Commands;

public sealed class BadInputTests : Sandbox
{
    [Theory]
    [InlineData("slove rastrigin", "Did you mean 'solve'?")]
    [InlineData("slove market.toml", "Did you mean 'solve'?")]
    [InlineData("list", "The choices are solve, verify,")]
    [InlineData("market.toml", "To solve a game: cbo solve market.toml")]
    [InlineData("run market.toml", "To solve a game: cbo solve market.toml")]
    [InlineData("solve", "cbo solve needs GAME. A game file, or")]
    [InlineData("status", "cbo status needs ID. The run, as 'cbo runs' lists it.")]
    [InlineData("certs", "cbo certs needs --out DIR.")]
    [InlineData("--seed 1 solve rastrigin", "Put --seed after the command, 'solve'.")]
    [InlineData("solve rastrigin --vary players=2,3", "no flag --vary. It belongs to sweep.")]
    [InlineData("solve rastrigin --tax 12", "no flag --tax. If it is a parameter of the game, write --set tax=VALUE.")]
    [InlineData("solve rastrigin --verbose", "no flag --verbose. See 'cbo solve --help'.")]
    [InlineData("solve rastrigin -o results", "no flag -o. Did you mean '--out'?")]
    [InlineData("solve rastrigin --output results", "no flag --output. Did you mean '--out'?")]
    [InlineData("solve rastrigin --tol 1e-6", "no flag --tol. Did you mean '--tolerance'?")]
    [InlineData("solve rastrigin —seed 3", "no flag —seed. Did you mean '--seed'?")]
    [InlineData("solve rastrigin players=2", "did not expect 'players=2'. To set a parameter, put --set before it.")]
    [InlineData("solve rastrigin --set players=2 spread=1", "one NAME=VALUE, in quotes if it has spaces. Repeat the flag")]
    [InlineData("verify rastrigin --at x[1]=0, x[2]=0", "--at takes one PROFILE, in quotes if it has spaces.")]
    [InlineData("example rastrigin", "To solve it: cbo solve rastrigin")]
    [InlineData("solve rastrigin oligopoly", "did not expect 'oligopoly'")]
    [InlineData("solve --partcles 5 rastrigin", "no flag --partcles. Did you mean '--particles'?")]
    [InlineData("solve rastrigin --sead=5", "no flag --sead. Did you mean '--seed'?")]
    [InlineData("solve -seed 5 rastrigin", "no flag -seed. Did you mean '--seed'?")]
    [InlineData("solve cournot", "cbo example cournot --out .")]
    [InlineData("solve rastrigin --name --no-verify", "--name needs a value")]
    [InlineData("solve rastrigin --seed", "--seed needs a value, as in --seed N.")]
    [InlineData("solve rastrigin --seed 1 --seed 2", "--seed is given more than once.")]
    [InlineData("solve rastrigin --seed -1", "--seed must be a whole number")]
    [InlineData("solve rastrigin --method papr", "--method must be adaptive or paper")]
    [InlineData("solve rastrigin --method paper --dt 0,01", "--dt must be a number above 0, not '0,01'")]
    [InlineData("solve rastrigin --method paper --alpha NaN", "--alpha must be")]
    [InlineData("solve rastrigin --method adaptive --particles 10", "add --method paper")]
    [InlineData("solve rastrigin --method paper --equilibria 2", "add --method adaptive")]
    [InlineData("solve rastrigin --threads 0", "--threads must be")]
    [InlineData("solve rastrigin --engine fast", "--engine must be actors or direct")]
    [InlineData("solve rastrigin --engine direct --name a", "--name has no effect")]
    [InlineData("solve rastrigin --engine direct --store a.db", "--store has no effect")]
    [InlineData("solve rastrigin --name ../up", "A run's name")]
    [InlineData("solve rastrigin --set players=2,spread=1", "not 'players=2,spread=1'. Repeat the flag.")]
    [InlineData("solve rastrigin --set seed=3", "no parameter 'seed'. That is a setting of the solver")]
    [InlineData("verify rastrigin --at x=[0,0,0,0]", "one by one, as in x[1]=30,x[2]=20")]
    [InlineData("solve rastrigin --set players", "NAME=VALUE")]
    [InlineData("solve rastrigin --set players=2 --set players=3", "'players' twice")]
    [InlineData("solve rastrigin --set playrs=2", "Did you mean 'players'?")]
    [InlineData("solve @nowhere.toml", "@nowhere.toml")]
    [InlineData("solve oligopoly --method paper --particles 1e10", "The swarms need 1600 GB")]
    [InlineData("verify rastrigin", "either --at")]
    [InlineData("status nothing", "There is no run 'nothing'")]
    [InlineData("resume nothing", "There is no run 'nothing'")]
    [InlineData("example cournott", "Did you mean 'cournot'?")]
    public async Task A_mistake_is_named_and_nothing_is_stored(string command, string message)
    {
        var outcome = await Cbo(command.Split(' '));

        outcome.IsRefused(message);
        Assert.Empty(outcome.Out);
        Assert.Empty(Entries);
    }

    [Fact]
    public async Task A_mistake_in_a_game_file_gets_its_line_and_leaves_no_output_folder()
    {
        var game = Save("game.toml", """
            [[players]]
            name = "a"
            variables.price = { min = 0, max = 1 }
            minimize = "prise^2"
            """);

        var outcome = await Cbo("solve", game, "--out", PathOf("results/today"));

        outcome.IsRefused("game.toml:4:", "Did you mean 'price'?");
        Assert.Equal(["game.toml"], Entries);
    }

    [Theory]
    [InlineData("solve rastrigin --json --seed x")]
    [InlineData("solve --json")]
    [InlineData("solve rastrigin --nonsense --json")]
    public async Task With_json_a_refusal_is_one_document_too(string command)
    {
        var outcome = (await Cbo(command.Split(' '))).Exits(2);

        Assert.Equal("bad-input", outcome.Text("status"));
        Assert.Contains(outcome.Text("error"), outcome.Error);
    }

    [Theory]
    [InlineData("file", "is a file")]
    [InlineData("file/below", "is a file")]
    [InlineData("taken", "result.json is a folder")]
    public async Task An_unusable_output_folder_is_refused_before_work_starts(string folder, string message)
    {
        Save("file", "precious");
        Directory.CreateDirectory(PathOf("taken/result.json"));

        (await Cbo(["solve", "rastrigin", .. Endless, "--out", PathOf(folder)])).IsRefused("--out", message);

        Assert.False(File.Exists(Store));
        Assert.Equal("precious", File.ReadAllText(PathOf("file")));
    }

    [Fact]
    public async Task An_output_folder_with_too_long_a_name_is_refused_without_a_trace()
    {
        (await Cbo(["solve", "rastrigin", .. Endless, "--out", PathOf($"new/{new string('x', 300)}")])).IsRefused("--out");

        Assert.Empty(Entries);
    }
}
