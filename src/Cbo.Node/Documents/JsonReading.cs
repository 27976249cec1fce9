using System.Text.Json;
using System.Text.Json.Serialization;
using Cbo.Actors.Clustering;
using Cbo.Node.Results;

namespace Cbo.Node.Documents;

/// <summary>
/// The records named ...Document read cbo's JSON and give its OpenAPI schemas. The classes named ...Json write it by
/// hand, since starting a serializer would delay every command. A test holds the two together.
/// </summary>
internal static class JsonReading
{
    /// <summary>For answers, to which a newer node may have added fields.</summary>
    public static JsonSerializerOptions Lenient { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>For submissions, where an ignored field would let the user believe that it had an effect.</summary>
    public static JsonSerializerOptions Strict { get; } = new(Lenient)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        AllowDuplicateProperties = false,
    };

    /// <summary>The inverse of <see cref="EnumWords"/>.</summary>
    public static T ParseWord<T>(string word)
        where T : struct, Enum =>
        TryParseWord<T>(word) ?? throw new JsonException();

    /// <summary>Null also for a word that only a newer node knows.</summary>
    public static T? TryParseWord<T>(string? word)
        where T : struct, Enum =>
        Enum.TryParse<T>(word?.Replace("-", ""), ignoreCase: true, out var value) && Enum.IsDefined(value) ? value : null;

    public static SourcePlace PlaceIn(this JsonException error, string file) =>
        new(file, (int)(error.LineNumber ?? 0) + 1, (int)(error.BytePositionInLine ?? 0) + 1);
}

internal sealed record FailureDocument(int Format, string Status, string Error);

internal sealed record DeletionDocument(int Format, string Run, bool Deleted);

internal sealed record RecoveryDocument(int Format, DateTimeOffset Time, string Run, string Cause);

internal sealed record MemberDocument(
    int Format, string Address, string Role, string State, bool Reachable, int Players, int Threads, long MemoryBytes,
    int Parts = 0)
{
    public MemberStatus ToStatus() => new(Address, Role, State, Reachable, Players, Threads, MemoryBytes) { Parts = Parts };
}
