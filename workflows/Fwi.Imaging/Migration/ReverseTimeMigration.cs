using static Fwi.Text;

namespace Fwi.Imaging;

/// <summary>
/// Migrates recorded data with an engine's adjoint. The image is the gradient with respect to log impedance, with the
/// data in place of the residual. It is divided by the illumination and differentiated in depth, so a downward increase
/// in impedance appears as a positive peak.
/// </summary>
/// <remarks>
/// The impedance does not scatter forward, so diving waves leave little of the usual low-wavenumber noise. Multiples
/// are not removed.
/// </remarks>
public sealed record ReverseTimeMigration
{
    private const int MostBins = 256;
    private const double Damping = 1e-3;

    private readonly Engine _engine;
    private readonly SeismicData _data;

    /// <summary>Creates a migration of data that were recorded with the engine's survey.</summary>
    public ReverseTimeMigration(Engine engine, SeismicData data)
    {
        ArgumentNullException.ThrowIfNull(engine);

        // The frequency engine makes its spectra from traces later, through the fit's mutes and damping.
        _data = data is TimeData && engine is ISpectralEngine ? data : engine.Match(data);
        _engine = engine.Holding(_data);
    }

    /// <summary>The band, mutes and weights of the data, and whether the source is first estimated from them.</summary>
    public DataFit Fit { get; init; } = new();

    /// <summary>
    /// A smoother for the slowness. If it is set, the density is also made uniform, so that the migration model causes
    /// no reflections of its own. The source is still estimated in the unsmoothed model.
    /// </summary>
    public ILinearOperator? Smoother { get; init; }

    /// <summary>Returns a warning if there are too few frequencies to give meaningful gathers.</summary>
    public IReadOnlyList<string> Validate(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (_engine is not ISpectralEngine { Frequencies: var frequencies })
            return [];

        // A frequency step df repeats each reflector every 1 / df of two-way time. A band under an octave rings.
        Axis depth = model.Grid.Z;
        double seconds = 2 * (depth.End - depth.Origin) * model.Vp.Map(vp => 1 / vp).Mean;
        double high = frequencies.Max(),
            low = Math.Min(frequencies.Min(), high / 2);
        int needed = 1 + (int)Math.Ceiling((high - low) * seconds);
        if (frequencies.Length >= needed && frequencies.Min() <= high / 1.5)
            return [];
        return
        [
            Invariant($"Too few frequencies: with {frequencies.Length} from ")
                + Invariant($"{frequencies.Min():G4} to {high:G4} Hz each reflector ")
                + "rings or repeats in depth, so the gathers and their moveout mean little. "
                + Invariant($"Use at least {needed}, evenly spaced from {low:G4} to {high:G4} Hz, or the time engine."),
        ];
    }

    /// <summary>Returns the migrated image of all the traces.</summary>
    public Field Image(
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => Migrate(model, new int[_engine.Survey.TraceCount], progress, cancellation)[0];

    /// <summary>Returns an image for each offset bin. Each bin costs one propagation per shot.</summary>
    /// <param name="model">The model.</param>
    /// <param name="binWidth">The width of a bin, in metres. The first starts at the shortest offset.</param>
    /// <param name="maxOffset">The longest offset to use.</param>
    /// <param name="progress">Receives the fraction of the work that is done.</param>
    /// <param name="cancellation">Cancels it.</param>
    public ImageGathers OffsetGathers(
        EarthModel model,
        double binWidth,
        double maxOffset = double.PositiveInfinity,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Sign.Positive(binWidth, "The width of an offset bin must be positive");
        double[] offsets = _engine.Survey.WeightsByOffset(offset => offset);
        double first = offsets.Min(),
            count = Math.Max(1, Math.Ceiling(((Math.Min(maxOffset, offsets.Max()) - first) / binWidth) - 1e-9));
        if (!(maxOffset >= first) || count > MostBins)
        {
            throw new ArgumentException(
                Invariant($"The offsets run from {first:G6} to {offsets.Max():G6} m, ")
                    + Invariant(
                        $"and bins of {binWidth} m up to {maxOffset} m must cut them into 1 to {MostBins} parts."
                    )
            );
        }

        int[] bins =
        [
            .. offsets.Select(offset =>
                offset > maxOffset ? -1 : (int)Math.Min(count - 1, (offset - first) / binWidth)
            ),
        ];
        var midpoints = _engine
            .Survey.Shots.SelectMany(shot => shot.Receivers.Select(receiver => (shot.Source.X + receiver.X) / 2))
            .Zip(bins)
            .Where(trace => trace.Second >= 0)
            .GroupBy(trace => trace.Second, trace => trace.First)
            .ToArray();
        return new ImageGathers(
            new Axis(bins.Max() + 1, binWidth, first + (binWidth / 2)),
            Migrate(model, bins, progress, cancellation),
            isByAngle: false
        )
        {
            FullFold = (midpoints.Max(bin => bin.Min()), midpoints.Min(bin => bin.Max())),
        };
    }

    private Field[] Migrate(EarthModel model, int[] groups, IProgress<double>? progress, CancellationToken cancellation)
    {
        Engine engine = _engine.ForStage(new Stage { Fit = Fit });
        engine.Validate(model);
        _data.RequireFinite();
        var (data, fit) = engine.Observe(_data, Fit);
        if (fit.SourceEstimation != SourceEstimation.None && engine is ITraceEngine traces)
            engine = traces.WithEstimatedSource(model, data, fit, cancellation).Engine;
        SeismicData weighted = data.SelectShots(Enumerable.Range(0, data.Survey.Shots.Length));
        new DataWeighting(data, fit).Apply(weighted.Values, 0);
        if (fit.SourceEstimation != SourceEstimation.None && data is FrequencyData spectra)
        {
            // Multiplying the source by s gives the same image as multiplying the data by conj(s).
            new SourceFactors(spectra, engine.Model(model, null, cancellation), fit).Multiply(
                weighted.Values,
                conjugate: true
            );
        }

        Grid grid = model.Grid;
        if (Smoother is not null)
        {
            double[] slowness = new double[grid.Size];
            Smoother.Apply(model.Vp.Map(v => 1 / v).Values, slowness);
            model = model
                .With(Parameter.Vp, Field.Own(grid, slowness).Map(s => 1 / s))
                .With(Parameter.Density, Field.Constant(grid, model.Density.Mean));
        }

        double[][] gradients = [.. Enumerable.Range(0, groups.Max() + 1).Select(_ => new double[grid.Size])];
        double[] energy = new double[grid.Size],
            density = model.Density.Values.ToArray(),
            vp = model.Vp.Values.ToArray();
        using (ISimulation simulation = engine.Start(model, [Parameter.Density]))
            simulation.MigrateGroups(model, weighted, groups, gradients, energy, progress, cancellation);

        // Scale the illumination to pressure squared over bulk modulus, like the gradient, so that their ratio does not
        // jump at the model's interfaces.
        double[] lit = [.. energy.Select((value, i) => value * Math.Pow(density[i], 3) * vp[i] * vp[i])];
        double least = Math.Max(Damping * lit.Max(), double.Epsilon),
            largest = double.Epsilon;
        foreach (double[] image in gradients)
        {
            double[] contrast = [.. image.Select((value, i) => value * density[i] / (lit[i] + least))];
            for (int i = 0, nz = grid.Z.Count; i < image.Length; i++)
                largest = Math.Max(
                    largest,
                    Math.Abs(image[i] = contrast[i % nz == nz - 1 ? i : i + 1] - contrast[i % nz == 0 ? i : i - 1])
                );
        }

        return [.. gradients.Select(image => Field.Own(grid, Array.ConvertAll(image, value => value / largest)))];
    }
}
