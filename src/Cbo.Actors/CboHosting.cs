using Akka;
using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Cbo.Actors.Common;
using Cbo.Actors.Hosting;
using Cbo.Actors.Storage;

namespace Cbo.Actors;

/// <summary>Adds the solver to an Akka.Hosting application.</summary>
public static class CboHosting
{
    /// <summary>
    /// Runs the solver's actors in the application's actor system, where <see cref="HostedSolver.Get"/> reaches them.
    /// The application's serializers, persistence plug-ins and dispatchers stay as they are.
    /// </summary>
    /// <exception cref="BadInputException">An option is wrong.</exception>
    public static AkkaConfigurationBuilder WithCbo(this AkkaConfigurationBuilder builder, CboOptions options)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(options);
        if (options.Threads < 1)
            throw new BadInputException($"Threads must be 1 or more, not {options.Threads}.");

        return builder
            .AddHocon(HostedConfig(SqlStore.At(options.Store), options.Threads), HoconAddMode.Prepend)
            .WithActors(async (system, _) =>
            {
                var solver = await HostedSolver.StartAsync(system, options);
                CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseServiceStop, "cbo", async () =>
                {
                    await solver.StopAsync();
                    return Done.Instance;
                });
            });
    }

    /// <summary>The settings of the solver's own actor systems, moved to names that no application uses.</summary>
    private static Config HostedConfig(SqlStore store, int threads)
    {
        const string Serializer = "akka.actor.serializers.cbo", Bindings = "akka.actor.serialization-bindings";
        var own = NodeConfig.For(store, threads);
        Config Plugin(string kind, string id) => ConfigurationFactory.ParseString($"plugin-id = \"{id}\"")
            .WithFallback(own.GetConfig($"akka.persistence.{kind}.sql")).MoveTo(id);

        return ConfigurationFactory.ParseString($"{Serializer} = \"{own.GetString(Serializer)}\"")
            .WithFallback(NodeConfig.Protocol.GetConfig(Bindings).MoveTo(Bindings))
            .WithFallback(own.GetConfig("cbo").MoveTo("cbo"))
            .WithFallback(Plugin("journal", NodeNames.Hosted.Journal))
            .WithFallback(Plugin("snapshot-store", NodeNames.Hosted.Snapshots));
    }
}
