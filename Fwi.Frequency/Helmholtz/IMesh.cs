using System.Numerics;

namespace Fwi.Frequency;

/// <summary>The unknowns of the wave equation at a frequency: a stencil's grid, or a mesh of finite elements.</summary>
internal interface IMesh
{
    /// <summary>The number of unknowns.</summary>
    int Size { get; }

    /// <summary>Returns how some channels inject as sources, or record as receivers.</summary>
    IFootprints FootprintsOf(Channel[] channels, bool areSources);

    /// <summary>Returns an equation on it. Each takes one model and one call at a time, but for its products.</summary>
    IWaveEquation NewEquation();

    /// <summary>Adds the energy at its unknowns to the illumination of all the frequencies.</summary>
    void AddIllumination(double[] energy, double[] total);
}

/// <summary>For each of some channels, the unknowns through which it injects or records.</summary>
internal interface IFootprints
{
    /// <summary>The length of the buffer that <see cref="Taps"/> needs.</summary>
    int MaxTaps { get; }

    Span<Tap> Taps(int channel, Span<Tap> buffer);

    /// <summary>A factor on all of a channel's taps, such as -i omega for a particle velocity.</summary>
    Complex Gain(int channel) => 1;
}
