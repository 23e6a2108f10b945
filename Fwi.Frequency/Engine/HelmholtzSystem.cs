using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>
/// The factorised wave equation B(m) u = s at one frequency, for methods that work on wavefields themselves. Get one
/// from <see cref="FrequencyEngine.Factorize(EarthModel, double, IReadOnlyList{Parameter})"/>.
/// </summary>
/// <remarks>
/// A wavefield is <see cref="Size"/> complex values, on the grid and its absorbing layers. B is symmetric and not
/// Hermitian, so transposes here have no conjugate. The gradient of |R u - d|^2 / 2 is -Re(v^T dB/dm u), where B v =
/// R^T conj(R u - d). In anisotropic media each node has two values: the pressure, and then an auxiliary one. Elastic
/// waves have their unknowns on a mesh of their own, in no stated order.
/// </remarks>
public sealed class HelmholtzSystem : IDisposable
{
    private readonly FrequencyEngine _engine;
    private readonly IMesh _mesh;
    private readonly IWaveEquation _equation;
    private readonly IFactors _factors;

    internal HelmholtzSystem(
        FrequencyEngine engine,
        EarthModel model,
        Parameter[] parameters,
        CrosslineTerm term,
        CancellationToken cancellation
    )
    {
        (_engine, _mesh) = (engine, engine.SchemeFor(model, parameters).MeshAt(0));
        (ModelSize, _equation) = (parameters.Length * engine.Grid.Size, _mesh.NewEquation());
        _equation.MoveTo(model, engine.Omega(0), engine.Attenuation(0), 1, term.SquaredWavenumber);
        _factors = _equation.Factorize(null, engine.Threads, cancellation);
    }

    /// <summary>The frequency, in Hz.</summary>
    public double Frequency => _engine.Frequencies[0];

    /// <summary>The values in a wavefield.</summary>
    public int Size => _mesh.Size;

    /// <summary>The values in a change of the model, laid out as by <see cref="EarthModel.ToVector"/>.</summary>
    public int ModelSize { get; }

    /// <summary>The right-hand side s of a shot, with the engine's source spectrum.</summary>
    public Complex[] Source(Shot shot)
    {
        ArgumentNullException.ThrowIfNull(shot);
        Complex spectrum = _engine.SourceSpectrum?[0] ?? Complex.One;
        Complex[] strengths = [.. shot.Sources.Select(source => source.Weight * spectrum)];
        return Spread([.. _engine.SourcesOf(shot)], strengths, areSources: true);
    }

    /// <summary>R u: what the engine's kind of receiver records at some points.</summary>
    public Complex[] Sample(ReadOnlySpan<Complex> wavefield, IReadOnlyList<Position> points) =>
        Gather(wavefield, Channels(points, _engine.ReceiverKind));

    /// <summary>R^T d: the right-hand side that sends values back from some points.</summary>
    public Complex[] Inject(IReadOnlyList<Position> points, ReadOnlySpan<Complex> values) =>
        Spread(Channels(points, _engine.ReceiverKind), values, areSources: false);

    /// <summary>The wavefield u with B u = s.</summary>
    public Complex[] Solve(Complex[] source) => Solve([source])[0];

    /// <summary>The wavefields of many sources, which is faster than one at a time.</summary>
    public Complex[][] Solve(IEnumerable<Complex[]> sources)
    {
        List<Complex[]> wavefields = [];
        foreach (Complex[][] batch in sources.Chunk(WavefieldBlock.MaxCount))
        {
            using WavefieldBlock block = BlockOf(batch);
            _factors.Solve(block, _engine.Threads);
            wavefields.AddRange(batch.Select((_, index) => Read(block, index, sign: 1)));
        }

        return [.. wavefields];
    }

    /// <summary>B u.</summary>
    public Complex[] Apply(Complex[] wavefield) =>
        Product(wavefield, (input, negated) => _factors.SubtractProduct(input, negated, _engine.Threads));

    /// <summary>(dB/dm dm) u. The first-order change of the wavefield solves B du = -(dB/dm dm) u.</summary>
    public Complex[] Derivative(ReadOnlySpan<double> change, Complex[] wavefield)
    {
        Lengths.Require(change, ModelSize, "The change of the model");
        lock (_equation)
        {
            _equation.SetChange(change);
            return Product(wavefield, (input, negated) =>
                _equation.SubtractChange(input, negated, false, _engine.Threads)
            );
        }
    }

    /// <summary>Re(v^T dB/dm u) for each value of the model: the transpose of <see cref="Derivative"/>.</summary>
    public double[] Correlate(Complex[] adjoint, Complex[] wavefield)
    {
        using WavefieldBlock v = BlockOf([adjoint]);
        using WavefieldBlock u = BlockOf([wavefield]);
        double[] byModel = new double[ModelSize];
        lock (_equation)
        {
            _equation.ClearSums(withCurvature: false, _engine.Threads);
            _equation.SubtractCorrelation(v, u, _engine.Threads);
            _equation.AddGradient(byModel);
        }

        TensorPrimitives.Negate<double>(byModel, byModel);
        return byModel;
    }

    /// <summary>The pressure at each node of the model; with elastic waves, the engine's kind of receiver.</summary>
    public Snapshot OnGrid(ReadOnlySpan<Complex> wavefield)
    {
        Grid grid = _engine.Grid;
        int[] ground = [.. Enumerable.Range(0, grid.Size).Where(cell => !IsInAir(grid.PositionOf(cell)))];
        PointKind component = _engine.Physics == Physics.Elastic ? _engine.ReceiverKind : _engine.Physics.Components[0];
        var pressure = new Complex[grid.Size];
        foreach (
            var (cell, value) in ground.Zip(Gather(wavefield, Channels(ground.Select(grid.PositionOf), component)))
        )
            pressure[cell] = value;
        return new Snapshot(
            Frequency,
            Field.Own(grid, Array.ConvertAll(pressure, value => value.Real)),
            Field.Own(grid, Array.ConvertAll(pressure, value => value.Imaginary))
        );
    }

    /// <summary>Frees the factors.</summary>
    public void Dispose() => _factors.Dispose();

    /// <summary>One term of a shot's field, at an engine's only frequency.</summary>
    internal static Snapshot Watch(
        FrequencyEngine engine,
        EarthModel model,
        Shot shot,
        CrosslineTerm term,
        CancellationToken cancellation
    )
    {
        using var system = new HelmholtzSystem(engine, model, [engine.Physics.Velocity], term, cancellation);
        return system.OnGrid(system.Solve(Array.ConvertAll(system.Source(shot), value => term.Weight * value)));
    }

    private static Complex[] Read(WavefieldBlock block, int index, int sign) =>
        [.. Enumerable.Range(0, block.Size).Select(node => sign * block[node, index])];

    private Complex[] Product(Complex[] wavefield, Action<WavefieldBlock, WavefieldBlock> subtract)
    {
        using WavefieldBlock input = BlockOf([wavefield]);
        using var negated = new WavefieldBlock(Size, 1);
        subtract(input, negated);
        return Read(negated, 0, sign: -1);
    }

    private WavefieldBlock BlockOf(Complex[][] wavefields)
    {
        Array.ForEach(wavefields, wavefield => RequireWavefield(wavefield));
        var block = new WavefieldBlock(Size, wavefields.Length);
        for (int node = 0; node < Size; node++)
        {
            for (int index = 0; index < wavefields.Length; index++)
                block[node, index] = wavefields[index][node];
        }

        return block;
    }

    private Complex[] Spread(List<Channel> points, ReadOnlySpan<Complex> values, bool areSources)
    {
        if (points.Count != values.Length)
            throw new ArgumentException($"There are {values.Length} values for {points.Count} points.");
        var source = new Complex[Size];
        IFootprints footprints = FootprintsOf(points, areSources);
        Span<Tap> buffer = stackalloc Tap[footprints.MaxTaps];
        for (int point = 0; point < points.Count; point++)
        {
            foreach (Tap tap in footprints.Taps(point, buffer))
                source[tap.Node] += tap.Weight * footprints.Gain(point) * values[point];
        }

        return source;
    }

    private Complex[] Gather(ReadOnlySpan<Complex> wavefield, List<Channel> points)
    {
        RequireWavefield(wavefield);
        var values = new Complex[points.Count];
        IFootprints footprints = FootprintsOf(points, areSources: false);
        Span<Tap> buffer = stackalloc Tap[footprints.MaxTaps];
        for (int point = 0; point < points.Count; point++)
        {
            foreach (Tap tap in footprints.Taps(point, buffer))
                values[point] += tap.Weight * wavefield[tap.Node];
            values[point] *= footprints.Gain(point);
        }

        return values;
    }

    private bool IsInAir(Position point) =>
        point.Z + (1e-6 * _engine.Grid.Z.Spacing) < _engine.Surface?.ZAt(point.X, point.Y);

    private static List<Channel> Channels(IEnumerable<Position> points, PointKind kind) =>
        [.. points.Select(point => new Channel(point, kind))];

    private IFootprints FootprintsOf(List<Channel> points, bool areSources) =>
        _mesh.FootprintsOf([.. points.Select(Checked)], areSources);

    private Channel Checked(Channel channel) =>
        IsInAir(channel.Position) ? throw new ArgumentException($"The point at {channel.Position} is in the air.")
        : !_engine.Physics.Components.Contains(channel.Kind)
            ? throw new ArgumentException($"The physics has no component {channel.Kind}.")
        : _engine.Grid.Contains(channel.Position) ? channel
        : throw new ArgumentException($"The point {channel.Position} lies outside the grid.");

    private void RequireWavefield(ReadOnlySpan<Complex> wavefield)
    {
        if (wavefield.Length != Size)
            throw new ArgumentException(
                $"A wavefield has {Size} values, with the absorbing layers, not {wavefield.Length}."
            );
    }
}
