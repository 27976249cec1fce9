using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace Cbo.Actors.Protocol;

/// <summary>Takes the place of a serializer of Akka's that would build whichever type the bytes name.</summary>
internal abstract class RefusingSerializer(ExtendedActorSystem system, int identifier) : Serializer(system)
{
    public override int Identifier => identifier;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType()} is not part of the protocol.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("A message that is not part of the protocol was refused.");

    internal sealed class Json : RefusingSerializer
    {
        /// <summary>Akka passes the settings of the serializer that this one replaces.</summary>
        public Json(ExtendedActorSystem system, Config _)
            : base(system, identifier: 1)
        {
        }
    }

    internal sealed class AnyProtobuf(ExtendedActorSystem system) : RefusingSerializer(system, identifier: 2);
}
