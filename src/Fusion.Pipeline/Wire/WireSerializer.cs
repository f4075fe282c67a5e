using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Fusion.Pipeline;

/// <summary>A value that stays as it is inside a node, and becomes protobuf only to be sent to another.</summary>
internal interface IWireForm
{
    IMessage ToWire();
}

/// <summary>
/// Serializes the messages between nodes. The manifest is the protobuf name, such as <c>fusion.v1.TrackerBatch</c>, so
/// renaming a class breaks nothing. A receiver of an <see cref="IWireForm"/> must take either form.
/// </summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private static readonly FileDescriptor[] Files =
    [
        V1.ActorsReflection.Descriptor,
        V1.AssociationReflection.Descriptor,
        V1.BiasesReflection.Descriptor,
        V1.CalibrationReflection.Descriptor,
        V1.CatalogueReflection.Descriptor,
        V1.CloudsReflection.Descriptor,
        V1.CorrectionsReflection.Descriptor,
        V1.ConjunctionsReflection.Descriptor,
        V1.CyclesReflection.Descriptor,
        V1.DensityReflection.Descriptor,
        V1.ExpertsReflection.Descriptor,
        V1.LogReflection.Descriptor,
        V1.PopulationReflection.Descriptor,
        V1.ReentryReflection.Descriptor,
        V1.ResultsReflection.Descriptor,
        V1.ServiceReflection.Descriptor,
        V1.TrackReflection.Descriptor,
    ];

    private static readonly Dictionary<string, MessageDescriptor> Messages = Files
        .SelectMany(file => file.MessageTypes)
        .ToDictionary(message => message.FullName);

    /// <summary>Remembered by type, since finding an <see cref="IWireForm"/>'s means building all of it.</summary>
    private readonly ConcurrentDictionary<Type, string> _manifests = [];

    /// <summary>
    /// Binds this serializer to each of the messages, by name: Akka's own claims the interface that they share.
    /// </summary>
    public static string Bindings
    {
        get
        {
            IEnumerable<Type> types = Messages.Values.Select(message => message.ClrType).Append(typeof(IWireForm));
            IEnumerable<string> lines = types.Select(type => $"\"{type.FullName}, Fusion.Pipeline\" = fusion\n");
            return $"akka.actor.serialization-bindings {{\n{string.Concat(lines)}}}";
        }
    }

    public override int Identifier => 7401;

    public static IMessage Parse(string type, ReadOnlySpan<byte> bytes) =>
        Messages.TryGetValue(type, out MessageDescriptor? message)
            ? message.Parser.ParseFrom(bytes)
            : throw new System.Runtime.Serialization.SerializationException($"{type} is no message of this Fusion");

    public override string Manifest(object o) =>
        _manifests.GetOrAdd(o.GetType(), static (_, first) => Wire(first).Descriptor.FullName, o);

    public override byte[] ToBinary(object obj) => Wire(obj).ToByteArray();

    public override object FromBinary(byte[] bytes, string manifest) => Parse(manifest, bytes);

    private static IMessage Wire(object message) => message as IMessage ?? ((IWireForm)message).ToWire();
}
