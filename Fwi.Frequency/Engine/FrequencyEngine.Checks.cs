using static Fwi.Text;

namespace Fwi.Frequency;

// The models and the fits that the engine refuses, or warns of.
public sealed partial class FrequencyEngine
{
    /// <inheritdoc/>
    public override IReadOnlyList<string> Validate(EarthModel model)
    {
        if (Physics != Physics.Elastic && (SeaFloor is not null || SeaFloorShift is not null))
            throw new ArgumentException(
                "Only elastic waves have a sea floor of their own. Leave it out, and its shift."
            );
        foreach (FrequencyEngine level in Levels(model, []))
            level.PlannedBytes(model, [], Workload.Modelling);

        // Elastic waves are sampled by their own mesh, whatever the grid.
        IReadOnlyList<string> warnings = CheckSampling(model, Physics == Physics.Elastic ? 0 : HighestFrequency);
        if (model.Q?.Min is double q && Frequencies.Select((_, f) => Attenuation(f).Loss.Real).Min() < -q / 2)
        {
            throw new ArgumentException(
                Invariant($"A Q of {q:G4} is too low for the causal law at {Frequencies.Min():G4} Hz, where it would ")
                    + "take over half of the modulus. Raise Q, or lower the reference frequency."
            );
        }

        return warnings;
    }

    /// <inheritdoc/>
    public override IEnumerable<string> WarningsOf(DataFit fit, EarthModel model)
    {
        bool isElastic = Physics == Physics.Elastic;
        if (!isElastic && FalseWave.Warning(this, model) is { } falseWave)
            yield return falseWave;
        double near = isElastic
            ? new ElementScheme(this, model, []).WidthAt(Frequencies.Min()) / 2
            : 2 * GridLevel.Of(this, model).Select(level => level.Engine.Grid.X.Spacing).DefaultIfEmpty().Max();

        // The advice is rounded up to three digits, so that following it ends the warning.
        double digit = Math.Pow(10, Math.Floor(Math.Log10(near)) - 2),
            advised = Math.Ceiling(near / digit) * digit;
        if (
            near > 0
            && Survey.Distances().Where((distance, trace) => distance < near && fit.TraceWeights?[trace] != 0).Any()
        )
            yield return $"{(isElastic ? "The elements" : "Coarser grids")} are wrong near a source, "
                + "which can ruin the model. "
                + Invariant($"Give no weight to offsets under {advised:G6} m, or in wells to such distances.");
    }
}
