namespace Fwi.Tests;

/// <summary>
/// The scheme in SI units, one node, one axis and one step at a time, against which the tuned kernels are checked.
/// </summary>
internal sealed class PlainPropagator
{
    private readonly TimeEngine _engine;
    private readonly EarthModel _model;
    private readonly Discretization _scheme;
    private readonly Lattice _lattice;
    private readonly int[] _strides;
    private readonly int _size,
        _rank;

    public PlainPropagator(TimeEngine engine, EarthModel model)
    {
        (_engine, _model, _scheme, _rank) = (engine, model, engine.Discretize(model), engine.Grid.Rank);
        _lattice = _scheme.Lattice;
        (_strides, _size) = (
            [1, _lattice.Counts[0], _lattice.Counts[0] * _lattice.Counts[1]],
            _lattice.Counts[0] * _lattice.Lines
        );
    }

    public double[] Traces(int shot)
    {
        double[] horizontal = new double[_size],
            vertical = new double[_size],
            strains = new double[_rank];
        double[][] v = Fields(),
            velocityMemory = Fields(),
            stressMemory = Fields();
        double[] source = Taps(_engine.Survey.Shots[shot].Source, _engine.SourceKind),
            integral = _scheme.Clock.Integral(_engine.Wavelet);
        (int Index, double Weight)[][] receivers =
        [
            .. _engine
                .Survey.Shots[shot]
                .Receivers.Select(point =>
                    Taps(point, _engine.ReceiverKind).Index().Where(tap => tap.Item != 0).ToArray()
                ),
        ];
        double[][] recorded = [.. receivers.Select(_ => new double[integral.Length])];
        double[] vp = Padded(_model.Vp),
            rho = Padded(_model.Density);
        double[] epsilon = Padded(_model.OrZero(Parameter.Epsilon)),
            delta = Padded(_model.OrZero(Parameter.Delta));
        double[]? q = _model.Q is null ? null : Padded(_model.Q);
        double[][] solids =
        [
            .. Enumerable.Range(0, q is null ? 0 : 2 * _size).Select(_ => new double[Relaxation.Count + 1]),
        ];
        var (atNodes, between) = (Profiles(shot, between: false), Profiles(shot, between: true));
        double dt = _scheme.Step,
            volume = _lattice.Axes.Aggregate(1.0, (product, axis) => product * axis.Spacing);
        for (int n = 0; n < integral.Length; n++)
        {
            for (int node = 0; node < _size; node++)
            {
                for (int a = 0; a < _rank; a++)
                {
                    int i = Index(node, a),
                        next = i + 1 < _lattice.Counts[a] ? node + _strides[a] : node;
                    double g = Absorb(
                        between[a][i],
                        ref velocityMemory[a][node],
                        Derivative(a == 0 ? vertical : horizontal, node, a, i, ahead: 1)
                    );
                    v[a][node] += dt * g * 2 / (rho[node] + rho[next]);
                }
            }

            for (int node = 0; node < _size; node++)
            {
                for (int a = 0; a < _rank; a++)
                    strains[a] = Absorb(
                        atNodes[a][Index(node, a)],
                        ref stressMemory[a][node],
                        Derivative(v[a], node, a, Index(node, a), ahead: 0)
                    );
                double injected = integral[n] * source[node] / (2 * volume),
                    ez = injected + strains[0],
                    ex = injected + strains[1] + (_rank == 3 ? strains[2] : 0);
                if (q is not null)
                {
                    ex += Relax(ex, solids[2 * node]) / q[node];
                    ez += Relax(ez, solids[(2 * node) + 1]) / q[node];
                }

                double k = Index(node, 0) == 0 && _engine.FreeSurface ? 0 : rho[node] * vp[node] * vp[node],
                    coupling = Math.Sqrt(1 + (2 * delta[node]));
                horizontal[node] += dt * k * (((1 + (2 * epsilon[node])) * ex) + (coupling * ez));
                vertical[node] += dt * k * ((coupling * ex) + ez);
            }

            for (int r = 0; r < receivers.Length; r++)
                recorded[r][n] = receivers[r]
                    .Sum(tap => tap.Weight * (horizontal[tap.Index] + vertical[tap.Index]) / 2);
        }

        int stride = _scheme.Clock.Stride;
        var rows = Enumerable.Range(0, _engine.Time.Samples).Select(_scheme.Clock.Row).ToArray();
        return
        [
            .. recorded.SelectMany(trace =>
                rows.Select(row =>
                    row.Weights.Select(
                            (weight, k) =>
                                (row.FirstStep + k) % stride == 0 ? stride * weight * trace[row.FirstStep + k] : 0
                        )
                        .Sum()
                )
            ),
        ];
    }

    // Each solid obeys time y' + y = x, by the trapezoid rule. The state holds every y, and then the last x.
    private double Relax(double x, double[] state)
    {
        Relaxation relaxation = _engine.Relaxation;
        double loss = relaxation.Instant * x;
        for (int k = 0; k < Relaxation.Count; k++)
        {
            double rate = _scheme.Step / (2 * relaxation.Times[k]);
            state[k] = (((1 - rate) * state[k]) + (rate * (x + state[^1]))) / (1 + rate);
            loss -= relaxation.Weights[k] * state[k];
        }

        state[^1] = x;
        return loss;
    }

    private static double Absorb((double Gain, double Decay) layer, ref double memory, double derivative)
    {
        memory = (layer.Decay * memory) + (layer.Gain * derivative);
        return derivative + memory;
    }

    private double[][] Fields() => [.. Enumerable.Range(0, _rank).Select(_ => new double[_size])];

    private (double, double)[][] Profiles(int shot, bool between) =>
        [
            .. Enumerable
                .Range(0, _rank)
                .Select(axis =>
                {
                    using var layer = new Absorber<double>(_scheme, _engine.Window(_lattice, shot), axis);
                    return Enumerable.Range(0, _lattice.Counts[axis]).Select(i => layer.At(i, between)).ToArray();
                }),
        ];

    private int Index(int node, int axis) => node / _strides[axis] % _lattice.Counts[axis];

    private double[] Padded(Field field) =>
        [
            .. Enumerable
                .Range(0, _size)
                .Select(node => field[Cell(node, 0), Cell(node, 1), _rank == 3 ? Cell(node, 2) : 0]),
        ];

    private int Cell(int node, int axis) =>
        Math.Clamp(Index(node, axis) - _lattice.Before[axis], 0, _lattice.Axes[axis].Count - 1);

    // Half a cell past a node if ahead is 1, for pressures, or half a cell before it. Above a free surface pressures
    // are odd about row 0, and velocities even about row -1/2.
    private double Derivative(double[] f, int node, int axis, int index, int ahead)
    {
        double sum = 0;
        for (int k = 0; k < _lattice.Stencil.Reach; k++)
            sum += _lattice.Stencil.Weights[k] * (Value(index + ahead + k) - Value(index + ahead - k - 1));
        return sum / _lattice.Axes[axis].Spacing;

        double Value(int i) =>
            i < 0 && axis == 0 && _engine.FreeSurface
                ? ahead == 1
                    ? -Value(-i)
                    : Value(-i - 1)
                : i < 0 || i >= _lattice.Counts[axis]
                    ? 0
                    : f[node + ((i - index) * _strides[axis])];
    }

    private double[] Taps(Position point, PointKind kind)
    {
        HicksWeights[] across = [new(_engine.Grid.X, point.X), new(_engine.Grid.Y, point.Y)];
        double[] taps = new double[_size];
        foreach (var (z, weight) in DepthWeights.Of(_lattice, point.Z, kind))
        {
            for (int node = z; node < _size; node += _lattice.Counts[0])
                taps[node] += weight * Across(node, 1) * (_rank == 3 ? Across(node, 2) : 1);
        }

        return taps;

        double Across(int node, int axis) =>
            across[axis - 1][Index(node, axis) - _lattice.Before[axis] - across[axis - 1].First];
    }
}
