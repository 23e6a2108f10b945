using System.Text;

namespace Fwi.Jobs;

/// <summary>Writes tables as the text of a job file that will lie in some folder.</summary>
internal sealed class JobWriter(string folder)
{
    private readonly StringBuilder _text = new();

    /// <summary>A file's name as a job in the folder gives it: relative, unless the two share only the root.</summary>
    public string PathTo(string file)
    {
        string relative = Path.GetRelativePath(folder, file),
            full = Path.GetFullPath(file);
        bool climbsToRoot = relative.EndsWith(full[(Path.GetPathRoot(full)?.Length ?? 0)..], StringComparison.Ordinal);
        return (climbsToRoot ? full : relative).Replace(Path.DirectorySeparatorChar, '/');
    }

    /// <summary>Adds a comment, wrapped at 100 columns.</summary>
    public JobWriter Comment(string text)
    {
        var line = new StringBuilder("#");
        foreach (string word in string.Concat(text.Select(c => IsUnseen(c) ? ' ' : c)).Split(' '))
        {
            if (line.Length + word.Length >= 100 && line.Length > 1)
            {
                _text.Append(line).Append('\n');
                line.Clear().Append('#');
            }

            line.Append(' ').Append(word);
        }

        _text.Append(line).Append('\n');
        return this;
    }

    /// <summary>Starts a table, such as "[grid]" or "[[stage]]".</summary>
    public JobWriter Heading(string heading)
    {
        _text.Append('\n').Append(heading).Append('\n');
        return this;
    }

    /// <summary>Adds a table's keys.</summary>
    public JobWriter Keys(JobTable table)
    {
        foreach (var (key, value) in table.Entries)
            _text.Append(key).Append(" = ").Append(Format(value)).Append('\n');
        return this;
    }

    public override string ToString() => _text.ToString();

    private static bool IsUnseen(char c) => char.IsControl(c) || c is '\u2028' or '\u2029' or '\uFEFF';

    private static string Quoted(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char c) =>
        c is '"' or '\\' ? $"\\{c}"
        : IsUnseen(c) ? $"\\u{(int)c:X4}"
        : $"{c}";

    private string Format(JobValue value) =>
        value.Content switch
        {
            bool truth => truth ? "true" : "false",
            double.PositiveInfinity => "inf",
            double.NegativeInfinity => "-inf",
            double number => Invariant($"{number}"),
            string text => Quoted(value.NamesFile ? PathTo(value.Path) : text),
            JobTable table =>
                $"{{ {string.Join(", ", table.Entries.Select(entry => $"{entry.Key} = {Format(entry.Value)}"))} }}",
            _ => $"[{string.Join(", ", value.Items.Select(Format))}]",
        };
}
