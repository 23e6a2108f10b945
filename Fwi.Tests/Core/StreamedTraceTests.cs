namespace Fwi.Tests;

public class StreamedTraceTests : ToolTests
{
    // The sea line, sampled so finely that it fills two batches.
    private static TimeData Fine { get; } =
        TimeData.FromRecords(
            SeaLine.Data.Survey,
            SeaLine.Data.Records,
            new TimeAxis(21_000, SeaLine.Data.Time.End / 21_000)
        );

    [SeededProperty(2)]
    public void BatchesGiveTheGradientAndTheFactsOfTheWholeTraces(Seed seed)
    {
        Survey survey = Fine.Survey;
        int largest = 0;
        var streamed = new StreamedTraces(survey, Fine.Time, shots =>
        {
            largest = Math.Max(largest, shots.Count);
            return Fine.SelectShots(shots);
        });
        var fit = new DataFit
        {
            Damping = 6,
            TraceWeights = seed.Random().Values(survey.TraceCount, 0.5, 2),
            SourceEstimation = SourceEstimation.AllShots,
            Operators =
            [
                new EarlyArrivals(survey.Distances().Select(distance => distance / 1600), 0.1, 0.4),
                new HeldOutTraces(survey, 0.1),
            ],
        };
        double[] Gradient(SeismicData data)
        {
            using var objective = new WaveformObjective(SeaLine.Engine([6, 9]), data, SeaLine.Start, null, fit);
            double[] gradient = new double[objective.Size];
            objective.Evaluate(SeaLine.Start.Vp.Values, gradient);
            return gradient;
        }

        Assert.Equal(Gradient(Fine), Gradient(streamed));
        Assert.Equal(Fine.AsFact(""), streamed.AsFact(""));
        Assert.Equal(survey.Shots.Length / 2, largest);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AJobOfManySamplesIsResampledAndGivesWhatItsCoarseTwinGives()
    {
        const string Text =
            "[grid]\nnz = 22\nnx = 64\nspacing = 25.0\n[model]\nvp = \"start.npy\"\n[physics]\nfree_surface = true\n"
            + "[data]\nfile = \"line.sgy\"\n[inversion]\niterations = 4\n";
        FieldFile.Write(PathOf("start.npy"), SeaLine.Start.Vp);
        double Error(TimeData data)
        {
            DataFile.Write(PathOf("line.sgy"), data);
            Succeeds("invert", Write("job.toml", Text), "--overwrite");
            return SeaLine.Error(FieldFile.Read(PathOf("out/vp.npy"), SeaLine.Grid));
        }

        Assert.Equal(Error(SeaLine.Data), Error(Fine), 0.05);
        Assert.Contains("resample = 0.01", File.ReadAllText(PathOf("out/as-run.toml")), StringComparison.Ordinal);
        Succeeds("invert", PathOf("out/as-run.toml"));
        Assert.Equal(File.ReadAllBytes(PathOf("out/vp.npy")), File.ReadAllBytes(PathOf("out/rerun/vp.npy")));
    }

    [Fact]
    public void TheStoredJobKeepsItsChannelsAndResamples()
    {
        Use("job-1-channels");
        DataFile.Write(PathOf("line.sgy"), SeaLine.Data);
        SeismicData read = Jobs.Job.Open(PathOf("job.toml")).ReadInversion().Observed;
        Assert.Equal([50, 170, 290, 410, 530, 650, 770], read.Survey.Shots[0].Receivers.Select(at => at.X));
        Assert.Equal(0.016, read.SampleTimes?.Interval);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void APlanAndAVerdictTestASampleAndTheStagesInvertEveryShot()
    {
        var streamed = new StreamedTraces(Fine.Survey, Fine.Time, Fine.SelectShots);
        var analysis = new Planning.SurveyAnalysis(streamed, SeaLine.Start);
        var options = new Planning.PlanOptions
        {
            Groups =
            [
                [5, 6],
                [8, 10],
            ],
            Adjust = (_, stage) => stage with { Iterations = 6 },
        };
        Inversion inversion = new Planning.AutomaticPlan(SeaLine.Engine([5, 6, 8, 10]), analysis, options).Inversion;
        InversionResult result = inversion.Run(SeaLine.Start);
        var trust = Trust.Assess(inversion, SeaLine.Start, result);
        Assert.Equal(2 * 8, result.Stages[0].EstimatedSources.Count);
        Assert.Equal(4, trust.Measures!.After.Observed.Survey.Shots.Length);
        Assert.Contains(trust.Findings, finding =>
            finding.Reason.Contains("4 evenly spread shots among the 8", StringComparison.Ordinal)
        );
        Below(0.8, SeaLine.Error(result.Model.Vp));
    }

    [Fact]
    public void ATimeJobReadsOnlyTheShotsOfItsStage()
    {
        DataFile.Write(PathOf("line.sgy"), Fine);
        Write(
            "job.toml",
            "[grid]\nnz = 22\nnx = 64\nspacing = 25.0\n[model]\nvp = 1800\n[data]\nfile = \"line.sgy\"\n"
                + "[physics]\ndomain = \"time\"\nwavelet = { ricker = 5 }\n[[stage]]\nshots = { every = 4 }\n"
        );
        Job job = Jobs.Job.Open(Job);
        JobRun run = job.Load(default);
        Assert.IsType<StreamedTraces>(run.Inversion.Observed);
        StagePlan plan = Assert.Single(run.Inversion.Plan(job.Model).Stages);
        Assert.Equal(Fine.SelectShots([0, 4]).Storage.Select(value => (double)(float)value), plan.Data().Storage);
    }
}
