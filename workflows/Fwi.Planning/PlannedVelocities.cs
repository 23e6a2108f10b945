using System.Text.Json.Serialization;
using static Fwi.Planning.Choice;

namespace Fwi.Planning;

/// <summary>The two velocities that an elastic stage inverts for, as <see cref="VelocityRatio"/> takes them.</summary>
/// <param name="LeadsWithVs">Whether vs is the first unknown, and vp the one that follows it.</param>
/// <param name="RatioScale">How freely vp / vs moves, beside the first velocity.</param>
public sealed record PlannedVelocities(bool LeadsWithVs, double RatioScale)
{
    // The weight of the second velocity's prior, over the first one's, for the same relative change.
    private const double FollowerShare = 0.5;

    /// <summary>The velocity that follows.</summary>
    [JsonIgnore]
    public Parameter Follower => LeadsWithVs ? Parameter.Vp : Parameter.Vs;

    /// <summary>Returns the prior on the velocity that follows, given the first one's and the starting model.</summary>
    public PlannedPrior? PriorOfFollower(PlannedPrior? prior, EarthModel start)
    {
        ArgumentNullException.ThrowIfNull(start);
        if (prior is null)
            return null;
        Field vs = start[Parameter.Vs];
        double ratio = start.Vp.Combine(vs, (vp, shear) => shear > 0 ? vp : 0).Mean / vs.Mean,
            size = LeadsWithVs ? ratio : 1 / ratio,
            share = FollowerShare / size;
        return prior with
        {
            Variation = Round(share * prior.Variation),
            Layering = Round(share * prior.Layering),
            Threshold = Round(size * prior.Threshold),
        };
    }
}
