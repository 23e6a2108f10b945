using System.Text.Json.Nodes;

namespace Fwi.Tests;

public class Toy2dacTests : ToolTests
{
    // TOY2DAC's own data come from the fixed stencil.
    private static FrequencyEngine Toy2dacEngine =>
        new(Crosswell.Grid, Crosswell.Survey, [6, 14]) { PmlCells = 10, Stencil = StencilWeights.Fixed };

    [Fact]
    public void AnImportedRunHasTheSameSettingsAndInverts()
    {
        WriteRun(PathOf(""));
        string text = Succeeds("import-toy2dac", PathOf(""));
        Assert.All((string[])["PML's amplitude", "Tikhonov", "model's update", "bounds' tolerance"], loss =>
            Assert.Contains(loss, text, StringComparison.Ordinal)
        );
        Assert.DoesNotContain("TTI", text, StringComparison.Ordinal);
        IsRefused(["import-toy2dac", PathOf("")], "--overwrite");

        var job = new Job(PathOf("fwi/job.toml"), new JobOptions(), Assert.Fail);
        Stage stage = Assert.Single(job.Stages);
        Assert.Equal(
            (Crosswell.Grid, 10, 8, 1e-2),
            (
                job.Engine.Grid,
                job.Engine.PmlCells,
                Assert.IsType<Lbfgs>(stage.Optimizer).History,
                stage.Illumination!.Damping
            )
        );
        Assert.Equal(
            Crosswell.Survey.Shots.Select(shot => shot.Source),
            job.Engine.Survey.Shots.Select(shot => shot.Source)
        );
        Assert.Equal([new(Parameter.Vp, 1500, 3000), new(Parameter.Density, 900, 2500)], stage.Unknowns!);
        Assert.Equal([1, 1, 1, 0], stage.Frozen!.Profile(0)[..4]);
        Assert.Equal(
            1 + (Crosswell.Survey.Shots[0].Source.OffsetTo(Crosswell.Survey.Shots[0].Receivers[0]) / 1000),
            stage.Fit!.TraceWeights![0],
            1e-12
        );

        Succeeds("invert", PathOf("fwi/job.toml"));
        JsonArray misfits = JsonNode.Parse(File.ReadAllText(PathOf("fwi/out/summary.json")))!["stages"]![0]![
            "misfits"
        ]!.AsArray();
        Below(0.02 * (double)misfits[0]!, (double)misfits[^1]!);
        Below(
            0.6 * Crosswell.Start.Vp.RmsDifference(Crosswell.Truth.Vp),
            FieldFile.Read(PathOf("fwi/out/vp.npy"), Crosswell.Grid).RmsDifference(Crosswell.Truth.Vp)
        );
    }

    [Fact]
    public void WithoutHicksPointsMoveToNodesBelowAFreeSurface()
    {
        WriteRun(PathOf(""));
        Write("fdfd_input", "26 31\n20\nvp0 qp rho\n90 10\n0\n1\n0 0\n0\n");
        Write("acqui", "6 105 0 0 0\n55 212 0 0 1\n");
        Shot shot = Assert.Single(new Toy2dacProject(PathOf("")).ReadSurvey().Survey.Shots);
        Assert.Equal((new Position(100, 20), new Position(220, 60)), (shot.Source, shot.Receivers[0]));
    }

    [Fact]
    public void HalvesAreRoundedAwayFromZeroAndTheSeaFloorToItsNearestRow()
    {
        WriteRun(PathOf(""));
        Write("floor", TestFiles.Bytes(Enumerable.Repeat(88.0, 31)));
        Succeeds("import-toy2dac", PathOf(""));

        // Four rows of sea and one of the dead zone.
        Assert.Equal(5, Imported().Stages[0].Frozen!.Profile(0).Sum());
        Write("fdfd_input", "26 31\n20\nvp0 qp rho\n90 10\n0\n0\n0 0\n0\n");
        Write("acqui", "10 50 0 0 0\n50 90 0 0 1\n");
        Shot shot = Assert.Single(new Toy2dacProject(PathOf("")).ReadSurvey().Survey.Shots);
        Assert.Equal((new Position(60, 20), new Position(100, 60)), (shot.Source, shot.Receivers[0]));
    }

    [Fact]
    public void TheLeadingFrequenciesOfALongerDataFileAreTaken()
    {
        WriteRun(PathOf(""));
        Write("freq_management", "1\n6.\n");
        Assert.Contains(
            "holds 2 frequencies, and the run lists 1",
            Succeeds("import-toy2dac", PathOf("")),
            StringComparison.Ordinal
        );
        SeismicData expected = Toy2dacEngine.Simulate(
            Crosswell.Truth.With(Parameter.Q, Field.Constant(Crosswell.Grid, 1000))
        );
        Below(
            1e-6,
            RelativeError(
                DataFile.ReadSpectra(PathOf("fwi/observed.npy"), Crosswell.Survey, [6]).Values,
                expected.Values[..(2 * Crosswell.Survey.TraceCount)]
            )
        );
    }

    [Fact]
    public void AStrongerSourceLeavesTheModelAsItIs()
    {
        WriteRun(PathOf(""));
        SeismicData data = Toy2dacEngine.Simulate(
            Crosswell.Start.With(Parameter.Q, Field.Constant(Crosswell.Grid, 1000))
        );
        Write(
            "obs",
            TestFiles.Bytes(
                data.Values.ToArray().Select((value, i) => -value * (2 * i < data.Values.Length ? 1.01 : 1.24))
            )
        );
        Succeeds("import-toy2dac", PathOf(""));
        Succeeds("invert", PathOf("fwi/job.toml"));
        Below(0.5, FieldFile.Read(PathOf("fwi/out/vp.npy"), Crosswell.Grid).RmsDifference(Crosswell.Start.Vp));
    }

    [Fact]
    public void AnImpedancesBoundsAreNotGivenToTheDensity()
    {
        WriteRun(PathOf(""));
        Write(
            "fwi_input",
            "obs\n2\n2 1 2\n4\nfloor\n0.\n6\n1e-9\n0\n15\n8\n5\n1e-2\n"
                + "0\n0. 0.\n1. 1.\n0.\n1\n3000. 1.2e7\n1500. 1e6\n0.\nweights\n1 1000.\n"
        );
        Assert.Contains(
            "the bounds on its impedance",
            Succeeds("import-toy2dac", PathOf("")),
            StringComparison.Ordinal
        );
        Stage stage = Imported().Stages[0];
        Assert.Equal([new(Parameter.Vp, 1500, 3000), new(Parameter.Density)], stage.Unknowns!);
        Assert.Equal(SourceEstimation.EachShot, stage.Fit!.SourceEstimation);
    }

    [Fact]
    public void TheRarerSettingsAreUnderstood()
    {
        WriteRun(PathOf(""));
        Write(
            "fwi_input",
            "obs\n1\n1 10\n3\nfloor\n0.\n6\n1e-9\n0\n15\n8\n5\n1e-2\n"
                + "0\n-1.\n1. 1.\n0.\n0\n3000.\n1500.\n0.\nweights\n1 1000.\n"
        );
        Write("fdfd_input", "26 31\n20\nvp0 qp rho\n90 10\n1\n0\n0 0\n2.\n");
        Write("acqui", File.ReadAllText(PathOf("acqui")).Replace("0. 0. 1\n", "0.25 0. 1\n", StringComparison.Ordinal));
        string text = Succeeds("import-toy2dac", PathOf(""));
        Assert.Matches("log vp[\\s\\S]*smoothing of the gradient", text);
        Assert.DoesNotMatch("epsilon|Tikhonov|time shift", text);
        Stage stage = Imported().Stages[0];
        Assert.Equal(
            (Parameter.Vp, SourceEstimation.AllShots),
            (Assert.Single(stage.Unknowns!).Parameter, stage.Fit!.SourceEstimation)
        );
        Assert.All(stage.Fit.TraceWeights!, weight => Assert.Equal(Math.Exp(0.5), weight));
    }

    [Fact]
    public void AnAnisotropicRunKeepsItsModelsItsUnknownsAndItsStencil()
    {
        WriteRun(PathOf(""));
        Write("toy2dac_input", "1\n2\nacqui\n");
        IsRefused(["import-toy2dac", PathOf("")], "fdfd_input ends before");
        Write("fdfd_input", "26 31\n20\nvp0 qp rho eps del theta\n90 10\n1\n0\n0 0\n0\n");
        Write(
            "fwi_input",
            "obs\n1\n3 1 4 6\n0\nfloor\n0.\n6\n1e-9\n0\n2\n8\n5\n1e-2\n0\n"
                + "0.\n1. 1.\n0.\n1\n3000 0.3 0.5\n1500 0 0\n0.\nweights\n1 1000.\n"
        );
        void Constant(string name, double value) =>
            Write(name, TestFiles.Bytes(Enumerable.Repeat(value, Crosswell.Grid.Size)));
        Constant("eps", 0.125);
        Constant("del", 0.0625);
        Constant("theta", 30);
        IsRefused(["import-toy2dac", PathOf("")], "looks like degrees");
        Constant("theta", 0.25);
        Succeeds("import-toy2dac", PathOf(""));

        Job job = Imported();
        Assert.Equal(
            (0.125, 0.0625, -45 / Math.PI),
            (job.Model.Epsilon!.Max, job.Model.Delta!.Max, job.Model.Tilt!.Max)
        );
        Assert.Equal(StencilWeights.Fixed, ((FrequencyEngine)job.Engine).Stencil);
        Assert.Equal(
            [new(Parameter.Vp, 1500, 3000), new(Parameter.Epsilon, 0, 0.3), new(Parameter.Tilt, -90 / Math.PI, 0)],
            job.Stages[0].Unknowns!
        );
        Succeeds("invert", PathOf("fwi/job.toml"));
        Below(0.125, FieldFile.Read(PathOf("fwi/out/epsilon.npy"), Crosswell.Grid).Mean);
    }

    [Fact]
    public void AFaultyLineIsNamedAndNothingIsWritten()
    {
        WriteRun(PathOf(""));
        Write("freq_management", "2\n6. fourteen\n");
        IsRefused(["import-toy2dac", PathOf("")], "freq_management, line 2", "'fourteen'");
        Assert.False(Directory.Exists(PathOf("fwi")));
    }

    internal static void WriteRun(string folder)
    {
        Field q = Field.Constant(Crosswell.Grid, 1000);
        Text("toy2dac_input", "1 ! invert\n1\nacqui\n");
        Text("fdfd_input", "26 31\n20.d0\n'vp0' qp rho unused\n90. 10.\n1\n0\n0 0\n0.\n");
        Text("freq_management", "2\n6. 14. 99.\n");
        Text(
            "fwi_input",
            "obs\n1\n2 1 2\n0\nfloor\n20.\n6\n1e-9\n1e-4\n15\n8\n5\n1e-2\n0\n"
                + "0.1 0.\n1. 1.\n0. 0.\n1\n3000. 2500.\n1500. 900.\n1.\nweights\n2 1000.\n"
        );
        Text("weights", "1.\n2.\n");
        Text(
            "acqui",
            string.Concat(
                Crosswell.Survey.Shots.SelectMany(shot =>
                    shot.Receivers.Select(r => Invariant($"{r.Z} {r.X} 0. 0. 1\n"))
                        .Prepend(Invariant($"{shot.Source.Z} {shot.Source.X} 0. 0. 0\n"))
                )
            )
        );
        Raw("vp0", Crosswell.Start.Vp.Values.ToArray());
        Raw("qp", q.Values.ToArray());
        Raw("rho", q.Values.ToArray());
        Raw("floor", Enumerable.Repeat(30.0, 31));
        Raw(
            "obs",
            Toy2dacEngine.Simulate(Crosswell.Truth.With(Parameter.Q, q)).Values.ToArray().Select(value => -value)
        );

        void Text(string name, string text) => File.WriteAllText(Path.Combine(folder, name), text);

        void Raw(string name, IEnumerable<double> values) =>
            File.WriteAllBytes(Path.Combine(folder, name), TestFiles.Bytes(values));
    }

    private Job Imported() => new(PathOf("fwi/job.toml"), new JobOptions(), Assert.Fail);
}
