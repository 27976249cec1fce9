using System.Globalization;
using Akka.Persistence.Journal;
using Cbo.Rounds;
using Cbo.Solving;
using Google.Protobuf;

namespace Cbo.Actors.Protocol;

internal sealed partial class Submitted
{
    public static Submitted Of(StoredRequest request, string game, IMethod method) => new()
    {
        Request = request,
        Game = game,
        UnixMicroseconds = UnixTime.Now,
        TotalRounds = method.MostRounds,
        StateBytes = method.TotalStateBytes(),
        WorkingBytes = method.WorkingBytes,
    };

    /// <summary>Ties an event to this submission, so that the store can refuse it once the run is deleted.</summary>
    public Tagged Tag(IMessage stored) => new(stored, [UnixMicroseconds.ToString(CultureInfo.InvariantCulture)]);
}

internal sealed partial class Resumed
{
    public bool IsRollback => Cause.Length > 0 && !Planned;
}

/// <summary>Times as events hold them, in microseconds since 1970.</summary>
internal static class UnixTime
{
    public static long Now => (DateTime.UtcNow - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    public static DateTimeOffset ToDate(long microseconds) => DateTimeOffset.UnixEpoch + TimeSpan.FromMicroseconds(microseconds);
}
