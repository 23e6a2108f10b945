using Fwi.Experiments;
using Fwi.IO;

namespace Fwi.Benchmarks;

/// <summary>A whole marine line that is drawn from a seed, and written as a job for the automatic plan.</summary>
internal sealed class DrawnSurvey
{
    public const string JobFile = "job.toml",
        TruthFile = "true.npy",
        StartFile = "start.npy",
        AboutFile = "about.txt";

    private static readonly TimeAxis Time = new(500, 0.008);

    private readonly SurveyKind _kind;
    private readonly Grid _grid;
    private readonly Geology _geology;
    private readonly Acquisition _acquisition;
    private readonly AirGun _gun;
    private readonly SectionModels _models;
    private readonly CrewFaults _faults;

    public DrawnSurvey(int seed)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(seed);
        var dice = new Dice(seed, "grid");
        _kind = SurveyKind.Of(seed);
        _grid = new Grid(dice.Whole(45, 55), dice.Whole(130, _kind.HasPointSources ? 145 : 170), spacing: 40);
        _geology = new Geology(seed, _kind, _grid);
        _acquisition = Acquisition.Draw(seed, _kind, _grid, _geology);
        _gun = new AirGun(seed);
        _models = SectionModels.Draw(seed, _kind, _grid, _geology);
        _faults = new CrewFaults(seed, _kind.FaultStrength, Survey);
    }

    private Survey Survey => _acquisition.Survey;

    private string Description =>
        $"{(_kind.HasPointSources ? "3D" : "2D")}, {_acquisition.Description}, from {_gun.LowCut:0.0} Hz; "
        + $"{_geology.Description}; {_models.Description}{(_kind.HasPicks ? ", picks" : "")}; {_faults.Description}";

    /// <summary>Writes a new folder. It gets its name last, so an interrupted run leaves no partial survey.</summary>
    public void Write(string folder)
    {
        string draft = Directory.CreateDirectory($"{folder}.partial").FullName;
        FineModelling modelling = _kind.HasPointSources ? FineModelling.PointSources : FineModelling.LineSources;
        TimeData data = modelling.Record(_geology, _grid, Survey, Time, _gun.Wavelet);
        _faults.Apply(data);
        new TraceWriter().Write(Path.Combine(draft, "line.sgy"), data.Records);
        FieldFile.Write(Path.Combine(draft, TruthFile), _models.Truth);
        FieldFile.Write(Path.Combine(draft, StartFile), _models.Start);
        if (_kind.HasPicks)
            FirstBreakFile.Write(Path.Combine(draft, "picks.csv"), Picks());
        string[] tables =
        [
            $"[grid]\nnz = {_grid.Z.Count}\nnx = {_grid.X.Count}\nspacing = {_grid.X.Spacing:0.0}",
            $"[model]\nvp = \"{StartFile}\"",
            "[physics]\nfree_surface = true",
            $"[data]\nfile = \"line.sgy\"{(_kind.HasPicks ? "\npicks = \"picks.csv\"" : "")}",
        ];
        File.WriteAllText(Path.Combine(draft, JobFile), string.Join("\n\n", tables) + "\n");
        File.WriteAllText(Path.Combine(draft, AboutFile), Description + "\n");
        Directory.Move(draft, folder);
    }

    // Picks are made on the recorded traces, so they share the trigger errors.
    private FirstBreaks Picks()
    {
        Field vp = SectionModels.Averaged(Resampling.TwiceAsFine(_grid), (x, z) => _geology.At(x, z).Vp);
        return new FirstBreaks(
            ModelledPicks
                .In(vp, Survey)
                .Picks.Select(pick => pick with { Time = pick.Time + _faults.TriggerErrors[pick.Shot - 1] })
                .Where(pick => pick.Time > 0)
        );
    }
}
