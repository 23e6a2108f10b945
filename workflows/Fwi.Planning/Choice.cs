using System.Globalization;

namespace Fwi.Planning;

/// <summary>One choice of the automatic plan, in words.</summary>
/// <param name="Setting">What was chosen, such as "bounds".</param>
/// <param name="Value">What it was set to.</param>
/// <param name="Reason">Why.</param>
public sealed record Choice(string Setting, string Value, string Reason)
{
    /// <summary>
    /// A number to three digits. Chosen numbers are rounded so that they read well in a job, and so that another
    /// processor's last bits seldom change them.
    /// </summary>
    internal static double Round(double value) =>
        double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>A number in words, without an exponent.</summary>
    internal static string Show(double value) => Round(value).ToString("0.#########", CultureInfo.InvariantCulture);

    internal static string Percent(double share) => Invariant($"{100 * share:0} %");
}
