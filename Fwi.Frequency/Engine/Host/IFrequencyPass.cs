namespace Fwi.Frequency;

/// <summary>
/// The work at one frequency. A panel holds every trace at that frequency. Derivatives by the model are left in the
/// result of the pass's first workspace.
/// </summary>
internal interface IFrequencyPass
{
    /// <summary>This frequency's part of a data vector.</summary>
    Memory<double> Panel(double[] data);

    void Simulate(Memory<double> panel);

    /// <summary>The scattered data, and the incident data too unless their panel is empty.</summary>
    void Scatter(double[] change, Memory<double> scattered, Memory<double> modelled = default);

    /// <summary>J^T of a panel.</summary>
    void Migrate(Memory<double> panel);

    void Gradient(IDataResponse response, bool wantEnergy);

    void GaussNewton(IDataResponse response, double[] change);

    void FullHessian(IDataResponse response, double[] change);
}
