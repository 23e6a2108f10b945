using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Fwi.IO;

/// <summary>
/// Reads by reflection what PureHDF parses but does not expose: links, byte orders and chunk indexes. A test checks
/// that these private records still exist in the PureHDF version in use.
/// </summary>
internal static class Hdf5Records
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>
    /// Returns a group's hard-linked members. PureHDF would follow soft links too, and crash on one that names itself.
    /// </summary>
    public static IEnumerable<IH5Object> Members(IH5Group group)
    {
        object[] messages =
        [
            .. Items(Get(Get(group, "Header"), "HeaderMessages")).Select(message => Get(message, "Data")),
        ];
        object[] links = [.. messages.Where(message => message.GetType().Name == "LinkMessage")];

        // A large group keeps its links in a heap, and an old one in a table. PureHDF rereads those from the file at
        // each step, so GuardedStream can stop a cycle there.
        return links.Length == 0
            ? group.Children()
            : links
                .Where(link => Get(link, "LinkType").ToString() == "Hard")
                .Select(link => group.Get((string)Get(link, "LinkName")));
    }

    public static ulong AddressOf(IH5Object member) => (ulong)Get(Get(member, "Reference"), "Value");

    public static ulong AddressOf(NativeObjectReference1 reference) =>
        Unsafe.BitCast<NativeObjectReference1, ulong>(reference);

    /// <summary>How an array's or an attribute's numbers are stored; null if it holds anything else.</summary>
    public static SampleType? TypeOf(object owner, IH5DataType type) =>
        TypeIn(type, Get(owner, "InternalElementDataType"));

    public static ReadOnlyMemory<byte> BytesOf(IH5Attribute attribute) =>
        (Memory<byte>)Get(Get(attribute, "Message"), "InputData");

    /// <summary>The kind of a chunked array's index, such as FixedArray; empty for the B-tree of older files.</summary>
    public static string IndexOf(IH5Dataset dataset) =>
        Find(Get(Get(dataset, "InternalDataLayout"), "Properties"), "IndexingInformation")
            ?.GetType()
            .Name.Replace("IndexingInformation", "", StringComparison.Ordinal)
        ?? "";

    /// <summary>The numbers and the names of an array's filters.</summary>
    public static IEnumerable<(int Id, string Name)> FiltersOf(IH5Dataset dataset) =>
        Find(dataset, "InternalFilterPipeline") is { } pipeline
            ? Items(Get(pipeline, "FilterDescriptions"))
                .Select(filter => ((int)(ushort)Get(filter, "Identifier"), Find(filter, "Name") as string ?? ""))
            : [];

    // h5py stores booleans as an enumeration. It calls the parts of a complex number r and i, and MATLAB real and imag.
    private static SampleType? TypeIn(IH5DataType type, object record) =>
        type.Class switch
        {
            H5DataTypeClass.Enumerated => TypeIn(type.Enumeration.BaseType, Get(First(record), "BaseType")),
            H5DataTypeClass.Compound
                when type.Compound.Members
                    is [{ Name: "r" or "real", Offset: 0 } real, { Name: "i" or "imag" } imaginary]
                    && (imaginary.Offset, type.Size) == (real.Type.Size, 2 * real.Type.Size) => TypeIn(
                real.Type,
                Get(First(record), "MemberTypeMessage")
            ),
            H5DataTypeClass.FloatingPoint => Plain('f', type.Size, record),
            H5DataTypeClass.FixedPoint => Plain(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size, record),
            _ => null,
        };

    private static SampleType? Plain(char kind, int size, object record)
    {
        var type = new SampleType(kind, size, Get(Get(record, "BitField"), "ByteOrder").ToString() == "BigEndian");
        return type.IsNumpy && (ushort)Get(First(record), "BitPrecision") == 8 * size ? type : null;
    }

    private static object First(object type) => Items(Get(type, "Properties")).First();

    private static IEnumerable<object> Items(object list) => ((IEnumerable)list).Cast<object>();

    private static object Get(object owner, string property) =>
        Find(owner, property) ?? throw new MissingMemberException(owner.GetType().Name, property);

    private static object? Find(object owner, string property)
    {
        for (Type? type = owner.GetType(); type is not null; type = type.BaseType)
        {
            if (type.GetProperty(property, Any | BindingFlags.DeclaredOnly)?.GetValue(owner) is { } value)
                return value;
        }

        return null;
    }
}
