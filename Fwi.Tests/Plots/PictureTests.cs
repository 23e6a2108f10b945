using Fwi.Plots;
using SkiaSharp;

namespace Fwi.Tests;

public class PictureTests
{
    private static readonly Field Deepening = Field.FromFunction(new Grid(20, 60, 10), p => p.Z);

    [Fact]
    public void DepthRunsDownThePicture()
    {
        using SKBitmap bitmap = SKBitmap.Decode(Picture.Section(Deepening, "", new ColorScale(0, 190, "")).Png.Span);
        SKColor shallow = bitmap.GetPixel(bitmap.Width / 2, 70),
            deep = bitmap.GetPixel(bitmap.Width / 2, bitmap.Height - 85);
        Assert.True(shallow.Blue > shallow.Red && deep.Red > deep.Blue);
    }

    [Fact]
    public void ASectionWithNoValuesIsGrey()
    {
        Picture blank = Picture.Section(Deepening.Map(_ => double.NaN), "", new ColorScale(0, 190, ""));
        using SKBitmap bitmap = SKBitmap.Decode(blank.Png.Span);
        SKColor middle = bitmap.GetPixel(bitmap.Width / 2, bitmap.Height / 2);
        Assert.Equal((middle.Red, middle.Red), (middle.Green, middle.Blue));
        Assert.InRange(middle.Red, 100, 245);
    }

    [Fact]
    public void LabelsAreDrawnInTheEmbeddedFont()
    {
        Assert.Equal(
            "DejaVu Sans",
            ScottPlot
                .Fonts.GetTypeface(
                    EmbeddedFont.Name,
                    ScottPlot.FontWeight.Bold,
                    ScottPlot.FontSlant.Upright,
                    ScottPlot.FontSpacing.Normal
                )
                .FamilyName
        );
        Assert.NotEqual(Png("a", "x"), Png("b", "x"));
        Assert.NotEqual(Png("a", "x"), Png("a", "y"));

        static byte[] Png(string title, string label) =>
            Picture.Section(Deepening, title, new ColorScale(0, 190, label)).Png.ToArray();
    }
}
