namespace Fwi;

/// <summary>A real linear map and its transpose. Check a pair with <see cref="DotProductTest"/>.</summary>
public interface ILinearOperator
{
    /// <summary>The length of the vectors that it takes.</summary>
    int InputSize { get; }

    /// <summary>The length of the vectors that it gives.</summary>
    int OutputSize { get; }

    /// <summary>Overwrites <paramref name="output"/> with A input.</summary>
    void Apply(ReadOnlySpan<double> input, Span<double> output);

    /// <summary>Overwrites <paramref name="input"/> with A^T output.</summary>
    void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input);
}

/// <summary>A function from vectors to vectors, which overwrites <paramref name="output"/>.</summary>
public delegate void VectorFunction(ReadOnlySpan<double> input, Span<double> output);
