using System.Diagnostics.Metrics;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Cbo.Actors.Common;
using Google.Protobuf;

namespace Cbo.Actors.Protocol;

/// <summary>Serializes every event, snapshot and remote message. Manifests are stored, so none may ever change.</summary>
internal sealed class ProtocolSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public const int Id = 0xCB0;

    private static readonly (string Manifest, Type Type, MessageParser Parser)[] Kinds =
    [
        ("sub1", typeof(Submitted), Submitted.Parser),
        ("res1", typeof(Resumed), Resumed.Parser),
        ("chk1", typeof(Checkpointed), Checkpointed.Parser),
        ("fin1", typeof(Finished), Finished.Parser),
        ("fai1", typeof(Failed), Failed.Parser),
        ("can1", typeof(Cancelled), Cancelled.Parser),
        ("pie1", typeof(SnapshotChunk), SnapshotChunk.Parser),
        ("SR1", typeof(StartRun), StartRun.Parser),
        ("CR1", typeof(CancelRun), CancelRun.Parser),
        ("RU1", typeof(RunUpdate), RunUpdate.Parser),
        ("SF1", typeof(StoreFailed), StoreFailed.Parser),
        ("MU1", typeof(AssignPart), AssignPart.Parser),
        ("BR1", typeof(Broadcast), Broadcast.Parser),
        ("AS1", typeof(AskSaved), AskSaved.Parser),
        ("EN1", typeof(PartsReady), PartsReady.Parser),
        ("RE1", typeof(Reports), Reports.Parser),
        ("SA1", typeof(Saved), Saved.Parser),
        ("FA1", typeof(Fault), Fault.Parser),
        ("SU1", typeof(SuspendRun), SuspendRun.Parser),
        ("BE1", typeof(MemberList), MemberList.Parser),
        ("AL1", typeof(AskLoad), AskLoad.Parser),
        ("LO1", typeof(Load), Load.Parser),
        ("DE1", typeof(AssignRows), AssignRows.Parser),
        ("SE1", typeof(RowsStored), RowsStored.Parser),
        ("AR1", typeof(AskReports), AskReports.Parser),
        ("AB1", typeof(AskBroadcast), AskBroadcast.Parser),
        ("IN1", typeof(Interrupt), Interrupt.Parser),
        ("GB1", typeof(GameBuilt), GameBuilt.Parser),
    ];

    /// <summary>Bound one by one, so that other protobuf messages in the same actor system keep their own serializer.</summary>
    public static IEnumerable<Type> Types => Kinds.Select(kind => kind.Type);

    public override int Identifier => Id;

    public static string ManifestOf(Type type) =>
        Array.Find(Kinds, kind => kind.Type == type).Manifest
        ?? throw new SerializationException($"{type} is not part of the protocol.");

    public static IMessage Parse(byte[] bytes, string manifest) =>
        Array.Find(Kinds, kind => kind.Manifest == manifest).Parser?.ParseFrom(bytes)
        ?? throw new SerializationException($"No message has the manifest '{manifest}'.");

    public override string Manifest(object o) => ManifestOf(o.GetType());

    public override byte[] ToBinary(object obj) => Counted(((IMessage)obj).ToByteArray(), Manifest(obj), Metrics.BytesSent);

    public override object FromBinary(byte[] bytes, string manifest) =>
        Parse(Counted(bytes, manifest, Metrics.BytesReceived), manifest);

    /// <summary>The manifests of messages are in capitals, and those of what is stored are not.</summary>
    private static byte[] Counted(byte[] bytes, string manifest, Counter<long> traffic)
    {
        if (manifest is [>= 'A' and <= 'Z', ..])
            traffic.Add(bytes.Length);
        return bytes;
    }
}
