using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The wave solves at one frequency. With B u = s and data R u, a change dB scatters B du = -dB u; an adjoint source g
/// gives B v = R^T conj(g), and the gradient -Re(v^T dB u).
/// </summary>
/// <remarks>Batches are solved in parallel but correlated in turn, so the sums have a fixed order.</remarks>
internal sealed class FrequencyPass : IFrequencyPass
{
    public required FrequencyEngine Engine { get; init; }

    public required ShotBatch[] Batches { get; init; }

    public required int Frequency { get; init; }

    public required CrosslineTerm Term { get; init; }

    /// <summary>The factors, unless there is no batch.</summary>
    public required IFactors? Factors { get; init; }

    public required Workspace Workspace { get; init; }

    public required int Threads { get; init; }

    public required CancellationToken Cancellation { get; init; }

    private IWaveEquation Equation => Workspace.Equation;

    /// <summary>The factors, if they can correlate fields that are known only in outline.</summary>
    private Outliner? Outliner => Factors is null ? null : Equation.OutlinerOf(Factors);

    private ShotRange AllShots => new(Frequency, 0, Engine.Survey.Shots.Length);

    private int PanelLength => 2 * Engine.Survey.TraceCount;

    public Memory<double> Panel(double[] data) => data.AsMemory(Frequency * PanelLength, PanelLength);

    public void Simulate(Memory<double> panel) =>
        ForBatches(
            (batch, fields, threads) =>
            {
                batch.InjectSources(Amplitude(), fields[0]);
                batch.WantReceiversOnly(fields[0], fields.Wanted);
                Solve(fields[0], threads);
                batch.Record(fields[0], Part(panel, batch));
            }
        );

    public void Scatter(double[] change, Memory<double> scattered, Memory<double> modelled = default)
    {
        Equation.SetChange(change);
        ForBatches(
            (batch, fields, threads) =>
            {
                SolveIncident(batch, fields[0], threads);
                if (!modelled.IsEmpty)
                    batch.Record(fields[0], Part(modelled, batch));
                SolveScattered(batch, fields, receiversOnly: true, threads);
                batch.Record(fields[1], Part(scattered, batch));
            }
        );
    }

    public void Migrate(Memory<double> panel) => Backpropagate((batch, _, _) => Part(panel, batch), wantEnergy: false);

    public void Gradient(IDataResponse response, bool wantEnergy)
    {
        if (!response.CouplesShots)
        {
            Backpropagate(
                (batch, fields, _) => AdjointSource(response, Shots(batch), Record(batch, fields[0])),
                wantEnergy
            );
            return;
        }

        // The response needs every shot's data first.
        double[] modelled = new double[PanelLength];
        SimulateAndKeep(modelled);
        MigrateKept(AdjointSource(response, AllShots, modelled), wantEnergy);
    }

    /// <summary>
    /// Models a panel, and keeps the incident fields for <see cref="MigrateKept"/>. A batch whose field cannot be kept
    /// is solved for its receivers alone, which is cheap, and again later.
    /// </summary>
    public void SimulateAndKeep(double[] modelled)
    {
        WavefieldBlock[] kept = Workspace.Kept(Batches.Length);
        ForBatches(
            (batch, fields, threads) =>
            {
                WavefieldBlock? own = kept.ElementAtOrDefault(IndexOf(batch));
                WavefieldBlock block = own ?? fields[0];
                batch.InjectSources(Amplitude(), block);
                if (own is null || Outliner is not null)
                    batch.WantReceiversOnly(block, fields.Wanted);
                if (own is null)
                    Solve(block, threads);
                else
                    SolveToCorrelate(block, threads);
                batch.Record(block, Part(modelled, batch));
            }
        );
    }

    public void MigrateKept(double[] source, bool wantEnergy) =>
        Backpropagate((batch, _, _) => Part(source, batch), wantEnergy, Workspace.Kept(Batches.Length));

    public void GaussNewton(IDataResponse response, double[] change)
    {
        if (response.CouplesShots)
        {
            Migrate(CoupledSources(response, change, HessianKind.GaussNewton).Change);
            return;
        }

        Equation.SetChange(change);
        Backpropagate(
            (batch, fields, threads) =>
            {
                SolveScattered(batch, fields, receiversOnly: true, threads);
                var (modelled, scattered) = (Record(batch, fields[0]), Record(batch, fields[1]));
                return SourceChange(response, Shots(batch), modelled, scattered, HessianKind.GaussNewton);
            },
            wantEnergy: false,
            wholeIncident: true
        );
    }

    public void FullHessian(IDataResponse response, double[] change)
    {
        var (sources, changes) = response.CouplesShots
            ? CoupledSources(response, change, HessianKind.Full)
            : (new double[PanelLength], new double[PanelLength]);
        FullHessian(change, sources, changes, response.CouplesShots ? null : response);
    }

    /// <summary>
    /// Leaves -(v^T dB du + dv^T dB u + v^T d2B u) in the workspace's result, where B dv = R^T conj(dg) - dB^T v.
    /// Given a response, it asks that for the adjoint sources g and their changes dg, a batch at a time.
    /// </summary>
    public void FullHessian(double[] change, double[] sources, double[] changes, IDataResponse? response = null)
    {
        Equation.SetChange(change);
        Begin(withCurvature: true);
        ForBatches(
            (batch, fields, threads) =>
            {
                SolveIncident(batch, fields[0], threads);
                SolveScattered(batch, fields, receiversOnly: false, threads);
                if (response is not null)
                {
                    double[] modelled = Record(batch, fields[0]);
                    AdjointSource(response, Shots(batch), modelled).CopyTo(Part(sources, batch));
                    SourceChange(response, Shots(batch), modelled, Record(batch, fields[1]), HessianKind.Full)
                        .CopyTo(Part(changes, batch));
                }

                batch.InjectAdjointSources(Part(sources, batch), fields[2]);
                Solve(fields[2], threads);
            },
            (batch, fields) =>
            {
                Equation.SubtractCurvature(fields[2], fields[0], Threads);
                Equation.SubtractCorrelation(fields[2], fields[1], Threads);

                // du has served its purpose, so dv takes its memory.
                batch.InjectAdjointSources(Part(changes, batch), fields[1]);
                Equation.SubtractChange(fields[2], fields[1], isTransposed: true, Threads);
                Solve(fields[1], Threads);
                Equation.SubtractCorrelation(fields[1], fields[0], Threads);
            }
        );
        Equation.AddGradient(Workspace.Result);
        Equation.AddCurvature(change, Workspace.Result);
    }

    private static double[] AdjointSource(IDataResponse response, ShotRange shots, double[] modelled)
    {
        double[] source = new double[modelled.Length];
        response.AdjointSource(shots, modelled, source);
        return source;
    }

    private static double[] SourceChange(
        IDataResponse response,
        ShotRange shots,
        double[] modelled,
        double[] scattered,
        HessianKind kind
    )
    {
        double[] change = new double[modelled.Length];
        response.AdjointSourceChange(shots, modelled, scattered, kind, change);
        return change;
    }

    private (double[] Source, double[] Change) CoupledSources(IDataResponse response, double[] change, HessianKind kind)
    {
        double[] modelled = new double[PanelLength],
            scattered = new double[PanelLength];
        Scatter(change, scattered, modelled);
        return (
            AdjointSource(response, AllShots, modelled),
            SourceChange(response, AllShots, modelled, scattered, kind)
        );
    }

    // The callback sees the incident field in fields[0], at the receivers unless it is to be whole, and may use
    // fields[1]. Kept fields are solved already.
    private void Backpropagate(
        Func<ShotBatch, Wavefields, int, ReadOnlySpan<double>> adjointSource,
        bool wantEnergy,
        WavefieldBlock[]? kept = null,
        bool wholeIncident = false
    )
    {
        WavefieldBlock? Kept(ShotBatch batch) => kept?.ElementAtOrDefault(IndexOf(batch));
        Begin(withCurvature: false);
        if (wantEnergy)
            Array.Clear(Workspace.Energy);
        double weight = Math.Pow(Engine.Omega(Frequency).Magnitude, 4);
        ForBatches(
            (batch, fields, threads) =>
            {
                if (wholeIncident)
                {
                    SolveIncident(batch, fields[0], threads);
                }
                else if (Kept(batch) is null)
                {
                    batch.InjectSources(Amplitude(), fields[0]);
                    if (Outliner is not null)
                        batch.WantReceiversOnly(fields[0], fields.Wanted);
                    SolveToCorrelate(fields[0], threads);
                }

                batch.InjectAdjointSources(adjointSource(batch, fields, threads), fields[1]);
                SolveToCorrelate(fields[1], threads);
            },
            (batch, fields) =>
            {
                WavefieldBlock incident = Kept(batch) ?? fields[0];
                double[]? energy = wantEnergy ? Workspace.Energy : null;
                if (Outliner is { } outliner)
                {
                    outliner.Solver.SubtractCorrelation(
                        new Correlation(fields[1], incident, outliner.Sum, energy, weight),
                        Threads
                    );
                    return;
                }

                Equation.SubtractCorrelation(fields[1], incident, Threads);
                if (energy is not null)
                    StencilKernels.AddEnergy(incident, weight, energy, Threads);
            }
        );
        Equation.AddGradient(Workspace.Result);
    }

    private void Begin(bool withCurvature)
    {
        Array.Clear(Workspace.Result);
        Equation.ClearSums(withCurvature, Threads);
    }

    private void ForBatches(Action<ShotBatch, Wavefields, int> solve, Action<ShotBatch, Wavefields>? collect = null) =>
        Workers.InWaves(
            Batches.Length,
            Math.Min(Workspace.Batches.Length, Threads),
            Threads,
            (batch, slot, threads) => solve(Batches[batch], Workspace.Batches[slot], threads),
            (batch, slot) => collect?.Invoke(Batches[batch], Workspace.Batches[slot])
        );

    private void SolveIncident(ShotBatch batch, WavefieldBlock block, int threads)
    {
        batch.InjectSources(Amplitude(), block);
        Solve(block, threads);
    }

    private void SolveScattered(ShotBatch batch, Wavefields fields, bool receiversOnly, int threads)
    {
        fields[1].Reset(batch.Count);
        Equation.SubtractChange(fields[0], fields[1], isTransposed: false, threads);
        if (receiversOnly)
            batch.WantReceiversOnly(fields[1], fields.Wanted);
        Solve(fields[1], threads);
    }

    private void Solve(WavefieldBlock block, int threads)
    {
        Cancellation.ThrowIfCancellationRequested();
        Factors?.Solve(block, threads);
    }

    private void SolveToCorrelate(WavefieldBlock block, int threads)
    {
        Cancellation.ThrowIfCancellationRequested();
        if (Outliner is { } outliner)
            outliner.Solver.Outline(block, threads);
        else
            Factors?.Solve(block, threads);
    }

    private double[] Record(ShotBatch batch, WavefieldBlock block)
    {
        double[] data = new double[
            2 * (Engine.Survey.FirstTrace(batch.EndShot) - Engine.Survey.FirstTrace(batch.FirstShot))
        ];
        batch.Record(block, data);
        return data;
    }

    private int IndexOf(ShotBatch batch) => (batch.FirstShot - Batches[0].FirstShot) / WavefieldBlock.MaxCount;

    private Complex Amplitude() => Term.Weight * (Engine.SourceSpectrum?[Frequency] ?? Complex.One);

    private ShotRange Shots(ShotBatch batch) => new(Frequency, batch.FirstShot, batch.EndShot);

    private Span<double> Part(Memory<double> panel, ShotBatch batch) =>
        panel.Span[(2 * Engine.Survey.FirstTrace(batch.FirstShot))..(2 * Engine.Survey.FirstTrace(batch.EndShot))];
}
