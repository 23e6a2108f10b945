namespace Fwi.Regularization;

/// <summary>
/// Spreads high velocities downward, with no need to pick the top of salt (Kalita et al., equation 1). For a model u,
/// the result q minimises |q - u|^2 plus a weight times the <see cref="FloodingPenalty"/> of q. A column whose velocity
/// never decreases with depth is unchanged.
/// </summary>
/// <remarks>
/// The sum of each column's velocities is conserved, so a thin fast layer loses what the medium below it gains, unless
/// <see cref="OnlyRaises"/> is set.
/// </remarks>
public sealed record Flooding
{
    private const double TypicalFall = 1000;

    // With OnlyRaises, lowering a node costs this many times as much as raising it.
    private const double Barrier = 1e6;

    /// <summary>Creates a flooding that spreads a 1000 m/s drop in velocity over about this many metres.</summary>
    public Flooding(double length) => Length = length;

    /// <summary>
    /// The depth range L, in metres, over which a velocity drop of 1000 m/s is spread. With the power p, the paper's
    /// weight is 2p (L / 2)^(2p) / 1000^(2p - 2). For p = 2, a drop twice as large is spread 1.4 times as far.
    /// </summary>
    public double Length
    {
        get;
        init => field = Sign.NotNegative(value, "The flooding length must be zero or more metres");
    }

    /// <inheritdoc cref="FloodingPenalty.Power"/>
    public double Power
    {
        get;
        init => field = new FloodingPenalty(new Grid(1, 1, 1)) { Power = value }.Power;
    } = 2;

    /// <summary>Whether velocities may only increase, so that the top of the salt keeps its velocity.</summary>
    public bool OnlyRaises { get; init; }

    internal double Weight => 2 * Power * Math.Pow(Length / 2, 2 * Power) / Math.Pow(TypicalFall, (2 * Power) - 2);

    /// <summary>Returns the model with its vp flooded.</summary>
    public EarthModel Apply(EarthModel model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.With(Parameter.Vp, Apply(model.Vp));
    }

    /// <summary>Returns the flooded velocities.</summary>
    public Field Apply(Field vp)
    {
        ArgumentNullException.ThrowIfNull(vp);
        var penalty = new FloodingPenalty(vp.Grid) { Power = Power };
        double[] flooded = vp.Values.ToArray();
        for (int first = 0, nz = vp.Grid.Z.Count; first < flooded.Length; first += nz)
            Solve(penalty, vp.Values.Slice(first, nz), flooded.AsSpan(first, nz));
        return Field.Own(vp.Grid, flooded);
    }

    // Each column is an independent convex problem, solved by Newton's method with a tridiagonal Hessian. A step that
    // does not lower the objective is halved.
    private void Solve(FloodingPenalty penalty, ReadOnlySpan<double> u, Span<double> q)
    {
        int n = u.Length;
        double[] step = new double[n],
            diagonal = new double[n],
            coupling = new double[n + 1],
            trial = new double[n];
        double value = Assemble(penalty, u, q, step, diagonal, coupling),
            moved = double.PositiveInfinity;
        for (int iteration = 0; value > 0 && moved > 1e-7 && iteration < 500; iteration++)
        {
            // The pivots are stored without their coupling to the node below. That can be so large that subtracting it
            // later would lose every digit.
            for (int i = 1; i < n; i++)
            {
                double share = coupling[i] / (coupling[i] + diagonal[i - 1]);
                (diagonal[i], step[i]) = (diagonal[i] + (share * diagonal[i - 1]), step[i] + (share * step[i - 1]));
            }

            double[] newton = new double[n + 1];
            for (int i = n - 1; i >= 0; i--)
                newton[i] = (step[i] + (coupling[i + 1] * newton[i + 1])) / (diagonal[i] + coupling[i + 1]);
            moved = 2 * newton.Max(Math.Abs);
            for (double length = 1, before = value; (moved /= 2) > 1e-7; length /= 2)
            {
                for (int i = 0; i < n; i++)
                    trial[i] = q[i] + (length * newton[i]);
                if ((value = Assemble(penalty, u, trial, step, diagonal, coupling)) >= before)
                    continue;
                trial.CopyTo(q);
                break;
            }
        }

        for (int i = 0; OnlyRaises && i < n; i++)
            q[i] = Math.Max(q[i], u[i]);
    }

    // Returns the objective, and fills in the negative gradient and the Hessian (diagonal, and coupling upward).
    private double Assemble(
        FloodingPenalty penalty,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> q,
        double[] downhill,
        double[] diagonal,
        double[] coupling
    )
    {
        double value = 0,
            weight = Weight;
        for (int i = 0; i < u.Length; i++)
        {
            double change = q[i] - u[i],
                hold = OnlyRaises && change < 0 ? Barrier : 1;
            var (cost, slope, curvature) = penalty.Cost(i == 0 ? 0 : q[i - 1] - q[i]);
            value += (hold * change * change) + (weight * cost);
            (downhill[i], diagonal[i], coupling[i]) = (
                (weight * slope) - (2 * hold * change),
                2 * hold,
                weight * curvature
            );
            if (i > 0)
                downhill[i - 1] -= weight * slope;
        }

        return value;
    }
}
