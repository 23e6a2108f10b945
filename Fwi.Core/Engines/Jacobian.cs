namespace Fwi;

/// <summary>
/// The derivative of an engine's data by model parameters: Born modelling, whose adjoint is migration. Its input is
/// laid out as by <see cref="EarthModel.ToVector"/> and its output as <see cref="SeismicData.Values"/>.
/// </summary>
/// <remarks>It keeps factors between products if the memory budget allows. Dispose of it to free them.</remarks>
public sealed class Jacobian : ILinearOperator, IDisposable
{
    private readonly EarthModel _model;
    private readonly ISimulation _simulation;
    private readonly Lock _turn = new();

    internal Jacobian(Engine engine, EarthModel model, Parameter[] parameters)
    {
        engine.Validate(model);
        (_model, InputSize, OutputSize) = (
            model,
            parameters.Length * engine.Grid.Size,
            SeismicData.CheckedLength(engine.DataLength)
        );
        _simulation = engine.Start(model, parameters);
    }

    /// <inheritdoc/>
    public int InputSize { get; }

    /// <inheritdoc/>
    public int OutputSize { get; }

    /// <summary>Cancels the products.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <inheritdoc/>
    public void Apply(ReadOnlySpan<double> input, Span<double> output)
    {
        RequireLengths(input, output);
        double[] data = new double[OutputSize];
        lock (_turn)
            _simulation.Scatter(_model, input.ToArray(), data, Cancellation);
        data.CopyTo(output);
    }

    /// <inheritdoc/>
    public void ApplyAdjoint(ReadOnlySpan<double> output, Span<double> input)
    {
        RequireLengths(input, output);
        lock (_turn)
            _simulation.Migrate(_model, output.ToArray(), input, Cancellation);
    }

    /// <summary>Frees the factors and wavefields.</summary>
    public void Dispose() => _simulation.Dispose();

    private void RequireLengths(ReadOnlySpan<double> input, ReadOnlySpan<double> output)
    {
        Lengths.Require(input, InputSize, "The model vector");
        Lengths.Require(output, OutputSize, "The data vector");
    }
}
