using Fwi.IO;
using Fwi.Planning;

namespace Fwi.Jobs;

/// <summary>Analyses an automatic job's data, and first makes what its starting model lacks.</summary>
internal static class JobAnalysis
{
    /// <summary>
    /// Returns the job with its starting model, the analysis, and the choice of any vs that was built.
    /// </summary>
    public static (Job Job, SurveyAnalysis Analysis, Choice? Start) Of(
        Job job,
        SeismicData observed,
        IProgress<double> progress,
        CancellationToken cancellation
    )
    {
        Physics physics = job.Engine.Physics;
        if (physics != Physics.Elastic)
        {
            (job, SurveyAnalysis analysis) = WithPicks(job, physics, observed, progress, cancellation);
            return (job, analysis, null);
        }

        // A tomography could bring vp under a vs that the user gave, so it serves only where vs is built after it.
        ShearStart? built = null;
        if (job.BuildsShear)
        {
            job = job.Site.HasPicks ? WithPicks(job, Physics.Acoustic, observed, progress, cancellation).Job : job;
            built = new(job.Engine, observed, job.LacksModel ? null : job.Start, cancellation);
            job = job.StartingFrom(built);
        }

        return (job, SurveyAnalysis.For(physics, observed, job.Start, cancellation), built?.Choice);
    }

    // A resumed run takes the tomography that it wrote, since other ranks or processors would round it differently.
    private static (Job Job, SurveyAnalysis Analysis) WithPicks(
        Job job,
        Physics physics,
        SeismicData observed,
        IProgress<double> progress,
        CancellationToken cancellation
    )
    {
        if (job is { Resumed: not null, Site.HasPicks: true } && File.Exists(job.TomographyPath))
            job = job.StartingFrom(FieldFile.Read(job.TomographyPath, job.Start.Grid));
        var analysis = SurveyAnalysis.For(physics, observed, job.Start, cancellation);
        // A resumed run that kept its starting model keeps it again, whatever the rules are now.
        bool wasKept =
            job.Root["model"] is not null
            && job.Resumed?.Contains(Fact.OfValues("the starting vp", job.Start.Vp.Values)) == true;
        if (!job.Site.HasPicks || job.HasTomography || wasKept)
            return (job, analysis);
        var share = new JobMonitor.Relay<double>(done => progress.Report(0.2 * done));

        analysis =
            job.Root["model"] is null || analysis.IsOnLand(job.Engine)
                ? analysis.WithTomography(job.Tomography(), share, cancellation)
                : analysis.WithPicks(job.Tomography(), share, cancellation);
        bool isNew = analysis.Start != job.Start || job.Root["model"] is null;
        return (isNew ? job.StartingFrom(analysis.Start.Vp) : job, analysis);
    }
}
