namespace Fwi.Tests;

/// <summary>Jobs from C#, and the keys and commands of the open core.</summary>
public class OpenJobTests : ToolTests
{
    private const string Small = """
        grid = { nz = 16, nx = 25, spacing = { z = 20.0, x = 25.0 }, origin = { x = 1000.0 } }
        model = { vp = 2000 }
        true_model = { vp = "true.npy" }
        survey = { sources = "sources.csv", receivers = "receivers.csv" }
        data = { file = "made.npy" }

        """;

    private const string InFrequency = "physics = { frequencies = [6, 12] }\n";
    private const string InTime =
        "physics = { domain = \"time\", dt = 0.008, samples = 80, wavelet = { ricker = 7 } }\n";

    [Theory]
    [InlineData("least_decrease = 0.2")]
    [InlineData("parameterization = \"slowness\"")]
    [InlineData("parameterization = \"slowness-squared\"")]
    [InlineData("parameterization = \"log-velocity\"")]
    [InlineData("parameterization = { b_splines = { along = 75, across = 50 } }")]
    [InlineData("encoding = { shots = 2, redraw = 2, seed = 5 }")]
    [Trait("Category", "Slow")]
    public void AKeyChangesTheRunAndTheJobAsRunRepeatsIt(string key)
    {
        Write("job.toml", $"{Small}{InFrequency}[inversion]\niterations = 6\n");
        JobModelling.Run(Job);
        Field plain = new JobInversion().Run(Jobs.Job.Open(Job)).Model.Vp;
        Edit("iterations = 6", $"iterations = 6\n{key}");
        Job job = Jobs.Job.Open(Job, new JobOptions { Overwrite = true });
        Field changed = new JobInversion().Run(job).Model.Vp;
        Below(0.8 * job.Model.Vp.RmsDifference(job.TrueModel!.Vp), changed.RmsDifference(job.TrueModel.Vp));
        Assert.NotEqual(plain.Max, changed.Max);
        Assert.Equal(changed.Values, new JobInversion().Run(Jobs.Job.Open(PathOf("out/as-run.toml"))).Model.Vp.Values);
        Assert.True(JobCheck.Run(job));
    }

    [Fact]
    public void TheStencilIsAKeyThatACheckpointHoldsTo()
    {
        Write("job.toml", Small + InFrequency.Replace(" }", ", stencil = \"adaptive\" }", StringComparison.Ordinal));
        Assert.Equal(StencilWeights.Adaptive, ((FrequencyEngine)Jobs.Job.Open(Job).Engine).Stencil);
        Succeeds("model", Job);
        Succeeds("check", Job);
        Succeeds("invert", Job);
        Edit("adaptive", "fixed");
        IsRefused(["invert", Job, "--resume"], "stencil was adaptive");
    }

    [Theory]
    [InlineData(InFrequency, "epsilon = 0.2, delta = 0.1, tilt = -25", "epsilon", "epsilon = 0.15")]
    [InlineData(InFrequency, "q = 30", "q", "q = 20")]
    [InlineData(InTime, "q = 30, epsilon = 0.1", "q", "q = 20")]
    [Trait("Category", "Slow")]
    public void AnisotropyAndAttenuationAreModelledCheckedInvertedAndReported(
        string physics,
        string rock,
        string unknown,
        string truth
    )
    {
        Write("job.toml", $"{Small}{physics}inversion = {{ iterations = 4, parameters = [\"{unknown}\"] }}\n");
        Edit("vp = 2000", $"vp = 2000, {rock}");
        Edit("vp = \"true.npy\"", truth);
        Edit("physics = {", "physics = { reference_frequency = 9,");
        Succeeds("model", Job);
        Succeeds("check", Job);
        Succeeds("invert", Job);
        Job job = Jobs.Job.Open(Job);
        Parameter parameter = ParameterNames.Named(unknown);
        Field exact = job.TrueModel![parameter];
        Below(
            0.9 * job.Model[parameter].RmsDifference(exact),
            FieldFile.Read(PathOf($"out/{unknown}.npy"), exact.Grid).RmsDifference(exact)
        );
        Assert.Equal(
            rock.Contains(',', StringComparison.Ordinal),
            File.ReadAllText(PathOf("out/report.html")).Contains("Held as given", StringComparison.Ordinal)
        );
        Edit("reference_frequency = 9", "reference_frequency = 8");
        IsRefused(["invert", Job, "--resume"], "reference_frequency");
    }

    [Fact]
    public void ATiltThatLooksLikeRadiansNeedsItsUnit()
    {
        Write("job.toml", Small + InFrequency);
        Edit("vp = 2000", "vp = 2000, epsilon = 0.1, tilt = -0.5");
        IsRefused(["check", Job], "looks like radians");
        Edit("tilt = -0.5", "tilt = { value = -0.5, units = \"radians\" }");
        Assert.Equal(-90 / Math.PI, Jobs.Job.Open(Job).Model.Tilt!.Min, 1e-12);
    }

    [Fact]
    public void AProgramAdjustsEveryStageAndWatchesIt()
    {
        Write("job.toml", $"{Small}{InFrequency}");
        JobModelling.Run(Job);
        using var told = new StringWriter();
        var options = new JobOptions
        {
            Adjust = stage => stage with { Iterations = 2 },
            Monitor = new JobMonitor(told, TextWriter.Null),
        };
        int calls = 0;
        new JobInversion { Observer = _ => calls++ }.Run(Jobs.Job.Open(Job, options));
        Assert.Equal(6, calls);
        Assert.Contains("Verdict: ", told.ToString(), StringComparison.Ordinal);
        Assert.Contains("A program adjusted", File.ReadAllText(PathOf("out/as-run.toml")), StringComparison.Ordinal);
    }

    [Fact]
    public void AMisfitThatIsUndefinedForSilenceStillInvertsWithAWarning()
    {
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        Grid grid = SeaLine.Start.Grid;
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp);
        Write(
            "job.toml",
            Invariant($"grid = {{ nz = {grid.Z.Count}, nx = {grid.X.Count}, spacing = {grid.Z.Spacing} }}\n")
                + "model.vp = 'start.npy'\nphysics.free_surface = true\n"
                + "data.file = 'line.sgy'\ninversion.iterations = 2"
        );
        var options = new JobOptions
        {
            Adjust = stage => stage with { Fit = stage.Fit! with { Misfit = new Normalised() } },
        };
        InversionResult result = new JobInversion().Run(Jobs.Job.Open(Job, options));
        Assert.All(result.Stages, stage => Below(stage.Misfits[0], stage.Misfits[^1]));
        Assert.Contains(result.Warnings, warning => warning.Contains("not finite", StringComparison.Ordinal));
    }

    [Fact]
    public void WavefieldsAreWrittenAndDrawn()
    {
        Write("job.toml", $"{Small}{InFrequency}");
        Succeeds("wavefield", Job, "--shot", "2", "--at", "7.5", "--model", PathOf("true.npy"));
        Job job = Jobs.Job.Open(Job);
        Snapshot? expected = null;
        ((IWavefieldEngine)job.Engine).Watch(job.TrueModel!, 1, [7.5], snapshot => expected = snapshot);
        using (FileStream file = File.OpenRead(PathOf("out/wavefield/shot2-7.5Hz.npy")))
        {
            NumericArray array = NpyFormat.Read(file, file.Length, "wavefield");
            Assert.True(array is { IsComplex: true, Shape: [16, 25] });
            Assert.Equal(
                expected!.Imaginary![3, 5],
                array.InOrder(firstAxisFastest: true)[(2 * job.Model.Grid.IndexOf(3, 5)) + 1]
            );
        }

        Assert.True(File.Exists(PathOf("out/wavefield/shot2-7.5Hz.png")));
        IsRefused(["wavefield", Job], "already holds results");
        IsRefused(["wavefield", Job, "--shot", "99"], "no shot 99");
        IsRefused(["wavefield", Job, "--at", "500", "--overwrite"], "points per wavelength");

        Write("job.toml", $"{Small}{InTime}");
        Assert.Contains("at 6 times", Succeeds("wavefield", Job, "--overwrite"), StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(PathOf("out/wavefield"), "*Hz*"));
        IsRefused(["wavefield", Job, "--at", "300", "--overwrite"], "no snapshot at 300 s");
    }

    [Fact]
    public void TheImageCommandAddsALeastSquaresImage()
    {
        Write("job.toml", $"{Small}{InTime}");
        Succeeds("model", Job);
        Assert.Contains(
            "Least-squares migration leaves",
            Succeeds("image", Job, "--least-squares", "4"),
            StringComparison.Ordinal
        );
        Job job = Jobs.Job.Open(Job);
        Field change = job.TrueModel!.Vp.Map(vp => vp - 2000);
        Below(
            0.8,
            RelativeError(
                FieldFile.Read(PathOf("out/image/start/least-squares.npy"), change.Grid).Values,
                change.Values
            )
        );
    }

    // |o|^2 (1 - the cosine between m and o), which is 0 / 0 where m is zero.
    private sealed class Normalised : IMisfit
    {
        public double Evaluate(Gather gather, ReadOnlySpan<double> m, ReadOnlySpan<double> o, Span<double> source)
        {
            double ratio = Math.Sqrt(Dot(o, o) / Dot(m, m)),
                share = Dot(m, o) / Dot(m, m);
            for (int i = 0; i < m.Length; i++)
                source[i] = ratio * ((share * m[i]) - o[i]);
            return Dot(o, o) - (ratio * Dot(m, o));
        }
    }
}
