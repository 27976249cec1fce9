using System.Globalization;
using System.Text;
using Akka.Cluster;
using Cbo.Actors.Scheduling;
using Cbo.UserCode;
using static System.FormattableString;

namespace Cbo.Actors.Clustering;

/// <summary>What a member tells the others about itself. Roles travel with the membership, so all agree on them.</summary>
internal static class Roles
{
    public const string Seed = "seed";
    public const string Node = "node";

    private const string Store = "store-", Threads = "threads-", Memory = "memory-", Plugin = "plugin-", Program = "program-";

    public static string OfStore(string identity) => Store + identity;

    /// <summary>Runs are shared only among the nodes of this role, since two revisions would give the bits of neither.</summary>
    public static string OfWork(string store, int revision) => Invariant($"work-{store}-{revision}");

    public static string[] OfNode(string store, int threads, long memoryBytes) =>
        [Node, OfStore(store), Invariant($"{Threads}{threads}"), Invariant($"{Memory}{memoryBytes}")];

    /// <summary>Names go in hexadecimal, since roles pass through configuration text.</summary>
    public static IEnumerable<string> OfCode(CodeOffer code) =>
        code.Builds.Select(game => $"{Plugin}{Hex(game.Key)}-{game.Value}")
            .Concat(code.Programs.Select(name => Program + Hex(name)));

    public static CodeOffer CodeOf(Member member) => new(
        Values(member, Plugin).Select(game => game.Split('-')).ToDictionary(game => Text(game[0]), game => game[1]),
        [.. Values(member, Program).Select(Text)]);

    public static string NodeId(Member member) => Invariant($"{member.UniqueAddress.Uid}");

    /// <summary>A seed's has no threads and no memory.</summary>
    public static NodeCapacity CapacityOf(Member member) =>
        new(NodeId(member), (int)Number(member, Threads), Number(member, Memory));

    private static long Number(Member member, string prefix) =>
        Values(member, prefix).Select(number => long.Parse(number, CultureInfo.InvariantCulture)).FirstOrDefault();

    private static IEnumerable<string> Values(Member member, string prefix) =>
        member.Roles.Where(role => role.StartsWith(prefix, StringComparison.Ordinal)).Select(role => role[prefix.Length..]);

    private static string Hex(string text) => Convert.ToHexString(Encoding.UTF8.GetBytes(text));

    private static string Text(string hex) => Encoding.UTF8.GetString(Convert.FromHexString(hex));
}
