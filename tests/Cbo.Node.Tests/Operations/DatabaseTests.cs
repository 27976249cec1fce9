using Cbo.Actors.Storage;
using Cbo.Testing;

namespace Cbo.Node.Tests.Operations;

/// <summary>PostgreSQL as hosting firms and administrators set it up.</summary>
public sealed class DatabaseTests(SharedPostgres postgres) : ApiSandbox, IClassFixture<SharedPostgres>
{
    [PostgresFact]
    public async Task Certificates_are_checked_as_psql_checks_them_and_hosted_addresses_work()
    {
        (await Cbo("certs", "--out", PathOf("right"), "--host", "127.0.0.1")).Exits(0);
        (await Cbo("certs", "--out", PathOf("wrong"))).Exits(0);
        var server = await postgres.Server;
        await server.UseCertificateAsync(PathOf("right/tls.crt"), PathOf("right/tls.key"));
        var address = await server.NewDatabaseAsync();
        string Root(string name) => $"sslrootcert={Uri.EscapeDataString(PathOf($"{name}/ca.crt"))}";
        Task<Outcome> List(string store) => Cbo("runs", "--store", store);

        (await List($"{address}?sslmode=require&{Root("right")}")).Exits(0);
        (await List($"{address}?sslmode=verify-full&{Root("right")}")).Exits(0);
        (await List($"{address}?sslmode=require&channel_binding=require&connect_timeout=30&options=-c%20jit%3Doff")).Exits(0);
        foreach (var query in new[] { $"sslmode=require&{Root("wrong")}", "sslrootcert=system" })
        {
            var refusal = (await List($"{address}?{query}")).Exits(1).Error;
            Assert.Contains("No trusted connection", refusal);
            Assert.Contains("remote certificate", refusal);
        }

        Assert.Contains("missing", (await List($"{address}?sslmode=require&{Root("missing")}")).Exits(1).Error);

        // The runtime takes the system's authorities from this file.
        (await Spawn(["runs", "--store", $"{address}?sslrootcert=system"], ("SSL_CERT_FILE", PathOf("right/ca.crt")))).Exits(0);
    }

    [PostgresFact]
    public async Task Of_several_hosts_the_one_that_answers_is_used()
    {
        var address = await postgres.NewDatabaseAsync();

        await SolveInAsync(address.Replace("@", $"@{new Uri(DeadUrl).Authority},"));

        Assert.Equal("1", await postgres.SqlAsync(address, "SELECT count(*) FROM cbo.journal WHERE manifest = 'fin1'"));
    }

    [PostgresFact]
    public async Task A_role_that_owns_only_the_schema_needs_no_other_right() =>
        await SolveInAsync(await RoleAsync("tenant", connections: -1));

    [PostgresFact]
    public async Task A_node_takes_many_submissions_within_its_stated_connections_and_one_too_many_is_explained()
    {
        // The server counts a connection for a moment after it is closed.
        var address = await RoleAsync("frugal", PostgresStore.MaxConnections + 1);
        var node = Start(["node", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--threads", "1"], ("CBO_STORE", address));
        var url = await node.UrlAsync();
        await node.WhileAliveAsync(async () => (await Curl("GET", $"{url}/ready")).Exit == 200, "it was ready");

        await Task.WhenAll(Enumerable.Range(0, 16).Select(async run =>
        {
            (await Curl("POST", $"{url}/v1/runs?name=r{run}&game=rastrigin&method=paper&particles=10&steps=3")).Exits(202);
            Assert.Contains("\"finished\"", (await Curl("GET", $"{url}/v1/runs/r{run}/progress")).Exits(200).Out);
        }));

        Assert.DoesNotContain("too many", node.Error);
        Assert.Contains($"at most {PostgresStore.MaxConnections} connections", Checkout.Read("docs/operations.md"));
        await postgres.SqlAsync((await postgres.Server).Address, "ALTER ROLE frugal CONNECTION LIMIT 0");
        Assert.Contains("too many connections for role", (await Cbo("runs", "--store", address)).Exits(1).Error);
    }

    [ToolFact("pgbouncer")]
    public async Task PgBouncer_in_session_mode_needs_no_settings_of_its_own()
    {
        var (address, port) = (new Uri(await postgres.NewDatabaseAsync()), PostgresServer.FreePort());
        var settings = Save("pgbouncer.ini", $"""
            [databases]
            * = host=127.0.0.1 port={address.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            pool_mode = session
            auth_type = scram-sha-256
            auth_file = {Save("users.txt", $"\"cbo\" \"{PostgresServer.Password}\"\n")}
            {(Environment.IsPrivilegedProcess ? "user = nobody" : "")}
            """);

        // A role of the schema's own name would find its tables by the default search path.
        await postgres.SqlAsync($"{address}", $"ALTER DATABASE {address.Segments[1]} SET search_path = public");
        await using var pooler = await Tool.ServeAsync(port, "pgbouncer", settings);

        await SolveInAsync($"{new UriBuilder(address) { Port = port }}");

        Assert.Equal("0", await postgres.SqlAsync($"{address}", "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"));
    }

    /// <summary>Gives the address of a database in which the new role has the schema, and nothing else.</summary>
    private async Task<string> RoleAsync(string role, int connections)
    {
        var address = await postgres.NewDatabaseAsync();
        await postgres.SqlAsync(address, $"""
            CREATE ROLE {role} LOGIN PASSWORD '{PostgresServer.Password}' CONNECTION LIMIT {connections};
            CREATE SCHEMA cbo AUTHORIZATION {role}
            """);
        return address.Replace("//cbo:", $"//{role}:");
    }

    /// <summary>Writes and reads every table: the run is cancelled after a checkpoint, and another is finished.</summary>
    private async Task SolveInAsync(string address)
    {
        string[] store = ["--store", address, "--json"];
        var endless = Cbo(["solve", "rastrigin", .. Endless, "--threads", "1", "--name", "long", .. store]);
        await Eventually.Holds(
            async () => endless.IsCompleted
                || (await Cbo(["status", "long", .. store]) is { Exit: 0 } status && (long)status.Json["done"]! > 0),
            () => "a checkpoint");
        Assert.False(endless.IsCompleted, endless.IsCompleted ? (await endless).Error : "");
        Assert.Equal("cancelled", (await Cbo(["cancel", "long", .. store])).Exits(0).Text("state"));
        await endless;
        (await Cbo(["delete", "long", .. store])).Exits(0);

        var solved = await Cbo(["solve", "rastrigin", .. Brief, "--name", "short", .. store]);

        Assert.Equal(solved.Fingerprint, (await Cbo(["result", "short", .. store])).Fingerprint);
        Assert.Single((await Cbo(["runs", .. store])).Json.AsArray());
    }
}
