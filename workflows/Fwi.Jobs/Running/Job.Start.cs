using Fwi.Planning;
using Fwi.Tomography;

namespace Fwi.Jobs;

// The starting models that the automatic plan makes, and the keys by which its stages name them.
public sealed partial class Job
{
    /// <summary>The job value that stands for the starting vp.</summary>
    internal JobValue StartKey { get; private set; }

    /// <summary>The job value that stands for the starting vs, in an elastic job that has one.</summary>
    internal JobValue? ShearKey { get; private set; }

    /// <summary>Whether it gives no velocity, and has no picks to make one from.</summary>
    internal bool LacksModel { get; }

    /// <summary>Whether the plan has to build its starting vs, or has.</summary>
    internal bool BuildsShear =>
        IsAutomatic && Engine.Physics == Physics.Elastic && (Root["model"]?.Content as JobTable)?["vs"] is null;

    /// <summary>The file for a tomography that has become the starting model.</summary>
    internal string TomographyPath => Path.Combine(OutputDirectory, "tomography.npy");

    /// <summary>Whether the starting model has become a tomography.</summary>
    internal bool HasTomography { get; private set; }

    internal JobValue? StartKeyOf(Parameter velocity) => velocity == Engine.Physics.Velocity ? StartKey : ShearKey;

    /// <summary>The tomography of its picks from its starting model. What its inversion freezes stays frozen.</summary>
    internal TomographyPlan Tomography()
    {
        FirstBreaks picks = Site.Picks();
        JobTable own = JobTomographyKeys.TableOf(Root) ?? Root.New(),
            keys = own.With(((string[])["frozen", "bounds"]).Select(key => (key, (object?)(own[key] ?? Shared[key]))));
        return JobTomographyKeys.Apply(keys, new TomographyPlan(RaysOf(picks), picks, Start), Start, _fields);
    }

    private TraveltimeEngine RaysOf(FirstBreaks picks) =>
        new(Engine.Grid, picks.Survey)
        {
            Surface = Site.Surface,
            Cluster = Engine.Cluster,
            Threads = Engine.Threads,
            MemoryBudget = Engine.HostMemoryBudget,
        };

    /// <summary>Returns a copy that starts from a tomography, which it names by the file that a run writes.</summary>
    internal Job StartingFrom(Field tomography)
    {
        var job = (Job)MemberwiseClone();
        (job.Start, job.HasTomography) = (Start.With(Parameter.Vp, tomography), true);
        job.GivenModel = Root["model"] is null ? job.Start : GivenModel;
        job.StartKey = KeyOfFile(TomographyPath, Parameter.Vp, tomography);
        return job;
    }

    /// <summary>
    /// Returns a copy that starts from the two velocities that the plan has built, named in the same way.
    /// </summary>
    internal Job StartingFrom(ShearStart built)
    {
        var job = (Job)MemberwiseClone();
        job.Start = Site.Surface?.Fill(built.Model) ?? built.Model;
        job.GivenModel = job.Start;
        job.StartKey = KeyOfFile(BuiltPath(Parameter.Vp), Parameter.Vp, job.Start.Vp);
        job.ShearKey = KeyOfFile(BuiltPath(Parameter.Vs), Parameter.Vs, job.Start[Parameter.Vs]);
        return job;
    }

    /// <summary>The file for a starting velocity that the plan has built.</summary>
    internal string BuiltPath(Parameter velocity) => Path.Combine(OutputDirectory, $"start_{velocity.Key()}.npy");

    private JobValue KeyOfFile(string path, Parameter velocity, Field field)
    {
        string name = velocity == Parameter.Vp ? StartKey.Key : $"model.{velocity.Key()}";
        var key = new JobValue(StartKey.File, StartKey.Line, name, Path.GetFullPath(path));

        // Reading it as a path marks it as one, for the job that is written after the run.
        _ = key.Path;
        _fields.Remember(key, field);
        return key;
    }
}
