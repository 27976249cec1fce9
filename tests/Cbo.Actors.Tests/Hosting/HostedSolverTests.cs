using Akka.Actor;
using Akka.Hosting;
using Akka.Persistence;
using Akka.Persistence.Sql;
using Cbo.Actors.Runs;
using Cbo.Games;
using Cbo.Solving;
using Cbo.UserCode;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Cbo.Actors.Tests.Hosting;

public sealed class HostedSolverTests : IDisposable
{
    private static readonly SolverSettings Paper = new() { Method = MethodKind.Paper, Particles = 16, Steps = 3000 };

    private readonly TestStore _disk = new();
    private readonly TestStore _hostsDisk = new();
    private volatile bool _slow = true;

    public void Dispose()
    {
        _disk.Dispose();
        _hostsDisk.Dispose();
    }

    [Fact]
    public async Task The_host_keeps_its_own_journal_serializers_and_actor_names()
    {
        _hostsDisk.Store.Create();
        await using var app = await StartAsync(akka => akka
            .AddHocon(_hostsDisk.Store.Persistence.WithFallback(SqlPersistence.DefaultConfiguration), HoconAddMode.Append)
            .AddHocon("akka.persistence.journal.plugin = akka.persistence.journal.sql", HoconAddMode.Prepend));
        var diary = app.System.ActorOf(Props.Create<Diary>(), "players");

        var solution = await app.Solver.FollowAsync(await app.Solver.SubmitFileAsync("rastrigin"));

        Assert.Equal(new GameSolver().Solve(Game.Load("rastrigin")).Fingerprint, solution.Fingerprint);
        Assert.Equal(new Entry("solved"), await diary.Ask<Entry>(new Entry("solved"), Wait.Timeout));
        var json = app.System.Serialization.FindSerializerForType(typeof(Entry));
        Assert.Equal(new Entry("a"), json.FromBinary<Entry>(json.ToBinary(new Entry("a"))));
        Assert.Equal(1, _hostsDisk.Sql("SELECT count(*) FROM journal"));
        Assert.Equal(0, _disk.Sql("SELECT count(*) FROM journal WHERE persistence_id = 'diary'"));
    }

    [Fact]
    public async Task A_named_game_goes_on_from_its_checkpoint_after_a_restart_and_an_object_says_why_it_cannot()
    {
        string unnamed;
        await using (var first = await StartAsync(games: new OnePlayerGame(Slowly)))
        {
            await first.Solver.SubmitFileAsync("one-player", Paper, name: "a");
            unnamed = await first.Solver.SubmitAsync(OnePlayerGame.Of(Slowly), Paper);
            await Wait.Until(() => _disk.Store.Get("a").Progress.Done > 0);
        }

        _slow = false;
        var heard = new Heard();
        await using var second = await StartAsync(games: new OnePlayerGame(Slowly));
        await Assert.ThrowsAsync<OperationCanceledException>(() => second.Solver.FollowAsync("a"));
        await second.Solver.ResumeAsync("a");
        var solution = await second.Solver.FollowAsync("a", heard);

        Assert.Equal(new GameSolver { Settings = Paper }.Solve(OnePlayerGame.Of(Slowly)).Fingerprint, solution.Fingerprint);
        Assert.InRange(heard[0].Done, 1, Paper.Steps);
        Assert.Equal(heard[^1].Total, heard[^1].Done);
        await second.Solver.ResumeAsync(unnamed);
        var failure = await Assert.ThrowsAsync<RunFailedException>(() => second.Solver.FollowAsync(unnamed));
        Assert.Contains(nameof(IGamePlugin), failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_cancelled_game_object_is_resumed_and_is_not_taken_for_another_of_its_name()
    {
        await using var app = await StartAsync();
        var run = await app.Solver.SubmitAsync(OnePlayerGame.Of(Slowly), Paper);
        await app.Solver.CancelAsync(run);
        await Assert.ThrowsAsync<OperationCanceledException>(() => app.Solver.FollowAsync(run));
        _slow = false;

        var other = await app.Solver.SubmitAsync(OnePlayerGame.Of(x => Slowly(-x)), Paper);
        await app.Solver.ResumeAsync(run);

        Assert.Equal(3, (await app.Solver.FollowAsync(run)).Answer["x"], precision: 0);
        Assert.Equal(-3, (await app.Solver.FollowAsync(other)).Answer["x"], precision: 0);
    }

    [Fact]
    public async Task A_game_file_brings_its_own_settings_and_mistakes_are_refused()
    {
        var file = Path.Combine(_disk.Folder, "game.toml");
        File.WriteAllText(file, "parameters.a = 1\nsolver.verify = false\n[[players]]\nvariables.x = {}\nminimize = '(x - a)^2'");
        await using var app = await StartAsync();

        var run = await app.Solver.SubmitFileAsync(file, parameters: new Dictionary<string, string> { ["a"] = "4" }, name: "a");

        var solution = await app.Solver.FollowAsync(run);
        Assert.Equal((Verdict.Unverified, 4), (solution.Verdict, Math.Round(solution.Answer["x"], 4)));
        await Assert.ThrowsAsync<BadInputException>(() => app.Solver.SubmitFileAsync(file, name: "a"));
        await Assert.ThrowsAsync<BadInputException>(() => app.Solver.SubmitFileAsync(file, new() { Tolerance = -1 }));
        await Assert.ThrowsAsync<BadInputException>(() => app.Solver.FollowAsync("unknown"));
    }

    [Fact]
    public void A_system_without_the_solver_says_what_to_call()
    {
        using var system = ActorSystem.Create("bare");

        var error = Assert.Throws<InvalidOperationException>(() => HostedSolver.Get(system));

        Assert.Contains("WithCbo", error.Message, StringComparison.Ordinal);
    }

    private double Slowly(double x)
    {
        if (_slow)
            Thread.Sleep(1);
        return (x - 3) * (x - 3);
    }

    private async Task<App> StartAsync(Action<AkkaConfigurationBuilder>? own = null, params IGamePlugin[] games)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddAkka("app", akka =>
        {
            own?.Invoke(akka);
            akka.WithCbo(new CboOptions(_disk.Store.Path) { Games = games });
        });
        var host = builder.Build();
        await host.StartAsync();
        return new App(host);
    }

    private sealed class App(IHost host) : IAsyncDisposable
    {
        public ActorSystem System => host.Services.GetRequiredService<ActorSystem>();

        public HostedSolver Solver => HostedSolver.Get(System);

        public async ValueTask DisposeAsync()
        {
            await host.StopAsync();
            host.Dispose();
        }
    }

    private sealed class Heard : List<Progress>, IProgress<Progress>
    {
        public void Report(Progress value) => Add(value);
    }

    private sealed record Entry(string Text);

    private sealed class Diary : UntypedPersistentActor
    {
        public override string PersistenceId => "diary";

        protected override void OnCommand(object message) => Persist(message, stored => Sender.Tell(stored));

        protected override void OnRecover(object message)
        {
        }
    }
}
