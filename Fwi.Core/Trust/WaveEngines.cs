namespace Fwi;

internal static class WaveEngines
{
    /// <summary>An engine's waves, without which it cannot be judged by frequency.</summary>
    public static IWaveEngine Waves(this Engine engine) =>
        engine as IWaveEngine
        ?? throw new ArgumentException("This engine models no waves, so it has no spectra to compare.");
}
