using System.Numerics;
using System.Numerics.Tensors;

namespace Fwi;

/// <summary>Applies a <see cref="DataFit"/> to turn modelled shots into misfits and adjoint sources.</summary>
public sealed class DataComparison : IDataResponse
{
    private readonly SeismicData _layout;
    private readonly DataFit _fit;
    private readonly DataWeighting _weighting;
    private readonly double[] _observed;
    private readonly double[] _misfits;
    private readonly Complex[] _sources;
    private readonly DataAgreement[] _agreements;
    private TraceChain? _responses;

    /// <summary>Binds a fit to data.</summary>
    public DataComparison(SeismicData observed, DataFit fit)
    {
        _weighting = new DataWeighting(observed, fit);
        fit.Misfit.Require(observed);
        observed.RequireFinite();
        (_layout, _fit, _observed) = (observed, fit, [.. observed.Storage]);
        _weighting.Apply(_observed, 0);
        _misfits = new double[observed.Panels * ShotCount];
        _sources = new Complex[_misfits.Length];
        _agreements = new DataAgreement[_misfits.Length];
    }

    /// <inheritdoc/>
    public bool CouplesShots => ProjectsSource && _fit.SourceEstimation == SourceEstimation.AllShots;

    /// <summary>The misfit of the gathers last seen, summed in a fixed order.</summary>
    public double Misfit => _misfits.Sum();

    /// <summary>The source factor last used for each gather, panel by panel.</summary>
    public ReadOnlySpan<Complex> Sources => AreSpectra ? _sources : [];

    /// <summary>Whether the weights and windows leave nothing of the observed data.</summary>
    public bool IsSilent => !_layout.Survey.Holders.Any(_observed.AsSpan().ContainsAnyExcept(0.0));

    /// <summary>The fit.</summary>
    public DataFit Fit => _fit;

    /// <summary>The number of shots.</summary>
    public int ShotCount => _layout.Survey.Shots.Length;

    // The source of traces in time is estimated beforehand, and is the engine's by now.
    private bool ProjectsSource => _fit.SourceEstimation != SourceEstimation.None && AreSpectra;

    private bool AreSpectra => _layout.PanelFrequencies.Count > 0;

    /// <summary>Returns warnings if the last gathers suggest a wrong scale, sign, source or FFT convention.</summary>
    public IEnumerable<string> Warnings(Cluster cluster) =>
        !AreSpectra && _layout.SampleTimes is null
            ? []
            : _agreements
                .Aggregate((a, b) => a + b)
                .Over(cluster)
                .Warnings(_fit.SourceEstimation == SourceEstimation.None, !AreSpectra);

    /// <summary>Clears the stored misfits and sources, as this rank may be given other gathers next.</summary>
    public void Forget()
    {
        Array.Clear(_misfits);
        Array.Clear(_sources);
        Array.Clear(_agreements);
    }

    /// <summary>The observed data, weighted.</summary>
    public ReadOnlySpan<double> Observed(ShotRange shots) => _observed.AsSpan(Start(shots)..End(shots));

    /// <summary>Scales each weighted observed trace to the RMS of the weighted modelled one, over all panels.</summary>
    public void Balance(SeismicData modelled)
    {
        int traces = _layout.Survey.TraceCount,
            length = _layout.ValuesPerTrace;
        double[] wanted = new double[traces],
            found = new double[traces];
        _weighting.Apply(modelled.Values, 0);
        for (int at = 0; at < _observed.Length; at += length)
        {
            wanted[at / length % traces] += TensorPrimitives.SumOfSquares<double>(modelled.Values.Slice(at, length));
            found[at / length % traces] += TensorPrimitives.SumOfSquares<double>(_observed.AsSpan(at, length));
        }

        for (int at = 0; at < _observed.Length; at += length)
        {
            int trace = at / length % traces;
            Span<double> samples = _observed.AsSpan(at, length);
            TensorPrimitives.Multiply(samples, found[trace] > 0 ? Math.Sqrt(wanted[trace] / found[trace]) : 0, samples);
        }
    }

    /// <summary>Lets the operators estimate their responses. They model data only if needed, and alter them.</summary>
    internal void Calibrate(Func<SeismicData> model)
    {
        if (_fit.Operators.Count == 0)
            return;
        SeismicData observed = _layout.Copy();
        _observed.CopyTo(observed.Values);
        _responses = TraceChain.OfResponses(observed, WeightedModel, _fit);

        SeismicData WeightedModel()
        {
            SeismicData modelled = model();
            _weighting.Apply(modelled.Values, 0);
            return modelled;
        }
    }

    /// <summary>Modelled values as they are compared: through the responses, and weighted.</summary>
    internal double[] Weighted(ShotRange shots, ReadOnlySpan<double> values)
    {
        double[] copy = values.ToArray();
        _responses?.Apply(copy, Start(shots));
        _weighting.Apply(copy, Start(shots));
        return copy;
    }

    /// <summary>The misfit of modelled data that are all zero: the scale against which a misfit is small.</summary>
    public double MisfitOfSilence()
    {
        double total = 0;
        for (int panel = 0; panel < _layout.Panels; panel++)
        {
            foreach (int shot in _layout.Survey.HeldShots)
            {
                Gather gather = GatherOf(panel, shot);
                total += _fit.Misfit.Evaluate(
                    gather,
                    new double[gather.Length],
                    Observed(new(panel, shot, shot + 1)),
                    new double[gather.Length]
                );
            }
        }

        return _layout.Survey.Holders.Sum(total);
    }

    /// <inheritdoc/>
    public void AdjointSource(ShotRange shots, ReadOnlySpan<double> modelled, Span<double> adjointSource)
    {
        foreach (ShotRange group in Groups(shots))
        {
            Range part = Within(shots, group);
            double[] a = Weighted(group, modelled[part]);
            Span<double> g = adjointSource[part];
            if (!ProjectsSource)
            {
                Evaluate(group, a, g, 1);
            }
            else
            {
                var projection = new SourceProjection(a, Observed(group));
                Evaluate(group, projection.Apply(), g, projection.Source);
                projection.Adjoint(g);
            }

            WeightedAdjoint(group, g);
        }
    }

    /// <inheritdoc/>
    public void AdjointSourceChange(
        ShotRange shots,
        ReadOnlySpan<double> modelled,
        ReadOnlySpan<double> change,
        HessianKind kind,
        Span<double> result
    )
    {
        foreach (ShotRange group in Groups(shots))
        {
            Range part = Within(shots, group);
            double[] a = Weighted(group, modelled[part]),
                da = Weighted(group, change[part]);
            Span<double> dg = result[part];
            if (!ProjectsSource)
            {
                ApplyHessian(group, a, da, dg);
            }
            else
            {
                var projection = new SourceProjection(a, Observed(group));
                double[] p = projection.Apply();
                ApplyHessian(group, p, projection.Derivative(da), dg);
                projection.Adjoint(dg);
                if (kind == HessianKind.Full)
                {
                    double[] g = new double[p.Length];
                    Evaluate(group, p, g, projection.Source);
                    projection.AddCurvature(g, da, dg);
                }
            }

            WeightedAdjoint(group, dg);
        }
    }

    private static IEnumerable<ShotRange> EachShot(ShotRange shots) =>
        Enumerable.Range(shots.First, shots.Count).Select(shot => new ShotRange(shots.Panel, shot, shot + 1));

    // The shots that share one source estimate.
    private IEnumerable<ShotRange> Groups(ShotRange shots) => CouplesShots ? [shots] : EachShot(shots);

    private void Evaluate(ShotRange group, ReadOnlySpan<double> predicted, Span<double> gradient, Complex source)
    {
        foreach (ShotRange shot in EachShot(group))
        {
            Range part = Within(group, shot);
            int index = (shot.Panel * ShotCount) + shot.First;
            Gather gather = GatherOf(shot.Panel, shot.First);
            _misfits[index] = _fit.Misfit.Evaluate(gather, predicted[part], Observed(shot), gradient[part]);
            _sources[index] = source;
            _agreements[index] = DataAgreement.Of(gather, predicted[part], Observed(shot));
        }
    }

    private void ApplyHessian(
        ShotRange group,
        ReadOnlySpan<double> predicted,
        ReadOnlySpan<double> direction,
        Span<double> result
    )
    {
        foreach (ShotRange shot in EachShot(group))
        {
            Range part = Within(group, shot);
            Gather gather = GatherOf(shot.Panel, shot.First);
            _fit.Misfit.ApplyHessian(gather, predicted[part], Observed(shot), direction[part], result[part]);
        }
    }

    private int Start(ShotRange shots) => _layout.Offset(shots.Panel, shots.First);

    private int End(ShotRange shots) => _layout.Offset(shots.Panel, shots.End);

    private Range Within(ShotRange outer, ShotRange inner) =>
        (Start(inner) - Start(outer))..(End(inner) - Start(outer));

    private void WeightedAdjoint(ShotRange shots, Span<double> values)
    {
        _weighting.ApplyAdjoint(values, Start(shots));
        _responses?.ApplyAdjoint(values, Start(shots));
    }

    private Gather GatherOf(int panel, int shot) =>
        _layout.GatherOf(panel, shot) with
        {
            Kinds = _layout.Survey.Shots[shot].ReceiverKinds is [_, ..] kinds ? kinds : null,
        };
}
