using System.Text.Json;
using Cbo.Actors.Clustering;
using Cbo.Node.Terminal;

namespace Cbo.Node.Results;

/// <summary>A cluster's members, for scripts and for people.</summary>
internal static class MembersOutput
{
    public static void WriteMembers(this Utf8JsonWriter json, IEnumerable<MemberStatus> members) =>
        json.WriteArray(members, WriteMember);

    public static void ShowMembers(this Display display, IReadOnlyList<MemberStatus> members) => display.Show(new(
        Column.OfText("member", members.Select(member => member.Address)),
        Column.OfText("role", members.Select(member => member.Role)),
        Column.OfText("state", members.Select(member => member.Reachable ? member.State : $"{member.State}, unreachable")),
        Column.OfNumbers("players", members.Select(member => (double?)member.Players), digits: 9),
        Column.OfNumbers("threads", members.Select(member => (double?)member.Threads), digits: 9),
        Column.OfNumbers("memory (GB)", members.Select(member => (double?)member.MemoryBytes / 1e9), digits: 3)));

    private static void WriteMember(Utf8JsonWriter json, MemberStatus member)
    {
        json.WriteStartDocument();
        json.WriteString("address", member.Address);
        json.WriteString("role", member.Role);
        json.WriteString("state", member.State);
        json.WriteBoolean("reachable", member.Reachable);
        json.WriteNumber("players", member.Players);
        json.WriteNumber("threads", member.Threads);
        json.WriteNumber("memory_bytes", member.MemoryBytes);
        json.WriteEndObject();
    }
}
