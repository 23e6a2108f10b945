using static Fwi.Text;

namespace Fwi.Frequency;

// Where elastic waves meet the sea floor. Its echo and multiples are the strongest events at sea, and a quarter of a
// cell changes them.
public sealed partial class FrequencyEngine
{
    private double? _seaFloorShift;

    /// <summary>
    /// For elastic waves, the sea floor, where it is known better than the grid holds it. By default it lies midway
    /// between each column's last node with vs = 0 and the next one.
    /// </summary>
    public Relief? SeaFloor { get; init; }

    /// <summary>
    /// The metres by which the sea floor lies deeper than that, up to a cell either way. If neither this nor the
    /// <see cref="SeaFloor"/> is set, the automatic plan finds it from the data.
    /// </summary>
    public double? SeaFloorShift
    {
        get => _seaFloorShift;
        init => _seaFloorShift = CheckedShift(value);
    }

    private IEnumerable<Fact> SeaFloorFacts =>
        Physics == Physics.Elastic
            ?
            [
                Fact.OfValues(
                    "the sea floor",
                    [SeaFloorShift ?? 0, .. (SeaFloor?.Points ?? []).SelectMany(at => (double[])[at.X, at.Z])]
                ),
            ]
            : [];

    Engine? ISpectralEngine.WithSeaFloorShift(double metres) =>
        Physics == Physics.Elastic && this is { SeaFloor: null, SeaFloorShift: null }
            ? Copy(copy => copy._seaFloorShift = CheckedShift(metres))
            : null;

    private double? CheckedShift(double? metres) =>
        Setting.Checked(
            metres,
            metres is null || Math.Abs(metres.Value) <= Grid.Z.Spacing,
            Invariant($"The sea floor may be shifted by at most a cell, which is {Grid.Z.Spacing:G6} m")
        );
}
