using static Fwi.Text;

namespace Fwi.Time;

/// <summary>
/// The acoustic VTI engine in the time domain, on a staggered grid in 2D or 3D: dv/dt = (d px/dx, d pz/dz) / rho and
/// d(px, pz)/dt = C e, where e = (d vx/dx, d vz/dz) and C = rho vp^2 [1 + 2 epsilon, sqrt(1 + 2 delta); sqrt(1 + 2
/// delta), 1]. A source adds half of its wavelet's integral to each strain rate, and a receiver records the mean of the
/// two pressures. In 3D px pushes along y too, and d vy/dy adds to the first strain rate.
/// </summary>
/// <remarks>
/// In isotropic media that is p_tt / (rho vp^2) - div(grad p / rho) = w delta(x - xs). Traces are free of the time
/// step's dispersion. A source in a medium whose epsilon exceeds its delta also sends out a slow false wave. A model's
/// Q attenuates by memory variables, which follow the law of <see cref="ConstantQ"/> over the wavelet's band. With
/// <see cref="Physics.Elastic"/> it models isotropic P and SV waves in 2D instead.
/// </remarks>
public sealed partial class TimeEngine : Engine, ITraceEngine, IModelLimits, ITimedEngine, IWavefieldEngine
{
    // The share of its peak amplitude down to which a wavelet's frequencies must fit the grid.
    private const double Significant = 0.1;

    // The settings that a copy may change.
    private double? _maxVelocity;
    private bool _doublePrecision;
    private WavefieldStorage _storage;
    private Butterworth? _band;
    private IReadOnlyList<Wavelet>? _shotWavelets;
    private Survey? _layout;
    private double _aperture;

    /// <summary>Creates an engine that records traces at some times.</summary>
    public TimeEngine(Grid grid, Survey survey, TimeAxis time, Wavelet wavelet)
        : base(grid, survey)
    {
        ArgumentNullException.ThrowIfNull(time);
        ArgumentNullException.ThrowIfNull(wavelet);
        if (grid.Rank < 2 || grid.Z.Count < 2)
            throw new ArgumentException(
                $"The time engine needs a 2D or 3D grid with at least two rows, not one of {grid}."
            );
        if (!wavelet.Samples().ContainsAnyExcept(0.0))
            throw new ArgumentException("The wavelet is zero throughout.");
        if (
            Clock.Onset(wavelet) is double onset
            && (onset > time.End || wavelet.Support.End < Math.Min(0, time.Delay) - (time.Samples * time.Interval))
        )
        {
            throw new ArgumentException(
                Invariant($"The wavelet starts at {onset:G4} s, far from the traces, ")
                    + Invariant($"which end at {time.End:G4} s. Are the times in seconds?")
            );
        }

        (Time, Wavelet, Aperture) = (time, wavelet, grid.Z.End - grid.Z.Origin);
    }

    /// <summary>The times of the traces' samples, which need have nothing to do with the time step.</summary>
    public TimeAxis Time { get; private set; }

    /// <summary>The source's time function.</summary>
    public Wavelet Wavelet { get; private set; }

    /// <summary>
    /// A wavelet for each shot, in place of that one, which then only gives the band and the first guess for an
    /// estimate.
    /// </summary>
    public IReadOnlyList<Wavelet>? ShotWavelets
    {
        get => _shotWavelets;
        init =>
            _shotWavelets =
                value is null || value.Count == Survey.Shots.Length
                    ? value?.ToArray()
                    : throw new ArgumentException($"There are {value.Count} wavelets for {Survey.Shots.Length} shots.");
    }

    /// <summary>
    /// The order of the derivatives in space: 4, or 8, which takes 1.8 times as long and needs half the nodes a
    /// wavelength.
    /// </summary>
    public int Order
    {
        get;
        init => field = Setting.Checked(value, value is 4 or 8, "The order must be 4 or 8");
    } = 8;

    /// <summary>Whether wavefields are float64, at twice the time and memory. Results are doubles either way.</summary>
    public bool DoublePrecision
    {
        get => _doublePrecision;
        init => _doublePrecision = value;
    }

    /// <summary>How the forward wavefield is stored for gradients. A Jacobian's adjoint never subsamples it.</summary>
    public WavefieldStorage Storage
    {
        get => _storage;
        init => _storage = value;
    }

    /// <summary>
    /// The arrivals that <see cref="WavefieldStorage.Excitation"/> keeps at each node: 5 by default, and 1 for the
    /// excitation gradient itself.
    /// </summary>
    public int Arrivals
    {
        get;
        init => field = Setting.Checked(value, value is >= 1 and <= 100, "There must be 1 to 100 arrivals");
    } = 5;

    /// <summary>
    /// The metres of the model that a shot sees on each side of its source and receivers: by default the grid's depth.
    /// With infinity every shot runs on the whole model.
    /// </summary>
    public double Aperture
    {
        get => _aperture;
        init => _aperture = Setting.Checked(value, value >= 0, "The aperture must be zero or more metres");
    }

    /// <summary>
    /// The fastest that waves may travel in any direction, in m/s, which fixes the time step and the absorbing layers.
    /// By default it follows from a stage's upper bound on vp, or else lies 20 to 31 % above the fastest in the model
    /// at hand.
    /// </summary>
    public double? MaxVelocity
    {
        get => _maxVelocity;
        init => _maxVelocity = Sign.Positive(value, "The fastest velocity must be positive");
    }

    /// <summary>The time step in seconds; by default nearly the longest that is stable.</summary>
    public double? TimeStep
    {
        get;
        init => field = Sign.Positive(value, "The time step must be a positive number of seconds");
    }

    /// <summary>The widest vectors to use.</summary>
    internal int VectorBits { get; init; } = VectorWidth.Bits;

    internal int Lanes => OwnDevice?.Lanes ?? (VectorBits / (DoublePrecision ? 64 : 32));

    /// <summary>Its device, unless that is the processor.</summary>
    internal ITimeDevice? OwnDevice =>
        Device == Device.Cpu
            ? null
            : Device as ITimeDevice ?? throw new ArgumentException($"The time engine cannot run on {Device}.");

    /// <inheritdoc/>
    public IReadOnlyList<Wavelet> Wavelets => _shotWavelets ?? [Wavelet];

    /// <inheritdoc/>
    public override long DataLength => (long)Survey.TraceCount * Time.Samples;

    /// <summary>The survey of its data vectors: the whole one, or this rank's share.</summary>
    internal Survey Layout => _layout ?? Survey;

    double IWaveEngine.Damping => 0;

    /// <inheritdoc/>
    public double HighestFrequency
    {
        get
        {
            double reach = Wavelet.Reach(Significant, _band),
                digits = Math.Pow(10, 2 - Math.Floor(Math.Log10(reach)));
            return Math.Round(reach * digits) / digits;
        }
    }

    /// <inheritdoc/>
    public override IReadOnlyList<Parameter> Differentiable =>
        IsElastic
            ? [Parameter.Vp, Parameter.Vs, Parameter.Density, Parameter.Q, Parameter.Qs]
            : [Parameter.Vp, Parameter.Density, Parameter.Impedance, Parameter.Epsilon, Parameter.Delta, Parameter.Q];

    /// <inheritdoc/>
    public override bool HasApproximateGradient => Storage == WavefieldStorage.Excitation;

    /// <inheritdoc/>
    // An estimated wavelet is resampled, which changes the traces by about 1e-5.
    public override double RoundingMisfit => 1e-9;

    /// <summary>Whether cells at rest are stepped too, so that a benchmark can count its updates.</summary>
    internal bool StepsEveryCell { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<Stage> DefaultStages
    {
        get
        {
            double reach = Math.Min(Wavelet.Reach(Significant), Time.Nyquist);
            return
            [
                .. ((double[])[0.2, 0.4]).Select(share => new Stage
                {
                    Band = new Butterworth(0, 0, share * reach, 2 * share * reach),
                }),
                new Stage(),
            ];
        }
    }

    /// <inheritdoc/>
    public override TimeData Simulate(
        EarthModel model,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    ) => (TimeData)base.Simulate(model, progress, cancellation);

    /// <inheritdoc/>
    public override IReadOnlyList<string> Validate(EarthModel model)
    {
        RequireKnownPhysics();
        SeismicData.CheckedLength((double)DataLength / Cluster.Size);
        List<string> warnings = [.. CheckSampling(model, HighestFrequency)];
        RequireSteppable(model);
        if (HighestFrequency > Time.Nyquist)
            warnings.Add(Invariant($"The wavelet reaches {HighestFrequency:G6} Hz, so traces of {Time} are aliased."));
        return warnings;
    }

    /// <inheritdoc/>
    public override TimeEngine SelectShots(IEnumerable<int> shots)
    {
        int[] chosen = [.. shots];
        var subset = (TimeEngine)base.SelectShots(chosen);
        subset._shotWavelets = _shotWavelets is null
            ? null
            : [.. chosen.Select(shot => _shotWavelets[shot % _shotWavelets.Count])];
        subset._layout = _layout?.SelectShots(chosen);
        return subset;
    }

    /// <inheritdoc/>
    /// <remarks>Wavelets for each shot belong to their shots, so an engine that has them is refused.</remarks>
    public override Engine WithSurvey(Survey survey)
    {
        if (_shotWavelets is { Count: > 1 })
            throw new ArgumentException(
                "This engine has a wavelet for each of its shots, so it cannot take other shots."
            );
        var copy = (TimeEngine)base.WithSurvey(survey);
        copy._layout = null;
        return copy;
    }

    /// <inheritdoc/>
    /// <remarks>
    /// Each snapshot is of the nearest time step, and covers the whole grid whatever the aperture. It shows the
    /// pressure of acoustic waves, and the <see cref="Engine.ReceiverKind"/> of elastic ones. They are computed on the
    /// CPU, whatever the engine's device.
    /// </remarks>
    public void Watch(
        EarthModel model,
        int shot,
        IEnumerable<double> at,
        Action<Snapshot> observer,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(observer);
        double[] times = [.. at.Order()];
        foreach (double time in times.Where(time => !(double.IsFinite(time) && time <= Time.End * (1 + 1e-9))))
            throw new ArgumentException(
                Invariant($"There is no snapshot at {time} s, as the traces end at {Time.End:G6} s.")
            );
        Validate(model);
        TimeEngine one = ((TimeEngine)SelectShots([shot]).With(Settings with { Device = Device.Cpu })).Copy(engine =>
            (engine._aperture, engine._layout) = (double.PositiveInfinity, null)
        );
        using var host = HostBackEnd.For(one, one.Discretize(model), one.PartsOf(model, []), []);
        host.Prepare(model, default);
        host.Watch(times, observer, cancellation);
    }

    internal void RequireHessian(HessianKind kind)
    {
        if (Storage == WavefieldStorage.Excitation)
            throw new ArgumentException(
                "Hessian products need the whole wavefield, and excitation storage keeps only its arrivals. Use L-BFGS."
            );
        if (kind != HessianKind.GaussNewton)
            throw new ArgumentException(
                "The time engine has Gauss-Newton products, but not those of the full Hessian. Use Gauss-Newton."
            );
    }

    // An arrival is picked on the volume strain rate, whose pulse the horizontal one does not share.
    internal void RequireGradient(IReadOnlyList<Parameter> parameters)
    {
        if (HasApproximateGradient && parameters.Any(parameter => parameter.IsThomsen() || parameter == Parameter.Q))
            throw new ArgumentException(
                "Excitation storage is too rough for the gradients of epsilon, delta and Q. "
                    + "Hold them fixed, or use another storage."
            );
        if (HasApproximateGradient && Survey.HasWeightedSources)
            throw new ArgumentException(
                "Excitation storage keeps the few arrivals of one source. "
                    + "For simultaneous sources, use another storage."
            );
    }

    /// <summary>Returns a copy in float64, with exact gradients.</summary>
    /// <exception cref="ArgumentException">The exact wavefield would not fit the memory budget.</exception>
    public override Engine ForChecks(EarthModel model, IReadOnlyList<Parameter> parameters)
    {
        TimeEngine exact = Copy(engine =>
            (engine._doublePrecision, engine._storage) = (true, WavefieldStorage.Automatic)
        );
        exact.Plan(model, parameters, new ShotWork(Scatters: true, Returns: true, IsExact: true));
        return exact;
    }

    internal ShotWindow Window(Lattice lattice, int shot) => new(lattice, Survey.Shots[shot], Aperture);

    /// <inheritdoc/>
    public override IEnumerable<Fact> Facts() =>
        [
            .. base.Facts(),
            new("the traces' times", Time.ToString()),
            new("the wavelet's times", Wavelet.Support.ToString()),
            Fact.OfValues("the wavelet", [.. Wavelets.SelectMany(wavelet => wavelet.Samples().ToArray())]),
            Fact.Of("the scheme", $"order {Order} in float{(DoublePrecision ? 64 : 32)}"),
            Fact.Of(
                "the wavefield storage",
                $"{Storage}{(Storage == WavefieldStorage.Excitation ? $" of {Arrivals} arrivals" : "")}"
            ),
            Fact.Of("the aperture", $"{Aperture} m"),
            Fact.Of("the fastest velocity and the time step", $"[{MaxVelocity}] and [{TimeStep}]"),
            Fact.Of(ReferenceFact, $"[{ReferenceFrequency}]"),
        ];

    /// <inheritdoc/>
    public override SeismicData NewData() => new TimeData(Layout, Time);

    /// <inheritdoc/>
    public override ISimulation Start(EarthModel model, IReadOnlyList<Parameter> parameters) =>
        new TimeSimulation(this, model, parameters);

    /// <inheritdoc/>
    public override Engine ForStage(Stage stage)
    {
        if (stage.Frequencies is not null)
            throw new ArgumentException("The time engine inverts a band, not a list of frequencies.");
        if (stage.Optimizer is TruncatedNewton newton)
            RequireHessian(newton.Hessian);
        stage.Fit?.Band?.RequireBelowNyquist(Time);
        return Copy(engine => engine._band = stage.Fit?.Band);
    }

    private TimeEngine Copy(Action<TimeEngine> change)
    {
        var copy = (TimeEngine)MemberwiseClone();
        change(copy);
        return copy;
    }
}
