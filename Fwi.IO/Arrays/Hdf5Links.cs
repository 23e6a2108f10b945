using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Fwi.IO;

/// <summary>
/// Walks an HDF5 group without following its soft or external links. PureHDF follows them all, and one that names
/// itself ends the process. It has no public way to tell them apart, so this reads its own records, as a test confirms
/// for each version.
/// </summary>
internal static class Hdf5Links
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>The objects that the group itself holds.</summary>
    public static IEnumerable<IH5Object> Members(IH5Group group)
    {
        object[] messages =
        [
            .. Items(Get(Get(group, "Header"), "HeaderMessages")).Select(message => Get(message, "Data")),
        ];
        object[] links = [.. messages.Where(message => message.GetType().Name == "LinkMessage")];

        // A large group keeps its links in a heap, and an old one in a table. Those are read anew at each step, which a
        // guard ends.
        return links.Length == 0
            ? group.Children()
            : links
                .Where(link => Get(link, "LinkType").ToString() == "Hard")
                .Select(link => group.Get((string)Get(link, "LinkName")));
    }

    public static ulong AddressOf(IH5Object member) => (ulong)Get(Get(member, "Reference"), "Value");

    public static ulong AddressOf(NativeObjectReference1 reference) =>
        Unsafe.BitCast<NativeObjectReference1, ulong>(reference);

    private static IEnumerable<object> Items(object list) => ((IEnumerable)list).Cast<object>();

    private static object Get(object owner, string property)
    {
        for (Type? type = owner.GetType(); type is not null; type = type.BaseType)
        {
            if (type.GetProperty(property, Any | BindingFlags.DeclaredOnly)?.GetValue(owner) is { } value)
                return value;
        }

        throw new MissingMemberException(owner.GetType().Name, property);
    }
}
