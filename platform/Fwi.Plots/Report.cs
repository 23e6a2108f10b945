using System.Net;

namespace Fwi.Plots;

/// <summary>
/// One self-contained HTML page of text, tables and pictures. Every string is shown as text, never as markup.
/// </summary>
public sealed class Report(string title)
{
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1c2126; background: #fff;
          max-width: 980px; margin: 2em auto; padding: 0 1em; }
        h2 { margin-top: 1.8em; border-bottom: 1px solid #d0d7de; }
        table { border-collapse: collapse; margin: 1em 0; }
        th, td { padding: .3em .8em; border-bottom: 1px solid #d0d7de; text-align: left; vertical-align: top; }
        pre { background: #f6f8fa; padding: 1em; font-size: 13px; white-space: pre-wrap; }
        .banner { padding: .6em 1em; border-left: 8px solid; font-size: 1.25em; }
        .good { border-color: #1a7f37; background: #dafbe1; }
        .doubtful { border-color: #bf8700; background: #fff8c5; }
        .failed { border-color: #cf222e; background: #ffebe9; }
        img { max-width: 100%; vertical-align: top; }
        """;

    // The page's lines, which are made only when it is asked for.
    private readonly List<Func<string>> _body = [];
    private readonly List<Picture> _pictures = [];

    /// <summary>The threads that compress its pictures.</summary>
    internal int Threads { get; init; } = 1;

    /// <summary>Starts a section.</summary>
    public Report Heading(string text) => Append($"<h2>{Encode(text)}</h2>");

    /// <summary>Adds a paragraph.</summary>
    public Report Paragraph(string text) => Append($"<p>{Encode(text)}</p>");

    /// <summary>Adds text that keeps its lines and spaces, such as a job file.</summary>
    public Report Listing(string text) => Append($"<pre>{Encode(text)}</pre>");

    /// <summary>Adds a table.</summary>
    public Report Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows) =>
        Append($"<table>\n{Row("th", headings)}{string.Concat(rows.Select(row => Row("td", row)))}</table>");

    /// <summary>Adds pictures, side by side where they fit.</summary>
    public Report Pictures(params IEnumerable<Picture> pictures)
    {
        Picture[] row = [.. pictures];
        _pictures.AddRange(row);
        _body.Add(() => $"<div>{string.Concat(row.Select(Tag))}</div>\n");
        return this;

        static string Tag(Picture picture) =>
            $"<img alt=\"{Encode(picture.Title)}\" "
            + $"src=\"data:image/png;base64,{Convert.ToBase64String(picture.Png.Span)}\">";
    }

    /// <summary>Returns the page as HTML.</summary>
    public string ToHtml()
    {
        Workers.For(_pictures.Count, Threads, i => _ = _pictures[i].Png);
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width">
            <title>{Encode(title)}</title>
            <style>
            {Style}
            </style>
            </head>
            <body>
            <h1>{Encode(title)}</h1>
            {string.Concat(_body.Select(line => line()))}</body>
            </html>

            """;
    }

    /// <summary>Adds a table with a row for each item, from each column's heading and its cell for an item.</summary>
    internal Report TableOf<T>(IEnumerable<T> items, params (string Heading, Func<T, string> Cell)[] columns) =>
        Table(
            columns.Select(column => column.Heading),
            items.Select(item => columns.Select(column => column.Cell(item)))
        );

    /// <summary>Adds a line that stands out, in the colour of a verdict.</summary>
    internal Report Banner(string text, Verdict tone) =>
        Append($"<p class=\"banner {tone.Word()}\">{Encode(text)}</p>");

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private static string Row(string tag, IEnumerable<string> cells) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Encode(cell)}</{tag}>"))}</tr>\n";

    private Report Append(string html)
    {
        _body.Add(() => $"{html}\n");
        return this;
    }
}
