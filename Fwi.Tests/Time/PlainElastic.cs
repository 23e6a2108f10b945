namespace Fwi.Tests;

/// <summary>
/// The elastic scheme in SI units, one node at a time. It shares the engine's weights, of the boundaries, the points,
/// the layers and the traces, but none of its medium, kernels or ordering.
/// </summary>
internal sealed class PlainElastic
{
    private readonly TimeEngine _engine;
    private readonly EarthModel _model;
    private readonly Discretization _scheme;
    private readonly Lattice _lattice;
    private readonly Boundaries _boundaries;
    private readonly ShotWindow _window;
    private readonly Shot _shot;
    private readonly int _rows;
    private readonly (double Gain, double Decay)[][] _layers;
    private readonly Dictionary<string, double[,]> _arrays = [];

    public PlainElastic(TimeEngine engine, EarthModel model, int shot)
    {
        (_engine, _model, _scheme, _shot) = (engine, model, engine.Discretize(model), engine.Survey.Shots[shot]);
        (_lattice, _rows) = (_scheme.Lattice, _scheme.Lattice.Counts[0]);
        (_boundaries, _window) = (new(_lattice, model[Parameter.Vs]), engine.Window(_lattice, shot));
        _layers =
        [
            .. from filter in (LayerFilter[])[LayerFilter.Along, LayerFilter.Across]
            from axis in (int[])[0, 1]
            select Layer(axis, filter),
        ];

        // At every half cell.
        (double, double)[] Layer(int axis, LayerFilter filter)
        {
            using var layer = new Absorber<double>(_scheme, _window, axis, filter);
            return [.. Enumerable.Range(0, 2 * _window.Counts[axis]).Select(i => layer.At(i / 2, i % 2 == 1))];
        }
    }

    public double[] Traces()
    {
        var points = new ElasticPoints(_scheme, _window, _boundaries);
        double dt = _scheme.Step,
            area = _lattice.Axes[0].Spacing * _lattice.Axes[1].Spacing;
        double[] integral = _scheme.Clock.Integral(_engine.Wavelet);
        Channel source = _engine.SourcesOf(_shot).Single();
        foreach (var (field, x, z, weight) in Taps(source))
            this[$"source {field}"][x, z] += weight / (area * _boundaries.Weight(z, field == Quantity.VelocityZ));
        var receivers = _engine.ReceiversOf(_shot).Select(point => (point.Kind, Taps: Taps(point))).ToArray();
        double[][] recorded = [.. receivers.Select(_ => new double[integral.Length])];
        for (int step = 0; step < integral.Length; step++)
        {
            Accelerate((integral[step] - integral.ElementAtOrDefault(step - 1)) / dt);
            Strain(integral[step]);
            for (int r = 0; r < receivers.Length && step % _scheme.Clock.Stride == 0; r++)
                recorded[r][step] = receivers[r].Taps.Sum(tap => tap.Weight * this[$"{tap.Field}"][tap.X, tap.Z]);
        }

        return
        [
            .. from r in Enumerable.Range(0, receivers.Length)
            from sample in Enumerable.Range(0, _engine.Time.Samples)
            let row = receivers[r].Kind.IsVelocity() ? _scheme.Clock.VelocityRow(sample) : _scheme.Clock.Row(sample)
            select _scheme.Clock.Stride * Dot(row.Weights, recorded[r].AsSpan(row.FirstStep, row.Weights.Length)),
        ];

        (Quantity Field, int X, int Z, double Weight)[] Taps(Channel point) =>
            [
                .. from each in points.Of(point)
                from row in each.Rows
                let unit = point.Kind.IsVelocity() ? _scheme.VelocityScale : 1
                select (each.Quantity, each.Line, row.Row, each.Weight * row.Weight / unit),
            ];
    }

    private double[,] this[string name] =>
        _arrays.TryGetValue(name, out double[,]? array) ? array : _arrays[name] = new double[_window.Lines, _rows];

    private void Accelerate(double wavelet)
    {
        double[,] vx = this["VelocityX"],
            vz = this["VelocityZ"],
            forceX = this["source VelocityX"],
            forceZ = this["source VelocityZ"],
            xx = Across("StressX", toHalf: true),
            xz = Down("Shear", toHalf: false, isShear: true),
            zx = Across("Shear", toHalf: false),
            zz = Down("StressZ", toHalf: true, isShear: false);
        ReadOnlySpan<double> rho = _model.Density.Values;
        for (int x = 0; x < _window.Lines; x++)
        {
            for (int z = 0; z < _rows; z++)
            {
                double twice = 2 * _scheme.Step;
                vx[x, z] +=
                    twice * (xx[x, z] + xz[x, z] + (wavelet * forceX[x, z])) / (rho[Cell(x, z)] + rho[Cell(x + 1, z)]);
                vz[x, z] +=
                    twice * (zx[x, z] + zz[x, z] + (wavelet * forceZ[x, z])) / (rho[Cell(x, z)] + rho[Cell(x, z + 1)]);
            }
        }
    }

    // A modulus is a complex number here, whose tiny imaginary part carries the loss through every mean.
    private void Strain(double volume)
    {
        const double Tiny = 1e-20;
        double[,] exx = Across("VelocityX", toHalf: false),
            ezz = Down("VelocityZ", toHalf: false, isShear: false),
            exz = Down("VelocityX", toHalf: true, isShear: true),
            ezx = Across("VelocityZ", toHalf: true);
        var (sxx, szz, sxz) = (this["StressX"], this["StressZ"], this["Shear"]);
        var (sourceX, sourceZ) = (this["source StressX"], this["source StressZ"]);
        double[][,] memory = [.. Enumerable.Range(0, 3 * Relaxation.Count).Select(k => this[$"solid {k}"])];
        Complex[] p = Moduli(Parameter.Vp, Parameter.Q, Parameter.Qs),
            mu = Moduli(Parameter.Vs, Parameter.Qs, Parameter.Q);
        for (int x = 0; x < _window.Lines; x++)
        {
            for (int z = 0; z < _rows; z++)
            {
                Complex m = p[Cell(x, z)],
                    lambda = m - (2 * mu[Cell(x, z)]);
                if (z == 0 && _lattice.FreeSurface)
                    (m, lambda) = (m - (lambda * lambda / m), 0);
                Complex[] around = [mu[Cell(x, z)], mu[Cell(x + 1, z)], mu[Cell(x, z + 1)], mu[Cell(x + 1, z + 1)]];
                Complex shear = around.Contains(0)
                    ? 0
                    : 4 / around.Aggregate(Complex.Zero, (sum, each) => sum + (1 / each));
                Complex horizontal = Relax(exx[x, z] + (volume * sourceX[x, z]), 0),
                    vertical = Relax(ezz[x, z] + (volume * sourceZ[x, z]), 1);
                sxx[x, z] += _scheme.Step * ((m * horizontal) + (lambda * vertical)).Real;
                szz[x, z] += _scheme.Step * ((lambda * horizontal) + (m * vertical)).Real;
                sxz[x, z] += _scheme.Step * (shear * Relax(exz[x, z] + ezx[x, z], 2)).Real;

                // Returns e - i F e / Tiny. Each solid solves time y' + y = e by the trapezoid rule.
                Complex Relax(double rate, int component)
                {
                    if (_scheme.Relaxation is not { } law)
                        return rate;
                    double filtered = law.Instant * rate;
                    for (int k = 0; k < Relaxation.Count; k++)
                    {
                        ref double state = ref memory[(component * Relaxation.Count) + k][x, z];
                        double mean = state + ((rate - state) * _scheme.Step / (_scheme.Step + (2 * law.Times[k])));
                        (state, filtered) = ((2 * mean) - state, filtered - (law.Weights[k] * mean));
                    }

                    return new(rate, -filtered / Tiny);
                }
            }
        }

        Complex[] Moduli(Parameter speed, params Parameter[] qualities)
        {
            Field? q = qualities.Intersect(_model.Parameters).Select(quality => _model[quality]).FirstOrDefault();
            return
            [
                .. Enumerable
                    .Range(0, _model.Grid.Size)
                    .Select(n =>
                        _model.Density.Values[n]
                        * Math.Pow(_model[speed].Values[n], 2)
                        * new Complex(1, q is null ? 0 : Tiny / q.Values[n])
                    ),
            ];
        }
    }

    private double[,] Across(string name, bool toHalf) => Derivative(name, 1, toHalf, (f, x, z) =>
        {
            double sum = 0;
            for (int from = Math.Max(0, x - 4); from <= Math.Min(_window.Lines - 1, x + 4); from++)
                sum += f[from, z] * (toHalf ? _lattice.Stencil.Entry(x, from) : -_lattice.Stencil.Entry(from, x));
            return sum;
        });

    private double[,] Down(string name, bool toHalf, bool isShear) => Derivative(name, 0, toHalf, (f, x, z) =>
        {
            double sum = 0;
            int floor = _boundaries.ShearFloor(x + _window.First[1]);
            for (int from = Math.Max(0, z - 10); from <= Math.Min(_rows - 1, z + 10); from++)
            {
                var (half, row) = toHalf ? (z, from) : (from, z);
                sum += f[x, from] * (isShear ? _boundaries.Shear(half, row, floor) : _boundaries.Normal(half, row));
            }

            return (toHalf ? sum : -sum) / _boundaries.Weight(z, toHalf);
        });

    private double[,] Derivative(string name, int axis, bool toHalf, Func<double[,], int, int, double> difference)
    {
        double[,] field = this[name],
            result = this[$"derivative {name} {axis}"];
        double[][,] memory = [this[$"ends {name} {axis}"], this[$"sides {name} {axis}"]];

        // Along the other axis a derivative lies where its field does.
        bool isHalfAcross = name == "Shear" || name == (axis == 0 ? "VelocityX" : "VelocityZ");
        for (int x = 0; x < _window.Lines; x++)
        {
            for (int z = 0; z < _rows; z++)
            {
                result[x, z] = difference(field, x, z) / _lattice.Axes[axis].Spacing;
                for (int layer = 0; layer < 2; layer++)
                {
                    int place = (2 * (layer == 0 ? z : x)) + ((layer == axis ? toHalf : isHalfAcross) ? 1 : 0);
                    var (gain, decay) = _layers[layer == axis ? layer : 2 + layer][place];
                    memory[layer][x, z] = (decay * memory[layer][x, z]) + (gain * result[x, z]);
                    result[x, z] += memory[layer][x, z];
                }
            }
        }

        return result;
    }

    private int Cell(int x, int z) =>
        _lattice.GridRow(z)
        + (_model.Grid.Z.Count * Math.Clamp(x + _window.First[1] - _lattice.Padding, 0, _model.Grid.X.Count - 1));
}
