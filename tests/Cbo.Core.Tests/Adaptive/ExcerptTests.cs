using System.Text;
using Cbo.Adaptive;
using Cbo.Files;
using Cbo.Formulas;
using Cbo.Formulas.Graphs;
using Cbo.GameFiles;
using Cbo.Games;
using Cbo.Model;
using Cbo.Rounds;
using Cbo.Search;
using Cbo.Solving;
using static System.FormattableString;

namespace Cbo.Tests.Adaptive;

public sealed class ExcerptTests
{
    private const string Miss = "(x[i] - 1 - sin(i)^2 - 0.3 * x[mod(i, n) + 1] - 0.1 * x[mod(7 * i, n) + 1])";
    private const string Total = "sum(x[j] for j in 1..n) / n";
    private const string Box = "min = 0, max = 30";

    public static TheoryData<string, string, string, string> Games => new()
    {
        { Box, $"{Miss}^2", "", "" },
        { Box, $"{Miss}^2 + 0.5 * (1 - cos(8 * {Miss}))", "", "" },
        { Box, $"x[i] * (x[i] + {Total} - 9 - sin(i))", $"\"{Total} <= 2\", \"x[1] + x[2] <= 3\"", "" },
        { Box, $"{Miss}^2 + abs(x[i] - 2)", "", "\"x[i] <= 1 + 0.6 * x[mod(i + 9, n) + 1]\"" },
        { Box, $"exp(x[i] - x[mod(i, n) + 1] / 3) - 2 * x[i] * (1 + ({Total})^0.3)", "", "" },
        { Box, $"{Miss}^2 + 0.01 * floor(x[i])", "", "" },
        { $"{Box}, integer = true", $"{Miss}^2", "", "" },
    };

    [Theory]
    [MemberData(nameof(Games))]
    public void Players_built_alone_give_the_same_bits_from_their_excerpts(string bounds, string cost, string shared, string own)
    {
        const int RoundsOfTheRun = 5;
        var source = new GameSource("game.toml", $$"""
            constraints = [{{shared}}]
            [parameters]
            n = 1000
            [[players]]
            name = "agent"
            for = "i in 1..n"
            variables.x = { {{bounds}} }
            minimize = "{{cost}}"
            constraints = [{{own}}]
            """);
        var whole = MethodOf(source);
        var coordinator = whole.CreateCoordinator();
        var broadcasts = new List<double[]>(OfEveryKind(whole));
        for (var round = 0; round < RoundsOfTheRun && coordinator.Solution is null; round++)
        {
            broadcasts.Add(coordinator.Broadcast);
            if (RoundRequest.Decode(coordinator.Broadcast).Request is not KktRequest)
                break;
            coordinator.Accept(Play(whole.Open(coordinator.Broadcast), 0..whole.PartCount), default);
        }

        foreach (var parts in (Range[])[0..4, 600..608, 996..1000])
        {
            var sender = whole.Excerpts!(parts);
            var receiver = MethodOf(source with { OnlyPlayers = sender.Players }).Excerpts!(parts);
            Assert.Equal(sender.Signature, receiver.Signature);
            Assert.All(broadcasts, broadcast =>
                Assert.Equal(Bits(Play(whole.Open(broadcast), parts)), Bits(Play(receiver.Open(sender.Cut(broadcast)!), parts))));
        }
    }

    [Theory]
    [InlineData(4, 0.6)]
    [InlineData(8, 0.4)]
    public void A_node_of_a_network_is_sent_a_share_of_the_profile(int nodes, double share)
    {
        const int Agents = 10_240;
        var (random, links) = (new Random(nodes), new StringBuilder("agent,friend,weight\n"));
        for (var link = 0; link < 5 * Agents; link++)
        {
            var agent = random.Next(Agents);
            var friend = (agent + random.Next(1, random.NextDouble() < 0.9 ? 50 : Agents)) % Agents;
            links.AppendLine(Invariant($"{agent + 1},{friend + 1},{random.Next(1, 250) / 1000.0}"));
        }

        var source = new GameSource("network.toml", $$"""
            [tables]
            links = { csv = "links.csv" }
            [[players]]
            name = "agent"
            for = "i in 1..{{Agents}}"
            variables.x = { {{Box}} }
            minimize = "(x[i] - 1 - sum(e.weight * x[e.friend] for e in links if e.agent == i))^2"
            """);
        var bytes = Encoding.UTF8.GetBytes(links.ToString());
        var method = MethodOf(GameLoader.WithData(source, path => DataFile.Of(path, bytes, new CodePage(null))));
        var each = method.PartCount / nodes;

        var excerpt = method.Excerpts!(each..(2 * each)).Cut(method.CreateCoordinator().Broadcast);

        Assert.InRange(excerpt!.Length, Agents / nodes, share * Agents);
    }

    [Fact]
    public void A_node_of_a_market_is_sent_totals_and_builds_no_other_players()
    {
        var source = new GameSource("market.toml", $$"""
            [parameters]
            n = 1000
            [[players]]
            name = "firm"
            for = "i in 1..n"
            variables.x = { {{Box}} }
            minimize = "x[i] * (x[i] + {{Total}} - 9)"
            """);
        var method = MethodOf(source);

        var excerpt = method.Excerpts!(100..200).Cut(method.CreateCoordinator().Broadcast);
        var built = (FormulaGame)GameLoader.Compile(source with { OnlyPlayers = 100..200 });

        // A value and a diagonal for each of the 100, and a few partial sums.
        Assert.InRange(excerpt!.Length, 200, 230);
        var withObjectives = Enumerable.Range(0, 1000).Where(player => built.ProgramsOf(player).InputCount > 1);
        Assert.Equal(Enumerable.Range(100, 100), withObjectives);
        var lackingOne = MethodOf(source with { OnlyPlayers = 100..199 });
        Assert.NotEqual(method.Excerpts(100..200).Signature, lackingOne.Excerpts!(100..200).Signature);
    }

    /// <summary>One overflow has the whole tape worked out again, but not on a node that lacks that step.</summary>
    [Fact]
    public void Wide_exponents_give_a_doubles_bits_up_to_the_end_of_its_range()
    {
        foreach (var op in (Op[])[Op.Exp, Op.Expm1])
        {
            for (var x = 708.0; x < 709.78; x += 1e-3)
                Assert.Equal(new Wide(ScalarOps.Apply(op, x, x, x)), Wide.Apply(op, x, x, x));
        }
    }

    private static AdaptiveMethod MethodOf(GameSource source) => new(GameLoader.Compile(source), new SolverSettings());

    private static IEnumerable<double[]> OfEveryKind(AdaptiveMethod method)
    {
        var (random, size) = (new Random(1), method.Domains.Length);
        double[] Draw(int length) => [.. Enumerable.Range(0, length).Select(k => 1 + random.NextDouble())];
        double[] Trial() =>
            [.. Draw(size + method.SharedCount).Select(value => method.Game.HasDiscreteVariables ? Math.Round(value) : value)];

        var (options, profile) = (new MultistartOptions(1, 16, 1, 0), Trial()[..size]);
        var scaling = new Scaling(Draw(size + method.SharedCount), Draw(size), Draw(method.SharedCount));
        RoundRequest[] requests =
        [
            new ScalingRequest(profile),
            new ReplyRequest([Trial(), Trial()], options, Scaling.None with { Penalties = scaling.Penalties }, 0, Anchor: []),
            new ReplyRequest([Trial()], options, scaling, ProximalWeight: 1, Anchor: Trial()),
            new CheckRequest(profile, Attempt: 1, Searches: true, Draw(method.Verifier.Conditions?.Unknowns ?? 0)),
        ];
        return requests.Select(request => request.Encode(round: 3));
    }

    private static double[][] Play(IRound round, Range parts) =>
    [
        .. Enumerable.Range(parts.Start.Value, parts.End.Value - parts.Start.Value)
            .Select(part => ((IStatelessRound)round).Play(part, default)),
    ];

    private static long[] Bits(double[][] reports) =>
        [.. reports.SelectMany(report => report).Select(BitConverter.DoubleToInt64Bits)];
}
