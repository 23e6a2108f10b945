using System.Numerics;

namespace Fwi.Frequency;

/// <summary>
/// The wave equation B u = s as a function of some parameters of the model, with its first two derivatives acting on
/// blocks of fields. Vectors of parameters are laid out as by <see cref="EarthModel.ToVector"/>.
/// </summary>
internal interface IWaveEquation
{
    /// <inheritdoc cref="IWaveOperator.MoveTo"/>
    void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads, Complex crossline);

    /// <summary>Factorises B, in the memory of any earlier factors of the same engine's.</summary>
    IFactors Factorize(IFactors? earlier, int threads, CancellationToken cancellation);

    /// <summary>Sets the change of the parameters, and so dB.</summary>
    void SetChange(ReadOnlySpan<double> direction);

    /// <summary>target -= dB source, or the same with the transpose of dB.</summary>
    void SubtractChange(WavefieldBlock source, WavefieldBlock target, bool isTransposed, int threads);

    /// <summary>Starts a sum of correlations. For the full Hessian it also starts that of the curvature.</summary>
    void ClearSums(bool withCurvature, int threads);

    /// <summary>Subtracts Re(v^T dB/dm u) from the sum.</summary>
    void SubtractCorrelation(WavefieldBlock adjoint, WavefieldBlock incident, int threads);

    /// <summary>Subtracts Re(v^T d2B/dm2 u), along the change of the parameters, from the curvature's sum.</summary>
    void SubtractCurvature(WavefieldBlock adjoint, WavefieldBlock incident, int threads);

    /// <summary>Adds the sum to a derivative by the parameters.</summary>
    void AddGradient(Span<double> result);

    /// <summary>Adds the curvature's sum too, given the change of the parameters again.</summary>
    void AddCurvature(ReadOnlySpan<double> direction, Span<double> result);

    /// <summary>Returns the shortcut of <see cref="IOutlineSolver"/> with some factors, if they have it.</summary>
    Outliner? OutlinerOf(IFactors factors) => null;
}

/// <summary>One matrix B and its factors.</summary>
internal interface IFactors : IDisposable
{
    /// <inheritdoc cref="IFactorization.Warning"/>
    string? Warning { get; }

    /// <inheritdoc cref="IFactorization.Solve"/>
    void Solve(WavefieldBlock block, int threads);

    /// <summary>target -= B source.</summary>
    void SubtractProduct(WavefieldBlock source, WavefieldBlock target, int threads);
}

/// <summary>Factors that can outline fields, and the sum from which they subtract those fields' correlations.</summary>
internal sealed record Outliner(IOutlineSolver Solver, StencilMatrix Sum);
