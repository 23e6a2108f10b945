using Fwi.IO;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Fwi.Jobs;

/// <summary>Turns Tomlyn's syntax tree into tables whose values know their lines.</summary>
internal static class JobParser
{
    private const int MaxLength = 1 << 20;

    public static JobTable Parse(string path, Action<string>? note = null)
    {
        string text = TextFile.Read(path, note);
        if (text.Length > MaxLength)
            throw new FormatException($"{path} has over a million characters, which is more than a job file may.");
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text, path, validate: true);
        }
        catch (Tomlyn.TomlException error)
        {
            throw new FormatException($"{path} is not valid TOML. {error.Message}", error);
        }

        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } fault)
        {
            string line = text.Split('\n').ElementAtOrDefault(fault.Span.Start.Line)?.Trim() ?? "";
            string hint = line.Contains('\\', StringComparison.Ordinal)
                ? " Write a Windows path with / or in single quotes."
                : "";
            throw new FormatException(
                $"{path}, line {fault.Span.Start.Line + 1}: "
                    + $"'{line[..Math.Min(line.Length, 80)]}' is not valid TOML. {fault.Message}{hint}"
            );
        }

        var root = new JobTable(path, 1, "");
        AddAll(root, document.KeyValues);
        foreach (TableSyntaxBase section in document.Tables)
        {
            string[] name = Name(section.Name);
            JobTable parent = Descend(root, name[..^1], LineOf(section));
            AddAll(
                section is TableArraySyntax
                    ? Append(parent, name[^1], LineOf(section))
                    : Descend(parent, name[^1..], LineOf(section)),
                section.Items
            );
        }

        return root;
    }

    private static void AddAll(JobTable table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string[] name = Name(pair.Key);
            JobTable parent = Descend(table, name[..^1], LineOf(pair));
            JobValue value = Convert(pair.Value, table.Place.File, LineOf(pair), KeyIn(parent, name[^1]));
            if (!parent.Entries.TryAdd(name[^1], value))
                throw value.Error("this key is given twice.");
        }
    }

    private static JobValue Convert(ValueSyntax? syntax, string file, int line, string key)
    {
        if (syntax is InlineTableSyntax inline)
        {
            var table = new JobTable(file, line, key);
            AddAll(table, inline.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>());
            return table.Place;
        }

        return new JobValue(
            file,
            line,
            key,
            syntax switch
            {
                IntegerValueSyntax integer => (double)integer.Value,
                FloatValueSyntax number => number.Value,
                BooleanValueSyntax truth => truth.Value,
                StringValueSyntax text => text.Value ?? "",
                ArraySyntax list => list.Items.Select(item => Convert(item.Value, file, LineOf(item), key)).ToList(),
                _ => syntax?.ToString().Trim() ?? "",
            }
        );
    }

    // A name that leads through a list of tables means its last one.
    private static JobTable Descend(JobTable table, string[] names, int line)
    {
        foreach (string name in names)
        {
            JobValue value = table[name]
                ?? (table.Entries[name] = new JobTable(table.Place.File, line, KeyIn(table, name)).Place);
            table = value.Items is [.., { Content: JobTable last }]
                ? last
                : throw value.Error("this is a value, so it cannot hold keys too.");
        }

        return table;
    }

    private static JobTable Append(JobTable parent, string name, int line)
    {
        var table = new JobTable(parent.Place.File, line, KeyIn(parent, name));
        parent.Entries[name] = (parent[name] ?? table.Place) with
        {
            Content = (List<JobValue>)[.. parent[name]?.Items ?? [], table.Place],
        };
        return table;
    }

    private static string[] Name(KeySyntax? key) =>
        [
            .. (key?.DotKeys.Select(part => part.Key) ?? [])
                .Prepend(key?.Key)
                .Select(part =>
                    part is StringValueSyntax quoted ? quoted.Value ?? "" : (part as BareKeySyntax)?.Key?.Text ?? ""
                ),
        ];

    private static string KeyIn(JobTable table, string name) =>
        table.Place.Key.Length == 0 ? name : $"{table.Place.Key}.{name}";

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;
}
