namespace Fwi.Tests;

/// <summary>The scheme in SI units, one node and one step at a time, against which the tuned kernels are checked.</summary>
internal sealed class PlainPropagator
{
    private readonly TimeEngine _engine;
    private readonly EarthModel _model;
    private readonly Discretization _scheme;
    private readonly Lattice _lattice;
    private readonly int _nz, _nx;

    public PlainPropagator(TimeEngine engine, EarthModel model)
    {
        (_engine, _model, _scheme) = (engine, model, new Discretization(engine, model));
        (_lattice, _nz, _nx) = (_scheme.Lattice, _scheme.Lattice.Counts[0], _scheme.Lattice.Counts[1]);
    }

    public double[] Traces(int shot)
    {
        using Absorber<double> down = new(_scheme, _engine.Window(_lattice, shot), 0), across = new(_scheme, _engine.Window(_lattice, shot), 1);
        double[][,] fields = [.. Enumerable.Range(0, 8).Select(_ => new double[_nz, _nx])];
        var (px, pz, vx, vz) = (fields[0], fields[1], fields[2], fields[3]);
        double[,] source = Taps(_engine.Survey.Shots[shot].Source, _engine.SourceKind);
        double[][,] receivers = [.. _engine.Survey.Shots[shot].Receivers.Select(point => Taps(point, _engine.ReceiverKind))];
        double[] integral = _scheme.Clock.Integral(_engine.Wavelet);
        double[][] recorded = [.. receivers.Select(_ => new double[integral.Length])];
        var (vp, rho, epsilon, delta) = (_model.Vp, _model.Density, _model.OrZero(Parameter.Epsilon), _model.OrZero(Parameter.Delta));
        double dt = _scheme.Step, dz = _engine.Grid.Z.Spacing, dx = _engine.Grid.X.Spacing;
        for (int n = 0; n < integral.Length; n++)
        {
            EachNode((z, x) =>
            {
                double gz = Absorb(down, z, true, ref fields[4][z, x], Derivative(pz, z + 1, x, 1, 0, mirror: -1) / dz);
                double gx = Absorb(across, x, true, ref fields[5][z, x], Derivative(px, z, x + 1, 0, 1, mirror: -1) / dx);
                vz[z, x] += dt * gz * 2 / (At(rho, z, x) + At(rho, z + 1, x));
                vx[z, x] += dt * gx * 2 / (At(rho, z, x) + At(rho, z, x + 1));
            });
            EachNode((z, x) =>
            {
                double injected = integral[n] * source[z, x] / (2 * dz * dx), k = z == 0 && _engine.FreeSurface ? 0 : At(rho, z, x) * Math.Pow(At(vp, z, x), 2);
                double ez = injected + Absorb(down, z, false, ref fields[6][z, x], Derivative(vz, z, x, 1, 0, mirror: 1) / dz);
                double ex = injected + Absorb(across, x, false, ref fields[7][z, x], Derivative(vx, z, x, 0, 1, mirror: 1) / dx);
                px[z, x] += dt * k * (((1 + (2 * At(epsilon, z, x))) * ex) + (Math.Sqrt(1 + (2 * At(delta, z, x))) * ez));
                pz[z, x] += dt * k * ((Math.Sqrt(1 + (2 * At(delta, z, x))) * ex) + ez);
                for (int r = 0; r < receivers.Length; r++)
                    recorded[r][n] += receivers[r][z, x] * (px[z, x] + pz[z, x]) / 2;
            });
        }

        int stride = _scheme.Clock.Stride;
        var rows = Enumerable.Range(0, _engine.Time.Samples).Select(_scheme.Clock.Row).ToArray();
        return [.. recorded.SelectMany(trace => rows.Select(row =>
            row.Weights.Select((weight, k) => (row.FirstStep + k) % stride == 0 ? stride * weight * trace[row.FirstStep + k] : 0).Sum()))];
    }

    private static double Absorb(Absorber<double> layer, int node, bool between, ref double memory, double derivative)
    {
        var (gain, decay) = layer.At(node, between);
        memory = (decay * memory) + (gain * derivative);
        return derivative + memory;
    }

    private void EachNode(Action<int, int> visit)
    {
        for (int x = 0; x < _nx; x++)
        {
            for (int z = 0; z < _nz; z++)
                visit(z, x);
        }
    }

    private double At(Field field, int z, int x) =>
        field[Math.Clamp(z - _lattice.Before[0], 0, _engine.Grid.Z.Count - 1), Math.Clamp(x - _lattice.Before[1], 0, _engine.Grid.X.Count - 1)];

    // Between (z, x) and the node before it. Above a free surface pressures are odd about row 0, and velocities even about row -1/2.
    private double Derivative(double[,] f, int z, int x, int dz, int dx, int mirror)
    {
        double sum = 0;
        for (int k = 0; k < _lattice.Stencil.Reach; k++)
            sum += _lattice.Stencil.Weights[k] * (Value(z + (k * dz), x + (k * dx)) - Value(z - ((k + 1) * dz), x - ((k + 1) * dx)));
        return sum;

        double Value(int iz, int ix) =>
            iz < 0 && _engine.FreeSurface ? mirror * Value(mirror < 0 ? -iz : -iz - 1, ix) : iz < 0 || iz >= _nz || ix < 0 || ix >= _nx ? 0 : f[iz, ix];
    }

    private double[,] Taps(Position point, PointKind kind)
    {
        var across = new HicksWeights(_engine.Grid.X, point.X);
        double[,] taps = new double[_nz, _nx];
        foreach (var (z, weight) in DepthWeights.Of(_lattice, point.Z, kind))
        {
            for (int x = 0; x < _nx; x++)
                taps[z, x] += weight * across[x - _lattice.Before[1] - across.First];
        }

        return taps;
    }
}
