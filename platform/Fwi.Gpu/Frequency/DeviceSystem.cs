using System.Numerics;
using System.Runtime.InteropServices;
using Fwi.Frequency;
using ILGPU;

namespace Fwi.Gpu;

/// <summary>Some shots that are solved together, with their sources and receivers.</summary>
internal sealed record ShotGroup(Range Shots, PointSet Sources, PointSet Receivers)
{
    public int Count => Shots.End.Value - Shots.Start.Value;
}

/// <summary>
/// The factors and the wavefields of several problems on one mesh, for a range of shots. The sources have unit
/// amplitude, and each problem's own amplitude is applied at the receivers.
/// </summary>
internal sealed class DeviceSystem : IDisposable
{
    private readonly FrequencyEngine _engine;
    private readonly Allocations _memory;
    private readonly CheckedSolver _solver;
    private readonly ArrayView<Complex<double>>[] _fields;
    private readonly ArrayView<Complex<double>> _scratch;
    private readonly Complex[] _values;
    private (EarthModel? Model, int Frequency) _factorized;
    private ShotGroup? _incident;

    public DeviceSystem(
        Allocations memory,
        FrequencyEngine engine,
        MeshShare share,
        (DevicePlan Plan, Workload Work) plan,
        EarthModel model
    )
    {
        (_memory, _engine, Analysis) = (memory, engine, share.DeviceMesh.Analysis);
        int problems = engine.Terms * Math.Min(plan.Plan.Frequencies, share.Frequencies.Length),
            shots = Math.Min(plan.Plan.Shots, share.EndShot - share.FirstShot);
        var tree = new DeviceTree(memory, Analysis);
        Equation = share.DeviceMesh.NewEquation(new(memory, tree, problems, plan.Work, share.ModelSize), model);
        _solver = new(memory, tree, problems, shots, engine.BackEnd.IsSingle);
        long length = (long)problems * Analysis.Size * shots;
        _fields = [.. Enumerable.Range(0, 1 + plan.Work.Wavefields).Select(_ => memory.New<Complex<double>>(length))];
        Groups =
        [
            .. Enumerable
                .Range(share.FirstShot, share.EndShot - share.FirstShot)
                .Chunk(shots)
                .Select(own => own[0]..(own[^1] + 1))
                .Select(own => new ShotGroup(
                    own,
                    Points(own, engine.SourcesOf, !engine.IsSwapped),
                    Points(own, engine.ReceiversOf, engine.IsSwapped)
                )),
        ];
        _scratch = memory.New<Complex<double>>(
            problems * Groups.Max(group => Math.Max(group.Sources.ScratchLength, group.Receivers.ScratchLength))
        );
        _values = new Complex[problems * Groups.Max(group => group.Receivers.Gains.Length)];
        (Energy, EnergyWeights) = (memory.New<double>(Analysis.Size), memory.New<double>(problems));

        PointSet Points(Range own, Func<Shot, IEnumerable<Channel>> channels, bool areSources) =>
            new(memory, (share.Mesh, Analysis.Numbers), [.. engine.Survey.Shots[own].Select(channels)], areSources);
    }

    public Analysis Analysis { get; }

    public DeviceEquation Equation { get; }

    public ShotGroup[] Groups { get; }

    public Problem[] Problems { get; private set; } = [];

    public ArrayView<double> Energy { get; }

    public ArrayView<double> EnergyWeights { get; }

    public Card Card => _memory.Card;

    /// <summary>Factorises some problems, unless their factors for this model are held already.</summary>
    public void MoveTo(EarthModel model, Problem[] problems, CancellationToken cancellation)
    {
        if (_factorized == (model, problems[0].Frequency))
            return;
        (_factorized, _incident, Problems) = (default, null, problems);
        Equation.MoveTo(model, problems);
        _solver.Factorize(Equation[Equation.Matrix], problems.Length, cancellation);
        _factorized = (model, problems[0].Frequency);
    }

    /// <summary>The right-hand sides of a group's next solve.</summary>
    public Fields Source(ShotGroup group) => Field(0, group);

    /// <summary>Returns a group's incident fields, which are solved for unless they were the last.</summary>
    public Fields Incident(ShotGroup group)
    {
        Fields incident = Field(1, group);
        if (ReferenceEquals(_incident, group))
            return incident;
        _incident = null;
        IEnumerable<double> weights = _engine
            .Survey.Shots[group.Shots]
            .SelectMany(shot => shot.Sources.Select(source => source.Weight));
        Complex[] strengths = [.. group.Sources.Gains.Zip(weights, (gain, weight) => gain * weight)];
        group.Sources.Inject([.. Problems.SelectMany(_ => strengths)], Source(group), Problems.Length, _scratch);
        _solver.Solve(Source(group), incident);
        _incident = group;
        return incident;
    }

    /// <summary>Solves for the right-hand sides, into the first or the second of the other fields.</summary>
    public Fields Solve(ShotGroup group, int into = 0)
    {
        _solver.Solve(Source(group), Field(2 + into, group));
        return Field(2 + into, group);
    }

    /// <summary>Adds R u, times each problem's amplitude, to the panel of its frequency.</summary>
    public void Record(ShotGroup group, Fields fields, Func<int, Span<double>> panel)
    {
        group.Receivers.Record(fields, Problems.Length, _scratch, _values);
        ForTerms(group, (problem, part) =>
            group.Receivers.AddRecorded(
                _values.AsSpan(part),
                Amplitude(problem),
                Traces(group, panel(problem.Frequency))
            )
        );
    }

    /// <summary>Sets the right-hand sides to R^T conj(g), times each problem's amplitude.</summary>
    public void InjectAdjointSources(ShotGroup group, Func<int, Span<double>> panel)
    {
        ForTerms(group, (problem, part) =>
            group.Receivers.SetAdjoint(
                Traces(group, panel(problem.Frequency)),
                Amplitude(problem),
                _values.AsSpan(part)
            )
        );
        group.Receivers.Inject(_values, Source(group), Problems.Length, _scratch);
    }

    public Complex Amplitude(Problem problem) =>
        problem.Term.Weight * (_engine.SourceSpectrum?[problem.Frequency] ?? Complex.One);

    public void Dispose() => _memory.Dispose();

    // Calls back with each problem's part of the receivers' values. The terms of one frequency take turns.
    private void ForTerms(ShotGroup group, Action<Problem, Range> work)
    {
        var (terms, traces) = (_engine.Terms, group.Receivers.Gains.Length);
        Workers.For(Problems.Length / terms, _engine.Threads, frequency =>
        {
            for (int p = frequency * terms; p < (frequency + 1) * terms; p++)
                work(Problems[p], (p * traces)..((p + 1) * traces));
        });
    }

    private Fields Field(int index, ShotGroup group) => new(_fields[index], Analysis.Size, group.Count);

    private Span<Complex> Traces(ShotGroup group, Span<double> panel) =>
        MemoryMarshal.Cast<double, Complex>(panel)[_engine.Survey.FirstTrace(group.Shots.Start.Value)..];
}
