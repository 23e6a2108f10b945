using Fwi.IO;
using Fwi.Plots;

namespace Fwi.Jobs;

/// <summary>The pages that draw picks on every shot. The first also has the summary, so it is written last.</summary>
/// <param name="output">The file of the picks.</param>
/// <param name="title">The pages' title.</param>
internal sealed class PickPages(string output, string title)
{
    private const int ShotsOnPage = 100;

    private readonly List<Picture> _first = [],
        _current = [];
    private int _pages = 1;

    public string First => output + ".html";

    public void Add(Picture gather)
    {
        (_first.Count < ShotsOnPage ? _first : _current).Add(gather);
        if (_current.Count == ShotsOnPage)
            Turn();
    }

    /// <summary>Writes what is left, and returns the words that name the pages.</summary>
    public string Finish(IEnumerable<string> summary, FirstBreaks picks)
    {
        if (_current.Count > 0)
            Turn();
        string names = _pages == 1 ? First : $"{First} to {Page(_pages)}";
        Report report = summary.Aggregate(new Report(title), (page, paragraph) => page.Paragraph(paragraph));
        if (_pages > 1)
            report.Paragraph($"This page has the first {ShotsOnPage} shots. All are in {names}.");
        AtomicFile.Write(First, report.Pictures(PickPictures.Curves(picks)).Pictures(_first).ToHtml());
        return names;
    }

    private string Page(int number) => $"{output}.{number}.html";

    private void Turn()
    {
        AtomicFile.Write(Page(++_pages), new Report($"{title}, page {_pages}").Pictures(_current).ToHtml());
        _current.Clear();
    }
}
