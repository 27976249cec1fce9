using System.Text.Json;
using Cbo.Actors.Clustering;

namespace Cbo.Node.Documents;

/// <summary>A cluster's members, for scripts.</summary>
internal static class MemberJson
{
    public static void WriteMembers(this Utf8JsonWriter json, IEnumerable<MemberStatus> members) =>
        json.WriteArray(members, WriteMember);

    private static void WriteMember(Utf8JsonWriter json, MemberStatus member)
    {
        json.WriteStartDocument();
        json.WriteString("address", member.Address);
        json.WriteString("role", member.Role);
        json.WriteString("state", member.State);
        json.WriteBoolean("reachable", member.Reachable);
        json.WriteNumber("players", member.Players);
        json.WriteNumber("parts", member.Parts);
        json.WriteNumber("threads", member.Threads);
        json.WriteNumber("memory_bytes", member.MemoryBytes);
        json.WriteEndObject();
    }
}
