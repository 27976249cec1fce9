using Akka.Configuration;
using Akka.Persistence.Sql;
using Cbo.Actors.Protocol;
using Cbo.Actors.Storage;

namespace Cbo.Actors.Hosting;

/// <summary>The Akka settings that the solver depends on.</summary>
internal static class NodeConfig
{
    public const string ComputeDispatcher = "cbo.compute-dispatcher";
    public const string CellDispatcher = "cbo.cell-dispatcher";

    /// <summary>For an actor system that is the solver's alone, inside a command whose output is the user's.</summary>
    public static Config Embedded => """
        akka {
          loggers = []
          loglevel = OFF
          stdout-loglevel = OFF
          log-dead-letters = off
          log-dead-letters-during-shutdown = off

          # There is no cluster to leave, and the program handles its own signals.
          coordinated-shutdown.run-by-actor-system-terminate = off
          coordinated-shutdown.run-by-clr-shutdown-hook = off

          # Each tick takes a core from the rounds for a moment.
          scheduler.tick-duration = 25ms
        }
        """;

    /// <summary>Nothing but the protocol is ever written or read.</summary>
    public static Config Protocol => $$"""
        akka.actor {
          serializers {
            cbo = "{{NameOf(typeof(ProtocolSerializer))}}"
            json = "{{NameOf(typeof(RefusingSerializer.Json))}}"
            proto = "{{NameOf(typeof(RefusingSerializer.AnyProtobuf))}}"
          }
          serialization-bindings {
            {{string.Join('\n', ProtocolSerializer.Types.Select(type => $"\"{NameOf(type)}\" = cbo"))}}
          }
        }
        """;

    /// <summary>For any actor system that hosts a <see cref="SolverNode"/>.</summary>
    public static Config For(SqlStore store, int threads) => ConfigurationFactory.ParseString(FormattableString.Invariant($$"""
        # Computing on the default dispatcher would starve the store and a cluster's heartbeats.
        {{ComputeDispatcher}} {
          type = Dispatcher
          executor = "{{NameOf(typeof(WorkerPoolConfigurator))}}"
          threads = {{threads}}
          throughput = 1000
        }

        # On the same threads, each round of a run would wait for a whole batch of cells.
        {{CellDispatcher}} = ${{{ComputeDispatcher}}}

        # A large checkpoint, another process's too, can keep the database busy for longer than the usual 10 s.
        akka.persistence {
          journal.plugin = "akka.persistence.journal.sql"
          journal.sql {
            # Keeps an event's tag in its own row.
            tag-write-mode = Csv
            # The plug-in stamps events by node, so the filter would drop those of a barrier that returns to a node.
            replay-filter.mode = off
            recovery-event-timeout = 2m
            circuit-breaker { call-timeout = 2m, reset-timeout = 2s }
          }
          snapshot-store.plugin = "akka.persistence.snapshot-store.sql"
          snapshot-store.sql.circuit-breaker { call-timeout = 2m, reset-timeout = 2s }
        }
        """)).WithFallback(Protocol).WithFallback(store.Persistence).WithFallback(SqlPersistence.DefaultConfiguration);

    private static string NameOf(Type type) => $"{type.FullName}, {type.Assembly.GetName().Name}";
}
