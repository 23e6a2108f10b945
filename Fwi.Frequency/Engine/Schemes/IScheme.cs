namespace Fwi.Frequency;

/// <summary>
/// How an engine discretises its waves, for models like one and any change of some parameters. Its sizes and costs are
/// known before anything large is built.
/// </summary>
internal interface IScheme
{
    /// <summary>The length of the illumination to which its meshes add.</summary>
    int IlluminationSize { get; }

    /// <summary>Returns the mesh of one of the engine's frequencies, which is built once.</summary>
    IMesh MeshAt(int frequency);

    /// <summary>The size of the mesh at the highest frequency, or null past the size limit.</summary>
    MeshSize? Largest { get; }

    /// <summary>The parameters by which it is differentiated.</summary>
    IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>
    /// Returns the memory that the processor needs for some work on that mesh, or null past the limit.
    /// </summary>
    MemoryNeed? NeedOnHost(Workload work);

    /// <summary>Says why some work does not fit the memory budget, and what would.</summary>
    string Refusal(Workload work);

    /// <summary>Returns the complex multiply-adds of one factorisation, and the entries of its factors.</summary>
    (double Products, double Entries) WorkAt(int frequency);

    /// <summary>Describes the unknowns in a few words.</summary>
    string Describe();

    /// <summary>Refuses a model that it was not made for, and returns any warning about one that it takes.</summary>
    string? Validate(EarthModel model);

    /// <summary>Fills in the diagonal pseudo-Hessian from the illumination.</summary>
    void FillPseudoHessian(EarthModel model, double[] illumination, Span<double> result);
}
