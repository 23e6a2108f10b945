using System.Runtime.CompilerServices;

namespace Fwi.Tomography;

/// <summary>
/// Solves the eikonal equation |grad T| = s by second-order fast marching, in the factored form T = r u, where r is the
/// distance from the source. The apparent slowness u is smooth at the source, where T is not,
/// so the source costs no accuracy. It holds the work arrays of one thread.
/// </summary>
/// <remarks>
/// Along an axis, a one-sided difference makes the slope of T linear in the node's own u: A u - B. The node takes the
/// smallest u for which the squares of a set of upwind slopes add up to s^2. In an elliptically anisotropic medium, the
/// horizontal slopes are multiplied by the ratio of the horizontal velocity to the vertical one.
/// </remarks>
internal sealed class FastMarch(Ground ground)
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>Bytes for each node: those of a march's work arrays, and those that its result keeps.</summary>
    public const int WorkBytes = 110,
        KeptBytes = 40;

    private readonly double[] _times = new double[ground.Grid.Size],
        _apparent = new double[ground.Grid.Size];
    private readonly Step[] _trials = new Step[ground.Grid.Size],
        _steps = new Step[ground.Grid.Size];
    private readonly bool[] _known = new bool[ground.Grid.Size];
    private readonly PriorityQueue<int, double> _front = new();
    private readonly int _rank = ground.Grid.Rank;
    private double[] _slowness = [];
    private double[]? _stretch;

    // The source, in metres from the first node along each axis.
    private Three<double> _source;
    private int _count;

    /// <summary>Marches until the front has passed every receiver.</summary>
    /// <param name="shot">The shot.</param>
    /// <param name="slowness">Each cell's vertical slowness.</param>
    /// <param name="stretch">Each cell's horizontal velocity over its vertical one; null if isotropic.</param>
    /// <param name="cancellation">Cancels it.</param>
    [MethodImpl(Hot)]
    public ShotTimes Run(Shot shot, double[] slowness, double[]? stretch, CancellationToken cancellation)
    {
        (_slowness, _stretch, _count) = (slowness, stretch, 0);
        _source[0] = shot.Source.Z - ground.Axes[0].Origin;
        _source[1] = shot.Source.X - ground.Axes[1].Origin;
        _source[2] = shot.Source.Y - ground.Axes[2].Origin;
        Array.Clear(_known);
        Array.Fill(_times, double.PositiveInfinity);
        _front.Clear();
        (int Node, double Weight)[] source = ground.Around(shot.Source);
        Seed(source);

        var receivers = new (int Node, double Weight)[shot.Receivers.Length][];
        double[] times = new double[receivers.Length];
        for (int r = 0; r < receivers.Length; r++)
        {
            double distance = shot.Source.DistanceTo(shot.Receivers[r]);
            receivers[r] = [.. ground.Around(shot.Receivers[r]).Select(c => (c.Node, c.Weight * distance))];
            foreach (var (node, weight) in receivers[r])
            {
                MarchTo(node, cancellation);
                times[r] += weight * _apparent[node];
            }
        }

        return new ShotTimes(ground, _steps[.._count], source, receivers, times);
    }

    // The corners of the source's cell get straight-ray times, using the mean of the slowness at the ray's two ends.
    private void Seed((int Node, double Weight)[] corners)
    {
        double atSource = corners.Sum(corner => corner.Weight * _slowness[ground.Cells[corner.Node]]);
        int[] nodes = [.. corners.Select(corner => corner.Node).Distinct()];
        foreach (int node in nodes)
        {
            int cell = ground.Cells[node];
            double distance = Offsets(Indices(node), out Three<double> offsets),
                sine = distance > 0 ? double.Hypot(offsets[1], offsets[2]) / distance : 1,
                ratio = _stretch?[cell] ?? 1;
            double own = Math.Sqrt(1 - (sine * sine) + Math.Pow(sine / ratio, 2)) / 2;
            _apparent[node] = own * (_slowness[cell] + atSource);
            (_times[node], _known[node]) = (distance * _apparent[node], true);
            _steps[_count++] = new Step
            {
                Node = node,
                Own = own,
                IsSeed = true,
            };
        }

        Array.ForEach(nodes, UpdateNeighbours);
    }

    [MethodImpl(Hot)]
    private void MarchTo(int wanted, CancellationToken cancellation)
    {
        while (!_known[wanted])
        {
            if (!_front.TryDequeue(out int node, out double time))
                throw new UnstableModelException("The velocities are too rough for a front to reach every receiver.");

            // A node is queued again whenever its time changes, and only its last time counts.
            if (_known[node] || time != _times[node])
                continue;
            _known[node] = true;
            _steps[_count++] = _trials[node];
            UpdateNeighbours(node);
            if (_count % 65536 == 0)
                cancellation.ThrowIfCancellationRequested();
        }
    }

    [MethodImpl(Hot)]
    private void UpdateNeighbours(int node)
    {
        Three<int> at = Indices(node);
        for (int a = 0; a < _rank; a++)
        {
            for (int side = -1; side <= 1; side += 2)
            {
                Three<int> beside = at;
                beside[a] += side;
                int other = node + (side * ground.Strides[a]);
                if ((uint)beside[a] < (uint)ground.Axes[a].Count && !_known[other] && ground.Cells[other] != Ground.Air)
                    Update(other, beside);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Update(int node, in Three<int> at)
    {
        int cell = ground.Cells[node],
            upwind = 0;
        double distance = Offsets(at, out Three<double> offsets);
        Three<Slope> slopes = default;
        Three<Sideways> others = default;
        for (int a = 0; a < _rank; a++)
        {
            double stretch = a > 0 ? _stretch?[cell] ?? 1 : 1;
            slopes[a] = SlopeAlong(a, node, at[a], offsets[a], distance, stretch);
            if (Math.Abs(offsets[a]) <= ground.Axes[a].Spacing / 2)
                others[a] = SlopeBeside(a, node, at[a], offsets[a], distance, stretch);
            upwind |= slopes[a].Side != 0 ? 1 << a : 0;
        }

        // Try each subset of the upwind axes, the full set first. If the full set has a valid root, it is the smallest.
        var (least, best) = (double.PositiveInfinity, 0);
        for (int axes = upwind; axes > 0 && best != upwind; axes = (axes - 1) & upwind)
        {
            if (Root(slopes, others, axes, _slowness[cell]) is double root && root < least)
                (least, best) = (root, axes);
        }

        if (best == 0)
            return;
        _apparent[node] = least;
        _trials[node] = Derivative(node, slopes, others, best, least, _slowness[cell]);
        _front.Enqueue(node, _times[node] = distance * least);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Slope SlopeAlong(int a, int node, int index, double offset, double distance, double stretch)
    {
        var (count, stride, spacing) = (ground.Axes[a].Count, ground.Strides[a], ground.Axes[a].Spacing);
        double Known(int steps) =>
            (uint)(index + steps) < (uint)count && _known[node + (steps * stride)]
                ? _times[node + (steps * stride)]
                : double.PositiveInfinity;
        double before = Known(-1),
            after = Known(1),
            nearest = Math.Min(before, after);

        if (double.IsInfinity(nearest))
            return default;
        int side = before <= after ? -1 : 1;
        bool isSecondOrder = Known(2 * side) < nearest;
        double first = _apparent[node + (side * stride)],
            value = isSecondOrder ? ((4 * first) - _apparent[node + (2 * side * stride)]) / 3 : first,
            rate = stretch * (isSecondOrder ? 1.5 : 1) * distance / spacing;
        return new Slope(rate - (stretch * side * offset / distance), rate, value, isSecondOrder ? 2 * side : side);
    }

    // On a grid line next to the source, a node has no upwind neighbour across the line, yet T has a slope that way: u
    // dr + r du. Near the source du = ds / 2. The slope cannot be much over s h / 2r, or a neighbour would be upwind.
    private Sideways SlopeBeside(int a, int node, int index, double offset, double distance, double stretch)
    {
        double spacing = ground.Axes[a].Spacing;
        int side = offset > 0 || index == ground.Axes[a].Count - 1 ? -1 : 1,
            other = index + side < 0 ? Ground.Air : ground.Cells[node + (side * ground.Strides[a])];
        double rate = stretch * offset / distance;
        if (other == Ground.Air)
            return new Sideways(rate, 0, 0, 0, 0);
        double own = _slowness[ground.Cells[node]],
            lever = stretch * side * distance / (2 * spacing),
            limit = stretch * spacing / (2 * distance),
            bend = lever * (_slowness[other] - own);
        return Math.Abs(bend) <= limit * own
            ? new Sideways(rate, bend, -lever, lever, side)
            : new Sideways(rate, Math.Sign(bend) * limit * own, Math.Sign(bend) * limit, 0, 0);
    }

    // The larger root of sum (A u - B)^2 = s^2 over some axes, or NaN if a slope then points the wrong way.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Root(in Three<Slope> slopes, in Three<Sideways> others, int axes, double slowness)
    {
        // Solve for the difference from an upwind value, which avoids losing precision far from the source.
        double from = slopes[int.TrailingZeroCount(axes)].Upwind,
            square = 0,
            linear = 0,
            constant = -slowness * slowness;
        for (int a = 0; a < _rank; a++)
        {
            bool isUsed = ((axes >> a) & 1) == 1;
            double rate = isUsed ? slopes[a].Own : others[a].Own,
                slope = isUsed ? slopes[a].At(from) : others[a].At(from);
            (square, linear, constant) = (square + (rate * rate), linear + (rate * slope), constant + (slope * slope));
        }

        double root = from + ((Math.Sqrt((linear * linear) - (square * constant)) - linear) / square);
        for (int a = 0; a < _rank; a++)
            root = ((axes >> a) & 1) == 1 && slopes[a].At(root) < 0 ? double.NaN : root;
        return root > 0 ? root : double.NaN;
    }

    // Linearises the node's update, by differentiating its equation: sum slope (A du - dB) = s ds.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Step Derivative(
        int node,
        in Three<Slope> slopes,
        in Three<Sideways> others,
        int axes,
        double apparent,
        double slowness
    )
    {
        var step = new Step { Node = node, Own = slowness };
        double stiffness = 0;
        for (int a = 0; a < _rank; a++)
        {
            if (((axes >> a) & 1) == 1)
            {
                stiffness += slopes[a].Own * slopes[a].At(apparent);
                (step.Sides[a], step.Weights[a]) = ((sbyte)slopes[a].Side, slopes[a].Rate * slopes[a].At(apparent));
                continue;
            }

            double slope = others[a].At(apparent);
            stiffness += others[a].Own * slope;
            step.Own -= others[a].ByOwnSlowness * slope;
            (step.Sides[a], step.Weights[a]) = ((sbyte)(Step.BySlowness * others[a].Side), -others[a].ByOther * slope);
        }

        step.Own /= stiffness;
        for (int a = 0; a < _rank; a++)
            step.Weights[a] /= stiffness;
        return step;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Three<int> Indices(int node)
    {
        Three<int> at = default;
        (int column, at[0]) = Math.DivRem(node, ground.Strides[1]);
        (at[2], at[1]) = _rank == 3 ? Math.DivRem(column, ground.Axes[1].Count) : (0, column);
        return at;
    }

    // Finds a node's offset from the source along each axis, and returns its distance.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Offsets(in Three<int> at, out Three<double> offsets)
    {
        offsets = default;
        double square = 0;
        for (int a = 0; a < _rank; a++)
        {
            offsets[a] = (at[a] * ground.Axes[a].Spacing) - _source[a];
            square += offsets[a] * offsets[a];
        }

        return Math.Sqrt(square);
    }

    /// <summary>The slope of T along one axis, away from its upwind side.</summary>
    /// <param name="Own">A, the factor on the node's own u.</param>
    /// <param name="Rate">B divided by the upwind value.</param>
    /// <param name="Upwind">The upwind value: the neighbour's u, or at second order a mix of two neighbours'.</param>
    /// <param name="Side">As in <see cref="Step.Sides"/>.</param>
    private readonly record struct Slope(double Own, double Rate, double Upwind, int Side)
    {
        public double At(double apparent) => (Own * apparent) - (Rate * Upwind);
    }

    /// <summary>The slope of T along an axis that has no upwind difference.</summary>
    /// <param name="Own">The factor on the node's own u.</param>
    /// <param name="Bend">The part that comes from the slowness's gradient.</param>
    /// <param name="ByOwnSlowness">The derivative of Bend with respect to the node's slowness.</param>
    /// <param name="ByOther">The derivative of Bend with respect to a neighbour's slowness.</param>
    /// <param name="Side">The side of that neighbour, or 0.</param>
    private readonly record struct Sideways(double Own, double Bend, double ByOwnSlowness, double ByOther, int Side)
    {
        public double At(double apparent) => (Own * apparent) + Bend;
    }
}
