using System.Numerics.Tensors;

namespace Fwi.Frequency;

/// <summary>
/// The work for point sources at one frequency: a <see cref="FrequencyPass"/> for each <see cref="CrosslineTerm"/>.
/// The terms' data add up to the modelled data. So every term takes the same adjoint source, and their derivatives add
/// up too.
/// </summary>
internal sealed class PointSourcePass(FrequencyPass[] terms) : IFrequencyPass
{
    private FrequencyPass First => terms[0];

    public Memory<double> Panel(double[] data) => First.Panel(data);

    public void Simulate(Memory<double> panel) => Sum((term, part) => term.Simulate(part)).CopyTo(panel);

    public void Scatter(double[] change, Memory<double> scattered, Memory<double> modelled = default)
    {
        double[] incident = modelled.IsEmpty ? [] : NewPanel(),
            ownIncident = new double[incident.Length];
        Sum(ScatterTerm).CopyTo(scattered);
        incident.CopyTo(modelled);

        void ScatterTerm(FrequencyPass term, double[] part)
        {
            term.Scatter(change, part, ownIncident);
            TensorPrimitives.Add<double>(incident, ownIncident, incident);
        }
    }

    public void Migrate(Memory<double> panel) => SumResults(term => term.Migrate(panel));

    public void Gradient(IDataResponse response, bool wantEnergy)
    {
        double[] source = AdjointSource(response, Sum((term, part) => term.SimulateAndKeep(part)));
        SumResults(term => term.MigrateKept(source, wantEnergy));
        foreach (FrequencyPass term in terms.Skip(1).Where(_ => wantEnergy))
            TensorPrimitives.Add<double>(First.Workspace.Energy, term.Workspace.Energy, First.Workspace.Energy);
    }

    public void GaussNewton(IDataResponse response, double[] change)
    {
        var (modelled, scattered) = (NewPanel(), NewPanel());
        Scatter(change, scattered, modelled);
        Migrate(SourceChange(response, modelled, scattered, HessianKind.GaussNewton));
    }

    public void FullHessian(IDataResponse response, double[] change)
    {
        var (modelled, scattered) = (NewPanel(), NewPanel());
        Scatter(change, scattered, modelled);
        double[] sources = AdjointSource(response, modelled),
            changes = SourceChange(response, modelled, scattered, HessianKind.Full);
        SumResults(term => term.FullHessian(change, sources, changes));
    }

    private double[] AdjointSource(IDataResponse response, double[] modelled)
    {
        double[] source = NewPanel();
        if (ShotsFor(response) is var (shots, part))
            response.AdjointSource(shots, modelled.AsSpan(part), source.AsSpan(part));
        return source;
    }

    private double[] SourceChange(IDataResponse response, double[] modelled, double[] scattered, HessianKind kind)
    {
        double[] change = NewPanel();
        if (ShotsFor(response) is var (shots, part))
            response.AdjointSourceChange(
                shots,
                modelled.AsSpan(part),
                scattered.AsSpan(part),
                kind,
                change.AsSpan(part)
            );
        return change;
    }

    // The shots that this rank shows a response, if any, and their part of a panel.
    private (ShotRange Shots, Range Part)? ShotsFor(IDataResponse response)
    {
        Survey survey = First.Engine.Survey;
        var (first, end) =
            response.CouplesShots ? (0, survey.Shots.Length)
            : First.Batches is [] ? (0, 0)
            : (First.Batches[0].FirstShot, First.Batches[^1].EndShot);
        Range part = (2 * survey.FirstTrace(first))..(2 * survey.FirstTrace(end));
        return end > first ? (new ShotRange(First.Frequency, first, end), part) : null;
    }

    private double[] NewPanel() => new double[2 * First.Engine.Survey.TraceCount];

    private double[] Sum(Action<FrequencyPass, double[]> record)
    {
        var (total, part) = (NewPanel(), NewPanel());
        foreach (FrequencyPass term in terms)
        {
            record(term, part);
            TensorPrimitives.Add<double>(total, part, total);
        }

        return total;
    }

    private void SumResults(Action<FrequencyPass> work)
    {
        Array.ForEach(terms, work);
        foreach (FrequencyPass term in terms.Skip(1))
            TensorPrimitives.Add<double>(First.Workspace.Result, term.Workspace.Result, First.Workspace.Result);
    }
}
