using System.Numerics.Tensors;

namespace Fwi.Imaging;

/// <summary>
/// Computes one band's updates, and the residual that sets their step length. With M the migration, S the stack and I
/// the impedance inversion, the classic update is I S M (observed - modelled), and the modelling-free update is I S M
/// observed - m (the paper's equations 3 and 4).
/// </summary>
internal sealed class MigrationProblem : StageProblem
{
    private readonly MigrationFwi _settings;
    private readonly EarthModel _background;
    private readonly IReadOnlyList<bool> _frozen;
    private readonly ControlShots? _control;
    private readonly PhaseShiftMigration _migration;
    private readonly Blimp _blimp;
    private readonly TimeData _observed;

    // Only for the classic update: the simulation of all the shots, and their mute.
    private readonly (ISimulation Simulation, DataWeighting Mute)? _classic;

    // The last residual, from which the next step starts.
    private double[] _point = [],
        _residual = [];

    public MigrationProblem(
        MigrationFwi settings,
        Passband band,
        StagePlan plan,
        Engine engine,
        EarthModel start,
        CancellationToken cancellation
    )
    {
        (_settings, _background, _frozen, _blimp) = (settings, start, plan.Frozen, new Blimp(band));
        var data = (TimeData)plan.Data();
        if (!data.Survey.IsZeroOffset)
            _control = new ControlShots(engine, data, plan.Fit, start, settings.ControlShots, cancellation);

        var migration = new PhaseShiftMigration(band) { MaxAngle = settings.MaxAngle, Threads = engine.Threads };
        Stacking? stacking =
            settings.Update == MigrationUpdate.PostStack ? new Stacking { Threads = engine.Threads } : null;
        var setup = new MigrationSetup(migration, stacking, engine, data, plan.Fit, _control);
        (_migration, _observed) = (setup.Migration, setup.Traces(settings.Start.Vp, null, cancellation));
        if (_control is null)
            _blimp = _blimp with { Contrast = SectionContrast(cancellation) };
        else if (settings.Update == MigrationUpdate.Classic)
            _classic = (
                ((ITraceEngine)engine).WithWavelet(_control.Wavelet).Holding(data).Start(start, []),
                setup.Mute
            );
    }

    public override int Size => _background.Grid.Size;

    public override bool HasGradient => false;

    public override IReadOnlyList<SampledWavelet> EstimatedWavelets => _control?.Estimated ?? [];

    public override double EvaluateLit(
        ReadOnlySpan<double> point,
        Span<double> gradient,
        Span<double> pseudoHessian,
        CancellationToken cancellation
    )
    {
        gradient.Clear();
        return TensorPrimitives.SumOfSquares<double>(Residual(point, cancellation)) / 2;
    }

    /// <summary>Returns observed minus modelled data, or the update itself for a zero-offset section.</summary>
    public double[] Residual(ReadOnlySpan<double> point, CancellationToken cancellation)
    {
        if (point.SequenceEqual(_point))
            return _residual;
        _residual = _control?.Residual(_background.WithVector(point, Parameter.Vp), cancellation)
            ?? Direction(point, cancellation);
        _point = point.ToArray();
        return _residual;
    }

    /// <summary>Returns the update direction, before it is scaled by a step length.</summary>
    public double[] Direction(ReadOnlySpan<double> point, CancellationToken cancellation)
    {
        EarthModel model = _background.WithVector(point, Parameter.Vp);
        Field vp = model.Vp,
            band = _blimp.BandPart(_migration.Image(ToMigrate(model, cancellation), model, null, cancellation), vp);
        Field target = (_classic is null ? WithoutBand(vp) : vp.Map(Math.Log)).Combine(band, (rest, inside) =>
            Math.Exp(rest + Math.Clamp(inside, -1, 1))
        );
        return [.. _frozen.Select((frozen, i) => frozen ? 0 : target.Values[i] - vp.Values[i])];
    }

    /// <summary>
    /// Splits a direction into parts that each get their own step length: the vertical frequencies each band added.
    /// </summary>
    public IEnumerable<double[]> Parts(double[] direction, ReadOnlyMemory<double> point)
    {
        // The filter works on a logarithm, so it is given the exponential of the relative change, scaled to be small.
        double scale = Math.Abs(TensorPrimitives.MaxMagnitude<double>(direction));
        Field vp = _background.WithVector(point.Span, Parameter.Vp).Vp,
            ratio = new Field(vp.Grid, direction).Combine(vp, (change, v) => Math.Exp(change / scale / v));
        double[] taken = new double[direction.Length];
        double low = _blimp.Band.Low,
            widening = _settings.Widening;
        for (int i = 1; _settings.SeparateSteps && low + (i * widening) < _blimp.Band.High - 1e-9; i++)
        {
            var earlier = new Passband(low, low + (i * widening));
            Field passed = _blimp.Filter(ratio, vp, f => f < low ? 1 : earlier.Weight(f));
            double[] below =
            [
                .. _frozen.Select((frozen, cell) => frozen ? 0 : passed.Values[cell] * vp.Values[cell] * scale),
            ];
            yield return [.. below.Zip(taken, (a, b) => a - b)];
            taken = below;
        }

        yield return [.. direction.Zip(taken, (a, b) => a - b)];
    }

    public override void Dispose()
    {
        _control?.Dispose();
        _classic?.Simulation.Dispose();
        base.Dispose();
    }

    private TimeData ToMigrate(EarthModel model, CancellationToken cancellation)
    {
        if (_classic is not var (simulation, mute))
            return _observed;
        var residual = new TimeData(_observed.Survey, _observed.Time);
        simulation.Simulate(model, residual.Storage, null, cancellation);
        mute.Apply(residual.Values, 0);
        TensorPrimitives.Subtract(_observed.Values, residual.Values, residual.Values);
        return residual;
    }

    // ln(vp) outside the band: the pilot's below it, and the starting model's above it (keeping a sharp sea floor).
    private Field WithoutBand(Field vp)
    {
        Field start = _settings.Start.Vp,
            rest = start.Combine(_blimp.Filter(start, vp, _blimp.Band.Weight), (v, inside) => Math.Log(v) - inside);
        return _settings.Pilot is null
            ? rest
            : rest.Combine(_blimp.LowPart(_settings.Pilot.Combine(start, (a, b) => a / b), vp), (a, b) => a + b);
    }

    // The user gives the contrast for the last band. Scale it by this band's RMS image amplitude over the last band's.
    private double SectionContrast(CancellationToken cancellation)
    {
        Field vp = _settings.Start.Vp;
        if (_settings.Contrast is not double stated)
            return _blimp.ContrastOf(_settings.Pilot ?? vp, vp);
        return stated * Math.Sqrt(Power(_blimp.Band) / Power(_settings.Band));

        double Power(Passband band) =>
            new Blimp(band)
                .BandPart((_migration with { Band = band }).Image(_observed, _settings.Start, null, cancellation), vp)
                .Map(value => value * value)
                .Mean;
    }
}
