using Fwi.Regularization;

namespace Fwi.Experiments;

/// <summary>
/// An AIL filter that learns the dip from the inversion that it shapes. A smooth start has no layers to follow, so it
/// begins small and round. After each iteration it takes the model's dip again, and is drawn out further along it.
/// </summary>
/// <remarks>
/// L-BFGS remembers steps and changes of the gradient, which do not depend on its first inverse Hessian. So that may
/// change between iterations, and the optimiser need not start afresh.
/// </remarks>
internal sealed class EmergingDip(Grid grid, double along, double across, int threads, CancellationToken cancellation)
{
    // The first length in metres, and the iterations in which the filter takes its last shape.
    private const double Round = 20,
        Stretching = 10;

    // The estimator's window shrinks from the first width to the second as the layers sharpen.
    private const double FirstWindow = 160,
        LastWindow = 80;

    // Noise scatters the votes. The usual limit of 55 degrees would drop the steep half, and flatten a dip of 40.
    private const double MaxDip = 70;

    private Smoother _filter = new AilSmoother(grid, Round, Round) { Threads = threads };

    /// <summary>An inversion of one stage, with this filter.</summary>
    public Inversion Guide(Inversion inversion) =>
        inversion with
        {
            Preconditioner = new StagePreconditioner(
                (_, _) => LinearOperator.Symmetric(grid.Size, (input, output) => _filter.Apply(input, output))
            ),
            Observer = iteration => Follow(iteration, inversion.Iterations),
        };

    /// <summary>The dip of a model, when so much of the inversion is done.</summary>
    public Orientation DipOf(Field vp, double share = 1) =>
        new DipEstimator
        {
            Window = double.Lerp(FirstWindow, LastWindow, share),
            MaxDip = MaxDip,
            Confidence = Field.FromFunction(grid, Aperture),
            Threads = threads,
        }.Estimate(vp, cancellation);

    // A layer that deepens toward an end of the line reflects its waves out of the survey, so the image there has only
    // the other dips. Trust fades once a node is nearer to an end than it is deep.
    private double Aperture(Position p)
    {
        double toEnd = Math.Min(p.X - grid.X.Origin, grid.X.End - p.X);
        return Math.Pow(Math.Min(1, toEnd / (p.Z + 100)), 2);
    }

    private void Follow(Iteration iteration, int iterations)
    {
        if (iteration.Number == 0)
            return;
        double shape = Math.Min(1, iteration.Number / Stretching);
        Orientation dip = DipOf(iteration.Model.Vp, (double)iteration.Number / iterations);
        _filter = new AilSmoother(grid, double.Lerp(Round, along, shape), double.Lerp(Round, across, shape), dip)
        {
            Threads = threads,
        };
    }
}
