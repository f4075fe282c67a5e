using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Fusion.Pipeline;

/// <summary>
/// A value that stays as it is inside a node, and becomes protobuf only to be stored or sent to another.
/// </summary>
internal interface IWireForm
{
    IMessage ToWire();
}

/// <summary>
/// Serializes Fusion's messages, events and snapshots. The manifest is the protobuf name, such as
/// <c>fusion.v1.TrackerBatch</c>, so renaming a class never breaks what is stored. A receiver of an
/// <see cref="IWireForm"/> must take either form.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private static readonly Lazy<Dictionary<string, MessageParser>> Parsers = new(() =>
        typeof(WireSerializer)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IMessage)))
            .Select(type => (MessageDescriptor)type.GetProperty("Descriptor")!.GetValue(null)!)
            .ToDictionary(descriptor => descriptor.FullName, descriptor => descriptor.Parser)
    );

    /// <summary>Remembered by type, since finding an <see cref="IWireForm"/>'s means building all of it.</summary>
    private readonly ConcurrentDictionary<Type, string> _manifests = [];

    public override int Identifier => 7401;

    /// <summary>
    /// The configuration that binds this serializer to each of the messages, by name: Akka's own claims the interface
    /// that they share.
    /// </summary>
    public static string Bindings =>
        "akka.actor.serialization-bindings {\n"
        + string.Concat(
            typeof(WireSerializer)
                .Assembly.GetTypes()
                .Where(type => type is { IsClass: true, IsNested: false } && type.IsAssignableTo(typeof(IMessage)))
                .Append(typeof(IWireForm))
                .Select(type => $"\"{type.FullName}, Fusion.Pipeline\" = fusion\n")
        )
        + "}";

    public override string Manifest(object o) =>
        _manifests.GetOrAdd(o.GetType(), static (_, first) => Wire(first).Descriptor.FullName, o);

    public override byte[] ToBinary(object obj) => Wire(obj).ToByteArray();

    public override object FromBinary(byte[] bytes, string manifest)
    {
        if (Parsers.Value.TryGetValue(manifest, out MessageParser? parser))
        {
            return parser.ParseFrom(bytes);
        }

        throw new System.Runtime.Serialization.SerializationException($"{manifest} was written by a newer Fusion");
    }

    private static IMessage Wire(object message) => message as IMessage ?? ((IWireForm)message).ToWire();
}
