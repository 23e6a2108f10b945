namespace Fwi.Gpu;

/// <summary>
/// The wave solves of a system's problems. With B u = s and data R u, a change dB scatters B du = -dB u; an adjoint
/// source g gives B v = R^T conj(g), and the gradient -Re(v^T dB u). Data are given as each frequency's panel.
/// </summary>
internal sealed class DevicePass(DeviceSystem system, CancellationToken cancellation)
{
    private Card Card => system.Card;

    private DeviceEquation Equation => system.Equation;

    private int Problems => system.Problems.Length;

    public void Simulate(Func<int, Span<double>> modelled)
    {
        foreach (ShotGroup group in system.Groups)
            system.Record(group, Incident(group), modelled);
    }

    public void Scatter(double[] change, Func<int, Span<double>> scattered, Func<int, Span<double>>? modelled = null)
    {
        Equation.SetChange(change);
        foreach (ShotGroup group in system.Groups)
        {
            Fields incident = Incident(group);
            if (modelled is not null)
                system.Record(group, incident, modelled);
            system.Record(group, Scattered(group, incident), scattered);
        }
    }

    /// <summary>
    /// Adds J^T of some panels to a result. Given an array, it also fills that with the incident energy.
    /// </summary>
    public void Migrate(Func<int, Span<double>> sources, Span<double> result, double[]? energy = null)
    {
        Equation.ClearSums();
        if (energy is not null)
        {
            Card.Clear(system.Energy);
            Card.Upload<double>([.. system.Problems.Select(EnergyWeight)], system.EnergyWeights);
        }

        // The last group's incident fields are still there.
        foreach (ShotGroup group in system.Groups.Reverse())
        {
            Fields incident = Incident(group);
            system.InjectAdjointSources(group, sources);
            Correlate(system.Solve(group), incident, Equation.Sum);
            if (energy is not null)
                Card.ForEach(
                    new AddEnergy(incident, system.EnergyWeights, system.Energy, Problems),
                    incident.Size,
                    1,
                    Reads("Illuminate", incident, 1)
                );
        }

        Equation.AddDerivative(withCurvature: false, result);
        if (energy is null)
            return;
        double[] own = new double[system.Analysis.Size];
        Card.Download(system.Energy, own.AsSpan());
        foreach (var (unknown, number) in system.Analysis.Numbers.Index())
            energy[unknown] = number < 0 ? 0 : own[number];
    }

    /// <summary>
    /// Adds -(v^T dB du + dv^T dB u + v^T d2B u) to a result, where B dv = R^T conj(dg) - dB^T v. The change of the
    /// parameters is that of the last <see cref="Scatter"/>.
    /// </summary>
    public void FullHessian(Func<int, Span<double>> sources, Func<int, Span<double>> changes, Span<double> result)
    {
        Equation.ClearSums();
        foreach (ShotGroup group in system.Groups.Reverse())
        {
            Fields incident = Incident(group),
                scattered = Scattered(group, incident);
            system.InjectAdjointSources(group, sources);
            Fields adjoint = system.Solve(group, into: 1);
            Correlate(adjoint, incident, Equation.CurvatureSum);
            Correlate(adjoint, scattered, Equation.Sum);

            // du has served its purpose, so dv takes its memory.
            system.InjectAdjointSources(group, changes);
            SubtractChange(adjoint, system.Source(group), transposes: true);
            Correlate(system.Solve(group), incident, Equation.Sum);
        }

        Equation.AddDerivative(withCurvature: true, result);
    }

    private double EnergyWeight(Problem problem) =>
        Math.Pow(problem.Omega.Magnitude, 4) * Math.Pow(system.Amplitude(problem).Magnitude, 2);

    private Fields Incident(ShotGroup group)
    {
        cancellation.ThrowIfCancellationRequested();
        return system.Incident(group);
    }

    private Fields Scattered(ShotGroup group, Fields incident)
    {
        Fields source = system.Source(group);
        Card.Clear(source.Values.SubView(0, Problems * source.Length));
        SubtractChange(incident, source, transposes: false);
        return system.Solve(group);
    }

    private void SubtractChange(Fields source, Fields target, bool transposes) =>
        Card.ForEach(
            new SubtractProduct(Equation[Equation.Change], source, target, transposes ? 1 : 0),
            source.Length,
            Problems,
            Reads("Scatter", source, 3)
        );

    private void Correlate(Fields adjoint, Fields incident, Triangles sum)
    {
        int first = 0;
        foreach (ElementGroup group in system.Analysis.Groups)
        {
            KernelWork work = Reads("Correlate", incident, 2.0 * group.Count / system.Analysis.Elements.Length);
            int blocks = group.Slots / 4 * ((group.Slots / 4) + 1) / 2,
                teams = (group.Count + SubtractCorrelation.Elements - 1) / SubtractCorrelation.Elements;
            Card.Launch(
                new SubtractCorrelation(Equation[sum], adjoint, incident, first, group.Count, blocks),
                new(teams * blocks, Problems, 1),
                new(SubtractCorrelation.Team, SubtractCorrelation.Elements, 1),
                work
            );
            first += group.Count;
        }
    }

    private KernelWork Reads(string name, Fields fields, double times) =>
        new(name, 16 * times * Problems * fields.Length);
}
