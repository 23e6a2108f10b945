using Fwi.Frequency;

namespace Fwi.Gpu;

/// <summary>How much of the frequency engine's work is on the device at once.</summary>
/// <param name="Frequencies">The frequencies that are factorised together, if they share a mesh.</param>
/// <param name="Shots">The shots that are solved together.</param>
/// <param name="KeepsMeshes">Whether all the meshes stay on the device between passes.</param>
/// <param name="Bytes">The memory of all that.</param>
internal sealed record DevicePlan(int Frequencies, int Shots, bool KeepsMeshes, long Bytes)
{
    // More shots at once are no faster, and fewer than the least are much slower.
    private const int MostShots = 256,
        LeastShots = 16;

    // The most terms that a finite element's form has, and the bytes of each form's tables.
    private const int MostTerms = 128;
    private const long TableBytes = 200_000_000;

    /// <summary>Returns the bytes that a mesh needs, with those of one shot as its batch.</summary>
    public static MemoryNeed Need(
        FrequencyEngine engine,
        MeshSize mesh,
        IReadOnlyList<Parameter> parameters,
        Workload work
    )
    {
        var bisection = new Bisection(mesh);
        double factors = 0,
            unknowns = 0,
            rows = 0;
        double[] updates = new double[2],
            carries = new double[2];
        for (int level = 0; level <= bisection.Depth; level++)
        {
            var fronts = bisection.Fronts(level).ToArray();
            factors += fronts.Sum(front => front.Count * front.Pivots * (front.Pivots + front.Boundary));
            unknowns += fronts.Sum(front => front.Count * front.Pivots);
            rows += fronts.Sum(front => front.Count * (front.Pivots + front.Boundary));
            updates[level % 2] = Math.Max(
                updates[level % 2],
                fronts.Sum(front => front.Count * front.Boundary * front.Boundary)
            );
            carries[level % 2] = Math.Max(carries[level % 2], fronts.Sum(front => front.Count * front.Boundary));
        }

        double elements = mesh.Elements.Product,
            slots = mesh.UnknownsPerNode * Math.Pow(mesh.Degree + 1, mesh.Rank),
            nodes = engine.Grid.Size,
            size = engine.BackEnd.IsSingle ? 8 : 16,
            vector = 8.0 * Math.Max(1, parameters.Count);
        int triangles = mesh.Degree == 1 && parameters.Any(parameter => parameter.IsThomsen()) ? 2 : 1,
            matrices = 1 + (triangles * (work.Sums + (work.Repeats ? 1 : 0)));

        // What lies between the model and the matrices: for all the problems, and for each.
        double points = ElementForm.PointCount * elements;
        var (tables, chain) =
            mesh.Degree == 1
                ? (24 * slots * elements, vector * elements * (1 << mesh.Rank))
                : (
                    TableBytes + (400 * points) + (400 * nodes),
                    8
                        * (
                            (points * ((3 * BackusProperties.Count) + (2 * MostTerms)))
                            + (2 * BackusProperties.Count * (nodes + points))
                        )
                );
        Survey survey = engine.Survey;
        double receivers = survey.Shots.Max(shot => Math.Max(shot.Receivers.Length, shot.Sources.Length)),
            stations = Math.Min(survey.Shots.Length, MostShots) * receivers,
            taps =
                24
                * Math.Pow(12, mesh.Rank)
                * survey.Shots.DistinctBy(shot => shot.Receivers).Sum(shot => (double)shot.Receivers.Length);
        double analysis = (12 * rows) + (elements * (24 + (12 * slots))) + (24 * unknowns) + (96 << bisection.Depth),
            model = nodes * (128 + (2 * vector));
        return new(
            Shared: (long)(
                analysis
                + model
                + tables
                + taps
                + (32.0 * survey.TraceCount)
                + (8 * ProgramMemory.ScratchLength((long)unknowns))
            ),
            Factors: engine.Terms * (long)(size * (factors + updates.Sum())),
            Sums: engine.Terms
                * (long)(
                    (8 * matrices * elements * slots * (slots + 1))
                    + chain
                    + (vector * nodes)
                    + (8 * unknowns)
                    + 200_000
                ),
            Batch: engine.Terms
                * (long)(
                    (((16 * (1 + work.Wavefields)) + size) * unknowns)
                    + (size * carries.Sum())
                    + (16 * (stations + receivers))
                )
        );
    }

    /// <summary>Returns the plan for some work. Over the budget, it throws.</summary>
    public static DevicePlan For(FrequencyEngine engine, IScheme scheme, Workload work)
    {
        var (shared, factors, sums, shot) = MemoryNeed.Within(engine, scheme, work);
        IReadOnlyList<ShotRange> parts = engine.Work.Parts;
        int allShots = Math.Max(
                1,
                Batches.EvenSize(parts.Select(part => part.Count).DefaultIfEmpty().Max(), MostShots)
            ),
            // A frequency whose shots are divided between ranks is solved apart, as is each mesh of finite elements.
            meshes = scheme.Largest?.Degree > 1
                ? parts.Count
                : parts.DistinctBy(part => (part.First, part.End)).Count(),
            together = scheme.Largest?.Degree > 1 ? 1 : Math.Max(1, parts.Count);
        long Taken(int frequencies, int shots) => frequencies * (factors + sums + (shots * shot));
        long whole = (meshes * shared) + Taken(parts.Count, allShots);
        if (whole <= engine.MemoryBudget)
            return new(together, allShots, KeepsMeshes: true, whole);

        // Work that is repeated on one model keeps all its factors if it can, and takes fewer shots at a time.
        long room = engine.MemoryBudget - shared;
        bool keepsFactors = work.Repeats && Taken(together, Math.Min(LeastShots, allShots)) <= room;
        int frequencies = keepsFactors
                ? together
                : Batches.EvenSize(together, (int)Math.Clamp(room / Taken(1, allShots), 1, together)),
            shots = Batches.EvenSize(
                allShots,
                (int)Math.Clamp(((room / frequencies) - factors - sums) / shot, 1, allShots)
            );
        return new(frequencies, shots, KeepsMeshes: meshes == 1, shared + Taken(frequencies, shots));
    }
}
