namespace Fwi.Tests;

/// <summary>The keys of an elastic job, and the ways in which files give vs.</summary>
public class ElasticKeyTests : ToolTests
{
    private static readonly Grid Grid = new(12, 20, 10);

    private readonly List<string> _notes = [];

    [Fact]
    public void AShearVelocityMakesTheJobElasticAndIsInvertedBesideVp()
    {
        Job job = Open("vs = 900", "source_type = 'force-z'\nreceiver_type = ['velocity-x', 'velocity-z']");
        Assert.Equal((Physics.Elastic, PointKind.AlongZ), (job.Engine.Physics, job.Engine.Settings.SourceKind));
        Assert.Equal(
            [PointKind.AlongX, PointKind.AlongX, PointKind.AlongZ, PointKind.AlongZ],
            job.Engine.Survey.Shots[0].ReceiverKinds.ToArray()
        );
        Assert.Equal([Parameter.Vp, Parameter.Vs], job.Stages[0].Unknowns!.Select(unknown => unknown.Parameter));
        Assert.Null(Open("vs = 900").Engine.Settings.ReceiverKind);
        Assert.Equal(Physics.Elastic, Open("", physics: "waves = 'elastic'").Engine.Physics);
        Refused<FormatException>(() => Open("vs = 900", physics: "waves = 'acoustic'"), "model.vs", "elastic");
        Refused<FormatException>(() => Open("qs = 50"), "model.qs", "elastic");
    }

    [Theory]
    [InlineData("joint")]
    [InlineData("migration")]
    public void AWorkflowForAcousticWavesIsRefusedByName(string key)
    {
        const string InTime = "domain = 'time'\ndt = 0.004\nsamples = 50\nwavelet = { ricker = 8 }";
        Refused<FormatException>(
            () => _ = Open("vs = 900", physics: $"{InTime}\n[inversion]\n{key} = true", frequencies: "").Stages,
            key,
            "acoustic waves"
        );
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1e-10, 1)]
    [InlineData(-1e-13, 1)]
    [InlineData(10, 1)]
    [InlineData(0.001, 0.001)]
    public void WaterHasNoShearHoweverItsFileMarksIt(double inWater, double unit)
    {
        FieldFile.Write(PathOf("vs.bin"), Field.FromFunction(Grid, at => at.Z < 30 ? inWater : 500 * unit));
        FieldFile.Write(PathOf("qs.npy"), Field.FromFunction(Grid, at => at.Z < 30 ? 0 : 40));
        if (unit != 1)
            Refused<FormatException>(() => Open("vs = 'vs.bin'"), "model.vs", "km/s");
        EarthModel model = Open(
            $"vs = {{ file = 'vs.bin', units = '{(unit == 1 ? "m/s" : "km/s")}' }}\nqs = 'qs.npy'"
        ).Model;
        Assert.Equal([0, 0, 0, 500], model[Parameter.Vs].Profile(0)[..4]);
        Assert.Equal(40, model[Parameter.Qs].Min);
        Assert.Equal(inWater != 0, _notes.Exists(note => note.Contains("in 60 cells", StringComparison.Ordinal)));
        Refused<FormatException>(() => Open("vs = 500\nqs = 'qs.npy'"), "qs is 0");
    }

    private Job Open(string model, string survey = "", string physics = "", string frequencies = "frequencies = [5]")
    {
        Write(
            "job.toml",
            $"grid = {{ nz = 12, nx = 20, spacing = 10 }}\ndata.file = 'd.npy'\n[model]\nvp = 1500\n{model}\n"
                + $"[survey]\nsources = {{ x = 20, z = 50 }}\nreceivers = {{ x = [90, 120], z = 50 }}\n{survey}\n"
                + $"[physics]\n{frequencies}\n{physics}"
        );
        return new Job(Job, new JobOptions(), _notes.Add);
    }
}
