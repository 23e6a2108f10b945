using System.Numerics.Tensors;

namespace Fwi.Imaging;

/// <summary>
/// The updates of one band, and the residual that scales them. With M migration, S the stack and I impedance inversion, the classic update
/// is I S M (observed - modelled), and the modelling-free one is I S M observed - m (the paper's equations 3 and 4).
/// </summary>
internal sealed class MigrationObjective : IDirectedObjective
{
    private readonly MigrationFwi _settings;
    private readonly EarthModel _background;
    private readonly bool[] _frozen;
    private readonly ControlShots? _control;
    private readonly PhaseShiftMigration _migration;
    private readonly Blimp _blimp;
    private readonly TimeData _observed;

    // For the classic update alone: what models every shot, and mutes it.
    private readonly (ISimulation Simulation, DataWeighting Mute)? _classic;

    public MigrationObjective(MigrationFwi settings, Passband band, StagePlan plan, Engine engine, EarthModel start, CancellationToken cancellation)
    {
        (_settings, _background, _frozen, _blimp) = (settings, start, plan.Frozen, new Blimp(band));
        var data = (TimeData)plan.Data();
        if (!data.Survey.IsZeroOffset)
            _control = new ControlShots(engine, data, plan.Fit, start, settings.ControlShots, cancellation);

        _migration = new PhaseShiftMigration(band)
        {
            Wavelet = _control?.Wavelet,
            FreeSurface = engine.FreeSurface && _control is not null,
            MaxAngle = settings.MaxAngle,
            Threads = engine.Threads,
        };

        // A weight of zero kills a trace here too. Other weights would bend the image's amplitudes, so they count only in the step length.
        TimeWindow? window = _control?.Mute ?? plan.Fit.Window;
        bool stacks = settings.Update == MigrationUpdate.PostStack && _control is not null;
        var mute = new DataWeighting(data, new DataFit { Window = stacks ? null : window, TraceWeights = ControlShots.Live(plan.Fit) });
        _observed = data.SelectShots(Enumerable.Range(0, data.Survey.Shots.Length));
        mute.Apply(_observed.Values, 0);
        if (_control is null)
        {
            _blimp = _blimp with { Contrast = SectionContrast(cancellation) };
        }
        else if (stacks)
        {
            _observed = new Stacking { Window = window, Delay = _control.Wavelet.Centre, Threads = engine.Threads }
                .Stack(_observed, settings.Start.Vp, null, cancellation);
        }
        else if (settings.Update == MigrationUpdate.Classic)
        {
            _classic = (engine.WithWavelet(_control.Wavelet).Holding(data).Start(start, []), mute);
        }
    }

    public int Size => _background.Grid.Size;

    public IReadOnlyList<SampledWavelet> EstimatedWavelets => _control?.Estimated ?? [];

    // A section has no shots to model, so its residual is the update itself.
    public double[] Residual(ReadOnlySpan<double> point, CancellationToken cancellation) =>
        _control?.Residual(_background.WithVector(point, Parameter.Vp), cancellation) ?? Direction(point, cancellation);

    public double[] Direction(ReadOnlySpan<double> point, CancellationToken cancellation)
    {
        EarthModel model = _background.WithVector(point, Parameter.Vp);
        Field vp = model.Vp, band = _blimp.BandPart(_migration.Image(ToMigrate(model, cancellation), model, null, cancellation), vp);
        Field target = (_classic is null ? WithoutBand(vp) : vp.Map(Math.Log)).Combine(band, (rest, inside) => Math.Exp(rest + Math.Clamp(inside, -1, 1)));
        return [.. _frozen.Select((frozen, i) => frozen ? 0 : target.Values[i] - vp.Values[i])];
    }

    public void Dispose()
    {
        _control?.Dispose();
        _classic?.Simulation.Dispose();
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

    // The logarithm of the pilot below the band, and of the start above it, where it keeps such edges as the sea floor.
    private Field WithoutBand(Field vp)
    {
        Field start = _settings.Start.Vp, rest = start.Combine(_blimp.Filter(start, vp, _blimp.Band.Weight), (v, inside) => Math.Log(v) - inside);
        return _settings.Pilot is null ? rest : rest.Combine(_blimp.LowPart(_settings.Pilot.Combine(start, (a, b) => a / b), vp), (a, b) => a + b);
    }

    // The user's is that of the last band, and this one has its share of the image's.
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
