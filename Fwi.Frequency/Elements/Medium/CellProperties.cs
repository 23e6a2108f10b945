using System.Collections.Concurrent;

namespace Fwi.Frequency;

/// <summary>A model's <see cref="BackusProperties"/> in each cell at one frequency, and their derivatives.</summary>
internal sealed class CellProperties
{
    private const int Planes = MeanWeights.Planes,
        Lanes = FormulaProgram.Lanes;

    private static readonly ConcurrentDictionary<(int Held, int Power), SmoothMap> Maps = [];

    private readonly Attenuation _attenuation;
    private readonly int _size;

    public CellProperties(EarthModel model, Attenuation attenuation, IReadOnlyList<Parameter> unknowns)
    {
        IReadOnlyList<Parameter> all = Physics.Elastic.Parameters;
        Fields = [.. all.Select(parameter => model.Parameters.Contains(parameter) ? model[parameter] : null)];
        Unknowns = [.. unknowns.Select(unknown => all.ToList().IndexOf(unknown))];

        // The water's shear properties are never read, and need only be finite.
        Fields[all.ToList().IndexOf(Parameter.Vs)] = model[Parameter.Vs]
            .Combine(model.Vp, (vs, vp) => vs > 0 ? vs : vp / 2);
        if (model.Delta is { } delta)
            Fields[all.ToList().IndexOf(Parameter.Delta)] = delta.Combine(model[Parameter.Vs], (value, vs) =>
                vs > 0 ? value : 0
            );
        (_attenuation, _size) = (attenuation, model.Grid.Size);
        bool[] isHeld = Array.ConvertAll(Fields, field => field is not null);
        int held = isHeld.Select((has, p) => has ? 1 << p : 0).Sum();
        Map = Maps.GetOrAdd((held, attenuation.Power), key =>
            new(all.Count, 2, (values, loss) =>
                Properties(
                    all.Zip(values).Where((_, p) => isHeld[p]).ToDictionary(),
                    new(loss[0], loss[1]),
                    key.Power
                ).Numbers
            )
        );
    }

    /// <summary>Its variables are the elastic parameters, and it is given the two parts of the loss.</summary>
    public SmoothMap Map { get; }

    /// <summary>The values of each variable that the model has.</summary>
    public Field?[] Fields { get; }

    /// <summary>Which variable each unknown parameter is.</summary>
    public int[] Unknowns { get; }

    /// <summary>The numbers in all the cells, each of which holds all its planes.</summary>
    public int Length => _size * Planes;

    /// <summary>Gives the properties, or with a direction their change.</summary>
    public void Fill(Span<double> cells, ReadOnlySpan<double> direction = default)
    {
        MapRun run = Map[direction.IsEmpty ? MapWork.Value : MapWork.Change];
        for (int first = 0; first < _size; first += Lanes)
        {
            int count = Load(run, first, direction);
            run.Run();
            for (int plane = 0; plane < BackusProperties.Count; plane++)
                Strided.Write(run.Result(plane)[..count], cells[((first * Planes) + plane)..], Planes);
        }
    }

    /// <summary>
    /// Adds the derivative of the properties' weighted sum by the unknowns, or with a direction that derivative's
    /// change.
    /// </summary>
    public void AddGradient(ReadOnlySpan<double> weights, Span<double> result, ReadOnlySpan<double> direction = default)
    {
        MapRun run = Map[direction.IsEmpty ? MapWork.Gradient : MapWork.Curvature];
        for (int first = 0; first < _size; first += Lanes)
        {
            int count = Load(run, first, direction);
            for (int plane = 0; plane < BackusProperties.Count; plane++)
                Strided.Read(weights[((first * Planes) + plane)..], Planes, count, run.Weight(plane));
            run.Run();
            for (int unknown = 0; unknown < Unknowns.Length; unknown++)
                Strided.Add(run.Result(Unknowns[unknown])[..count], result[((unknown * _size) + first)..], 1);
        }
    }

    // C33 = rho vp^2, C55 = C66 = rho vs^2, C11 = C33 (1 + 2 epsilon), and C13 follows from Thomsen's exact delta.
    private static BackusProperties Properties(Dictionary<Parameter, Term> of, ComplexTerm loss, int power)
    {
        ComplexTerm Modulus(Parameter velocity, Parameter q, Parameter otherQ)
        {
            ComplexTerm factor =
                of.TryGetValue(q, out Term own) || of.TryGetValue(otherQ, out own) ? 1 + (loss / own) : 1;
            return (power == 2 ? factor * factor : factor) * (of[Parameter.Density] * of[velocity] * of[velocity]);
        }

        ComplexTerm c33 = Modulus(Parameter.Vp, Parameter.Q, Parameter.Qs),
            c55 = Modulus(Parameter.Vs, Parameter.Qs, Parameter.Q),
            c11 = c33 * (1 + (2 * of.GetValueOrDefault(Parameter.Epsilon))),
            gap = c33 - c55;
        ComplexTerm c13 =
                (of.TryGetValue(Parameter.Delta, out Term delta) ? gap * (1 + (2 * delta * c33 / gap)).Root() : gap)
                - c55,
            compliance = 1 / c33;
        return new(of[Parameter.Density], 1 / c55, compliance, c13 * compliance, c11 - (c13 * c13 * compliance), c55);
    }

    private int Load(MapRun run, int first, ReadOnlySpan<double> direction)
    {
        int count = Math.Min(Lanes, _size - first);
        run.Given(0).Fill(_attenuation.Loss.Real);
        run.Given(1).Fill(_attenuation.Loss.Imaginary);
        for (int p = 0; p < Fields.Length; p++)
        {
            Fields[p]?.Values.Slice(first, count).TryCopyTo(run.Variable(p));
            if (!direction.IsEmpty && Array.IndexOf(Unknowns, p) is int unknown and >= 0)
                direction.Slice((unknown * _size) + first, count).TryCopyTo(run.Change(p));
            else
                run.Change(p).Clear();
        }

        return count;
    }
}
