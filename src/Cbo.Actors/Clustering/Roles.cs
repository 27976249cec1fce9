using System.Globalization;
using Akka.Cluster;
using Cbo.Actors.Jobs;
using static System.FormattableString;

namespace Cbo.Actors.Clustering;

/// <summary>What a member tells the others about itself. Roles travel with the membership, so all agree on them.</summary>
internal static class Roles
{
    public const string Seed = "seed";
    public const string Node = "node";

    private const string Store = "store-", Threads = "threads-", Memory = "memory-";

    public static string OfStore(string identity) => Store + identity;

    public static string[] OfNode(string store, int threads, long memoryBytes) =>
        [Node, OfStore(store), Invariant($"{Threads}{threads}"), Invariant($"{Memory}{memoryBytes}")];

    public static string SeatId(Member member) => Invariant($"{member.UniqueAddress.Uid}");

    /// <summary>A seed's has no threads and no memory.</summary>
    public static Seat SeatOf(Member member) => new(SeatId(member), (int)Number(member, Threads), Number(member, Memory));

    private static long Number(Member member, string prefix) =>
        member.Roles.FirstOrDefault(role => role.StartsWith(prefix, StringComparison.Ordinal)) is { } found
            ? long.Parse(found.AsSpan(prefix.Length), CultureInfo.InvariantCulture)
            : 0;
}
