using Akka.Actor;
using Cbo.Actors.Hosting;
using Cbo.Actors.Runs;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;

namespace Cbo.Actors;

/// <summary>
/// The solver that <see cref="CboHosting.WithCbo"/> added to an actor system. Any thread may use it. A wrong game or an
/// unknown run throws <see cref="BadInputException"/>, and a store that fails throws <see cref="RunFailedException"/>.
/// </summary>
public sealed class HostedSolver : IExtension
{
    private readonly IRuns _runs;
    private readonly LocalCode _code;
    private readonly GameObjects _objects;

    private HostedSolver(IRuns runs, LocalCode code, GameObjects objects) => (_runs, _code, _objects) = (runs, code, objects);

    /// <exception cref="InvalidOperationException">The solver was not added to this system.</exception>
    public static HostedSolver Get(ActorSystem system) => system.TryGetExtension<HostedSolver>(out var solver)
        ? solver
        : throw new InvalidOperationException(
            $"This actor system has no solver. Call {nameof(CboHosting.WithCbo)} in AddAkka, before any actors that use it.");

    /// <summary>Starts a run of a game object, and gives the run's id. It can be resumed only in this process.</summary>
    public Task<string> SubmitAsync(Game game, SolverSettings? settings = null) =>
        SubmitAsync(_objects.Add(game), settings, name: null);

    /// <summary>Starts a run of a game file, a built-in game or one of <see cref="CboOptions.Games"/>. Gives its id.</summary>
    /// <param name="settings">Null for those of the file's <c>[solver]</c> table.</param>
    /// <param name="parameters">Replacements for the game's parameters, written as for <c>--set</c>.</param>
    /// <param name="name">The id to use. The same request under the same name resumes that run, and any other is refused.</param>
    public Task<string> SubmitFileAsync(
        string pathOrName, SolverSettings? settings = null, IReadOnlyDictionary<string, string>? parameters = null,
        string? name = null) =>
        Task.Run(() => SubmitAsync(GameLoader.Read(pathOrName, parameters?.ToDictionary() ?? [], _code), settings, name));

    /// <summary>Waits for a run to finish, or gives the stored solution of one that has.</summary>
    /// <param name="progress">Is told how far the run has come, a few times a second.</param>
    /// <param name="cancellation">Ends the wait. The run goes on.</param>
    /// <exception cref="RunFailedException">The run failed, with the reason.</exception>
    /// <exception cref="OperationCanceledException">The run or the wait was cancelled, or the run was interrupted.</exception>
    public async Task<Solution> FollowAsync(
        string run, IProgress<Progress>? progress = null, CancellationToken cancellation = default)
    {
        var last = await _runs.StatusAsync(run, cancellation);
        await foreach (var status in _runs.FollowAsync(run, cancellation))
        {
            last = status;
            progress?.Report(status.Progress);
        }

        if (last.Error is { } error)
            throw new RunFailedException(error);
        if (last.State != RunState.Finished)
            throw new OperationCanceledException($"Run '{run}' was {last.State.ToString().ToLowerInvariant()}. Resume it.");

        var result = await _runs.ResultAsync(run, cancellation);
        _objects.Forget(result.Request.Game);
        return result.Solution;
    }

    /// <summary>Goes on from the run's last checkpoint. A run that is live or finished is left as it is.</summary>
    public Task ResumeAsync(string run) => Task.Run(() => _runs.ResumeAsync(run, CancellationToken.None));

    /// <summary>Stops a run. It keeps its last checkpoint, and can be resumed.</summary>
    public Task CancelAsync(string run) => Task.Run(() => _runs.CancelAsync(run, CancellationToken.None));

    internal static async Task<HostedSolver> StartAsync(ActorSystem system, CboOptions options)
    {
        var objects = new GameObjects();
        var code = new LocalCode([objects, .. options.Games], []);
        var embedded = new EmbeddedOptions(options.Store, options.Threads) { Node = new() { Code = code }, Host = system };
        var solver = new HostedSolver(await EmbeddedRuns.OpenAsync(embedded, CancellationToken.None), code, objects);
        return system.RegisterExtension(new Registration(solver)) == solver
            ? solver
            : throw new InvalidOperationException($"{nameof(CboHosting.WithCbo)} was called twice.");
    }

    internal ValueTask StopAsync() => _runs.DisposeAsync();

    /// <summary>A large game compiles slowly, so the caller's thread is spared.</summary>
    private Task<string> SubmitAsync(GameSource game, SolverSettings? settings, string? name) => Task.Run(async () =>
    {
        settings ??= GameLoader.ReadSettings(game);
        SolverSetting.Check(settings);
        return (await _runs.SubmitAsync(new SolveRequest(game, settings), name, CancellationToken.None)).Id;
    });

    private sealed class Registration(HostedSolver solver) : ExtensionIdProvider<HostedSolver>
    {
        public override HostedSolver CreateExtension(ExtendedActorSystem system) => solver;
    }
}
