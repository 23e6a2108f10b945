namespace Fwi.IO;

/// <summary>How samples are stored in SEG-Y.</summary>
public enum SampleFormat
{
    /// <summary>IEEE float32, the default.</summary>
    Ieee = 0,

    /// <summary>IBM's 32-bit float.</summary>
    Ibm = 1,

    /// <summary>32-bit integers, to which the values are rounded.</summary>
    FourByteInteger = 2,

    /// <summary>16-bit integers.</summary>
    TwoByteInteger = 3,

    /// <summary>IEEE float64, which makes the file revision 2.</summary>
    IeeeDouble = 6,
}
