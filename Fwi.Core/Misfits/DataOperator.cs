namespace Fwi;

/// <summary>
/// One step of data conditioning. List any number in <see cref="DataFit.Operators"/>, and they act in that order, with
/// either engine.
/// </summary>
/// <remarks>
/// With operators the misfit compares s W G d with W E(o), for modelled data d, observed data o and a source s. An
/// operator may add to any of three parts: the editing E, the weighting W, and the response G of the equipment. W and G
/// are linear and fixed for a stage, so gradients and Hessians stay exact.
/// </remarks>
public abstract class DataOperator
{
    /// <summary>Its name and settings. A run resumes only if this is unchanged.</summary>
    public abstract string Description { get; }

    /// <summary>The recordings after editing. It must not change the ones that it is given.</summary>
    public virtual SeismicData Edit(DataContext recorded) =>
        (recorded ?? throw new ArgumentNullException(nameof(recorded))).Data;

    /// <summary>What it does to modelled and observed traces alike, given the edited recordings.</summary>
    public virtual TraceOperator? Weighting(DataContext recorded) => null;

    /// <summary>What it does to the modelled traces alone, so that they match what the equipment recorded.</summary>
    /// <param name="observed">The weighted observed data, in the engine's layout.</param>
    /// <param name="modelled">Gives the weighted data of the model from which the stage starts.</param>
    public virtual TraceOperator? Response(DataContext observed, Func<SeismicData> modelled) => null;

    /// <summary>Returns this operator for some traces. Override it only if it stores values for each trace.</summary>
    public virtual DataOperator SelectTraces(IReadOnlyList<int> traces) => this;

    /// <summary>The result of <see cref="Edit"/>, if the operator keeps it for later. It must not be changed.</summary>
    internal virtual SeismicData? RememberedEdit(DataContext recorded) => null;
}

/// <summary>The data that a <see cref="DataOperator"/> is to work on.</summary>
/// <param name="Data">Traces or spectra. On a cluster they may be one rank's share.</param>
/// <param name="Frequencies">The frequencies at which they will be compared, or none if that is in time.</param>
/// <param name="Fit">The rest of the comparison.</param>
public sealed record DataContext(SeismicData Data, IReadOnlyList<double> Frequencies, DataFit Fit)
{
    /// <summary>Returns the data as traces, or throws with the name of the operator that needs them.</summary>
    internal TimeData Traces(string needer) =>
        Data as TimeData ?? throw new ArgumentException($"{needer} needs the data as traces in time, not as spectra.");

    /// <summary>The same, for an operator that holds so many first arrivals.</summary>
    internal TimeData Traces(string needer, int arrivals) =>
        Data.Survey.Whole.TraceCount == arrivals
            ? Traces(needer)
            : throw new ArgumentException(
                $"There are {arrivals} first arrivals for {Data.Survey.Whole.TraceCount} traces."
            );
}
