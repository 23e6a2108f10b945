using System.Runtime.CompilerServices;

namespace Fwi.Jobs;

/// <summary>One value of a job file with its place, so that every complaint can name the line and the key.</summary>
/// <param name="File">The job file, or nothing for a setting from elsewhere.</param>
/// <param name="Line">The line, counted from 1.</param>
/// <param name="Key">The dotted key.</param>
/// <param name="Content">A double, bool, string, list of values or <see cref="JobTable"/>.</param>
internal sealed record JobValue(string File, int Line, string Key, object Content)
{
    // In a box, so that setting it does not change the record's hash.
    private readonly StrongBox<bool> _namesFile = new();

    /// <summary>Whether it has been read as a <see cref="Path"/>.</summary>
    public bool NamesFile => _namesFile.Value;

    public double Number => Content is double number && double.IsFinite(number) ? number : throw Expected("a number");

    public int Integer =>
        Content is double number && number == Math.Round(number) && Math.Abs(number) <= int.MaxValue
            ? (int)number
            : throw Expected("a whole number");

    public bool Boolean => Content as bool? ?? throw Expected("true or false");

    public string Text => Content as string ?? throw Expected("text in quotes");

    /// <summary>A path, taken from the job file's directory. Either kind of slash will do.</summary>
    public string Path
    {
        get
        {
            if (Text.Length == 0 || Text.Any(char.IsControl))
            {
                throw Error(
                    "this is not a file name. In double quotes a backslash starts an escape, "
                        + "so write a Windows path with / or in single quotes."
                );
            }

            _namesFile.Value = true;
            return Resolved;
        }
    }

    /// <summary>The items of a list; a lone value counts as a list of one.</summary>
    public IReadOnlyList<JobValue> Items => Content as List<JobValue> ?? [this];

    public (double, double) Pair =>
        Items is [var first, var second] ? (first.Number, second.Number) : throw Expected("two numbers in brackets");

    /// <summary>A function given as a list of [x, y] pairs.</summary>
    public Func<double, double> Function => Make(_ => PiecewiseLinear.Through([.. Items.Select(item => item.Pair)]));

    private string Resolved =>
        System.IO.Path.Combine(System.IO.Path.GetDirectoryName(File) ?? "", Text.Replace('\\', '/'));

    /// <summary>Returns every nested value by its dotted key. A file name is replaced by its content's hash.</summary>
    public IEnumerable<KeyValuePair<string, string>> Flatten(string key) =>
        Content switch
        {
            JobTable table => table.Entries.SelectMany(entry => entry.Value.Flatten($"{key}.{entry.Key}")),
            List<JobValue> list when list.Exists(item => item.Content is not double) => list.SelectMany(
                (item, i) => item.Flatten($"{key}[{i + 1}]")
            ),
            List<JobValue> list =>
            [
                new(key, $"[{string.Join(", ", list.Select(item => Invariant($"{item.Content}")))}]"),
            ],
            string text
                when !key.StartsWith("data.file", StringComparison.Ordinal)
                    && !text.Any(char.IsControl)
                    && text.Length > 0
                    && System.IO.File.Exists(Resolved) => [new(key, $"a file with the hash {Hash(Resolved)}")],
            _ => [new(key, Invariant($"{Content}"))],
        };

    /// <summary>A table that may hold only these keys.</summary>
    public JobTable Table(params IReadOnlyCollection<string> keys) =>
        (Content as JobTable ?? throw Expected($"a table with the keys {string.Join(", ", keys)}")).Allowing(keys);

    public T Choice<T>(params IReadOnlyList<(string Word, T Value)> choices)
    {
        foreach (var (word, value) in choices)
        {
            if (word.Equals(Content as string, StringComparison.OrdinalIgnoreCase))
                return value;
        }

        throw Expected(string.Join(" or ", choices.Select(choice => $"\"{choice.Word}\"")));
    }

    /// <summary>Returns which of some words it is, spelt as in the list.</summary>
    public string OneOf(params IEnumerable<string> words) => Choice([.. words.Select(word => (word, word))]);

    /// <summary>Builds something from this value, and adds the file, line and key to any library error.</summary>
    public T Make<T>(Func<JobValue, T> build)
    {
        try
        {
            return build(this);
        }
        catch (Exception error) when (error is ArgumentException or FileNotFoundException)
        {
            throw Error(error.Message);
        }
    }

    public FormatException Error(string message) =>
        new(
            File.Length == 0 ? message
            : Key.Length == 0 ? $"{File}: {message}"
            : $"{File}, line {Line}, {Key}: {message}"
        );

    private static string Hash(string path)
    {
        using FileStream file = System.IO.File.OpenRead(path);
        return Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(file))[..12];
    }

    private FormatException Expected(string kind) =>
        Error(
            $"expected {kind}, but found "
                + Content switch
                {
                    string text => $"\"{text}\".",
                    JobTable => "a table.",
                    List<JobValue> => "a list.",
                    bool truth => truth ? "true." : "false.",
                    _ => Invariant($"{Content}."),
                }
        );
}
