using System.Diagnostics;
using System.Net;
using Cbo.Benchmarks.Runner;
using Cbo.Testing;
using static Cbo.Testing.OutsizeGames;

namespace Cbo.Benchmarks.Input;

/// <summary>Input past each limit, given to a new process and to a node.</summary>
internal sealed class Refusals : IBenchmark
{
    private const double Seconds = 2;

    private static readonly (string Name, string Arguments, string Json)[] Requests =
    [
        ("built-in game", "solve oligopoly --set players=1000 --set goods=1000",
            """{"game": "oligopoly", "set": {"players": 1000, "goods": 1000}}"""),
        ("particles", "solve rastrigin --method paper --particles 1e10",
            """{"game": "rastrigin", "settings": {"method": "paper", "particles": 1e10}}"""),
        ("cells", "sweep rastrigin --vary spread=1..1e12 --out cells",
            """{"game": "rastrigin", "sweep": {"vary": {"spread": "1..1e12"}}}"""),
        ("rows", "sweep rastrigin --scenarios rows.csv --out cells",
            $$$"""{"game": "rastrigin", "columns": {"spread": [{{{Many("1,", 15_000_000)}}}1]}}"""),
        ("nested value", $"solve rastrigin --set shift={Many("[", 100_000)}", $$"""{"set": {"shift": {{Many("[", 100_000)}}"""),
    ];

    public string Name => "refusals";

    public IEnumerable<Figure> Measure(Bench bench)
    {
        var cbo = bench.Program("Cbo.Node", "cbo");
        var games = All.Select(game => (game.Name, Text: game.Text())).Append((Name: "file", Text: Many("#", 60 << 20))).ToList();
        foreach (var (name, text) in games)
            File.WriteAllText(Path.Combine(bench.Scratch, name), text);
        File.WriteAllText(Path.Combine(bench.Scratch, "rows.csv"), "spread\n" + Many("1\n", 15_000_000));

        var commands = games.Select(game => (game.Name, Words: (string[])["solve", game.Name]))
            .Concat(Requests.Select(request => (request.Name, Words: request.Arguments.Split(' '))))
            .Select(command => (command.Name, Run: bench.Refusal(cbo, command.Words)))
            .ToList();
        yield return Slowest("command line", [.. commands.Select(each => (each.Name, each.Run.WallSeconds))]);
        yield return Figure.Plain("Most memory on the command line", commands.Max(each => each.Run.PeakMegabytes), "MB");

        var bodies = games.Concat(Requests.Select(each => (each.Name, each.Json))).Append(("request", Many("#", 70 << 20)));
        foreach (var figure in OverHttpAsync(cbo, Path.Combine(bench.Scratch, "refusals.db"), bodies).Result)
            yield return figure;
    }

    private static Figure Slowest(string way, List<(string Name, double Seconds)> times)
    {
        var (name, seconds) = times.MaxBy(each => each.Seconds);
        return Figure.AtMost($"Slowest of {times.Count} refusals, {way} ({name})", seconds, Seconds, "s");
    }

    private static async Task<Figure[]> OverHttpAsync(string cbo, string store, IEnumerable<(string Name, string Text)> bodies)
    {
        var (listen, api) = ($"127.0.0.1:{PostgresServer.FreePort()}", $"127.0.0.1:{PostgresServer.FreePort()}");
        string[] command = [cbo, "node", "--listen", listen, "--http", api, "--store", store];
        await using var node = new MemberProcess(command, listen, api, log: []);
        node.Start();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://{api}") };

        // As curl does, so that a body past the node's limit is answered without being sent.
        http.DefaultRequestHeaders.ExpectContinue = true;
        await ProcessCluster.UntilAsync("the node is ready", async () => (await http.GetAsync("/ready")).IsSuccessStatusCode);

        var (idle, times) = (node.PeakBytes, new List<(string, double)>());
        foreach (var (name, text) in bodies)
        {
            using var body = new StringContent(text);
            var clock = Stopwatch.StartNew();
            using var answer = await http.PostAsync("/v1/runs", body);
            times.Add(answer.StatusCode is HttpStatusCode.BadRequest or HttpStatusCode.RequestEntityTooLarge
                ? (name, clock.Elapsed.TotalSeconds)
                : throw new InvalidOperationException($"'{name}' got {await answer.Content.ReadAsStringAsync()}"));
        }

        return
        [
            Slowest("HTTP", times),
            Figure.Plain($"Most memory of the node over all of them, from {idle / 1e6:N0} MB", node.PeakBytes / 1e6, "MB"),
            Figure.Holds("The node is still ready", (await http.GetAsync("/ready")).IsSuccessStatusCode),
        ];
    }
}
