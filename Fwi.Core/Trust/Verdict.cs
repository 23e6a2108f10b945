namespace Fwi;

/// <summary>How far the data bear out an inversion's model.</summary>
public enum Verdict
{
    /// <summary>The model explains the data, and nothing in the run speaks against it.</summary>
    Good,

    /// <summary>There is evidence against the model, or it could not be tested. Read the reasons first.</summary>
    Doubtful,

    /// <summary>The model does not explain the data, and may be worse than the starting model.</summary>
    Failed,
}

/// <summary>Verdicts in words.</summary>
public static class Verdicts
{
    /// <summary>"good", "doubtful" or "failed", as summary.json has it.</summary>
    public static string Word(this Verdict verdict) => verdict.ToString().ToLowerInvariant();
}

/// <summary>One reason for a verdict.</summary>
/// <param name="Verdict">The best verdict that it allows.</param>
/// <param name="Reason">What was measured.</param>
/// <param name="Advice">What to try next; empty if there is nothing to mend.</param>
public sealed record Finding(Verdict Verdict, string Reason, string Advice = "");

/// <summary>The fit of the starting and final models at one frequency, as shares of the data's energy.</summary>
/// <param name="Frequency">The frequency, in Hz.</param>
/// <param name="Start">The share that the starting model leaves unexplained.</param>
/// <param name="Final">The share that the final model leaves unexplained.</param>
/// <param name="Noise">The share that is noise; zero where that could not be measured.</param>
/// <param name="WasInverted">
/// Whether a stage fitted this frequency. The others are a test that the model has not seen.
/// </param>
public sealed record FrequencyFit(double Frequency, double Start, double Final, double Noise, bool WasInverted);
