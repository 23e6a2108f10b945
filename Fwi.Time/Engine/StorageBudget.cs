namespace Fwi.Time;

/// <summary>Chooses how a workload keeps its wavefields within the memory budget.</summary>
internal static class StorageBudget
{
    /// <summary>Returns the plan for some work. Without a clock it plans for a single step.</summary>
    public static StoragePlan Plan(TimeEngine engine, Lattice lattice, Clock? clock, Components parts, ShotWork work)
    {
        ShotWindow[] windows = [.. engine.Survey.Shots.Select((_, shot) => engine.Window(lattice, shot))];
        ShotSizes shot = engine.OwnDevice?.SizesOf(lattice, windows, parts) ?? OnHost(engine, lattice, windows, parts);
        long points = engine.Survey.Shots.Max(each => each.Receivers.Length),
            nodes = shot.Nodes,
            state = shot.Forward,
            snapshot = nodes * parts.SnapshotValues;
        int steps = clock?.Steps ?? 1,
            size = engine.DoublePrecision ? sizeof(double) : sizeof(float);
        long recorded = points * (clock?.Recordings ?? 1);
        var plain = new WorkspaceSizes(
            state,
            work.Scatters || work.Returns ? shot.Adjoint : 0,
            recorded,
            work.Returns ? points * steps
                : work.Scatters ? recorded
                : 0,
            work.Scatters ? snapshot : 0,
            work.Returns ? work.Images * nodes * parts.AllSums : 0,
            0,
            0
        );

        // The media and the sums serve every shot. Each shot also has its traces in double precision, a few times over.
        long media = (work.Scatters ? 2 : 1) * size * parts.MediumValues;
        long shared = lattice.Size * (media + (work.Returns ? 8 * work.Images * parts.AllSums : 0));
        long traces = points * ((work.Returns ? 3 * 8 * engine.Time.Samples : 0) + shot.TapBytes);

        bool approximates = engine.Storage is WavefieldStorage.Subsampled or WavefieldStorage.Excitation;
        WavefieldStorage storage = work.IsExact && approximates ? WavefieldStorage.Automatic : engine.Storage;
        bool subsamples =
            !work.IsExact && (approximates || (storage == WavefieldStorage.Automatic && !engine.DoublePrecision));
        int arrivals = storage == WavefieldStorage.Excitation && work.Returns ? engine.Arrivals : 0;

        if (arrivals > 0 && engine.OwnDevice is not null)
            throw new ArgumentException("Excitation storage is for the CPU alone. Let the storage be automatic.");

        // An arrival can be timed only to the nearest snapshot, so snapshots are taken twice as often as the band
        // needs.
        int usual = subsamples ? clock?.Stride ?? 1 : 1,
            stride = arrivals > 0 ? (usual + 1) / 2 : usual,
            all = ((steps - 1) / stride) + 1;
        StoragePlan plan = Holding(work.Returns ? all : 0);
        if (
            work.Returns
            && (storage == WavefieldStorage.Checkpointed || (storage == WavefieldStorage.Automatic && plan.Shots == 0))
        )
        {
            // Longer segments need more snapshots and fewer checkpoints. The total is least when both take the same
            // memory.
            plan = Holding((int)Math.Clamp(Math.Round(Math.Sqrt((double)all * state / snapshot)), 1, all));
        }

        string mend =
            storage is WavefieldStorage.Full or WavefieldStorage.Subsampled && work.Returns
                ? "let the storage be automatic"
                : "use a coarser grid or a smaller aperture";
        return plan.Shots > 0
            ? plan
            : throw new ArgumentException(
                $"One shot on a grid of {engine.Grid} needs "
                    + $"{(clock is null ? "at least " : "")}{Text.Bytes(plan.Bytes)}, "
                    + $"which is over the memory budget of {Text.Bytes(engine.MemoryBudget)}. Raise it, or {mend}."
            );

        StoragePlan Holding(int snapshots)
        {
            var plan = new StoragePlan(steps, stride, snapshots, work.Images > 1);
            WorkspaceSizes sizes = plain with
            {
                Scratch = arrivals > 0 ? snapshot : plain.Scratch,
                Snapshots = arrivals > 0 ? (arrivals + 1) * (nodes + snapshot) : snapshots * snapshot,
                Checkpoints = Math.Max(0, plan.Segments - (work.Images > 1 ? 1 : 2)) * state,
            };
            long each = (size * sizes.Total) + traces;
            int shots = (int)
                Math.Clamp((engine.MemoryBudget - shared) / each, 0, Math.Min(shot.MostAtOnce, windows.Length));
            return plan with
            {
                Arrivals = arrivals,
                Sizes = sizes,
                Shots = shots,
                Bytes = shared + (Math.Max(1, shots) * each),
            };
        }
    }

    // In 3D a receiver has up to 64 lines of taps.
    private static ShotSizes OnHost(TimeEngine engine, Lattice lattice, ShotWindow[] windows, Components parts) =>
        new(
            windows.Max(window => window.Size),
            windows.Max(window => Wavefield<float>.LengthOf(lattice, window, parts, isAdjoint: false)),
            windows.Max(window => Wavefield<float>.LengthOf(lattice, window, parts, isAdjoint: true)),
            parts.Rank == 3 ? 64 * 2 * (engine.VectorBits / 8) : 0,
            engine.Threads
        );
}
