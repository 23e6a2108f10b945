using ScottPlot;
using SkiaSharp;

namespace Fwi.Plots;

/// <summary>
/// DejaVu Sans from inside the assembly, so that pictures look the same everywhere, on a machine without fonts too.
/// </summary>
internal sealed class EmbeddedFont : IFontResolver
{
    private const string Family = "Fwi embedded";

    private readonly Lazy<SKTypeface> _typeface = new(() =>
        SKTypeface.FromStream(typeof(EmbeddedFont).Assembly.GetManifestResourceStream("DejaVuSans.ttf"))
    );

    static EmbeddedFont() => Fonts.FontResolvers.Insert(0, new EmbeddedFont());

    /// <summary>
    /// The font's name in ScottPlot. ScottPlot's default font is left alone, as the application may use it too.
    /// </summary>
    public static string Name => Family;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
        fontName == Family ? _typeface.Value : null;

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        CreateTypeface(fontName, false, false);
}
