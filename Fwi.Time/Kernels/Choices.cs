namespace Fwi.Time;

/// <summary>A choice that is made when a kernel is compiled, so that it costs nothing in the loop.</summary>
internal interface IChoice
{
    static abstract bool Holds { get; }
}

/// <summary>A <see cref="Pass"/> that is chosen in the same way.</summary>
internal interface IPass
{
    static abstract Pass Kind { get; }

    /// <summary>Whether it correlates for each stiffness, and not just for their common factor.</summary>
    static abstract bool SumsEach { get; }
}

internal readonly struct Yes : IChoice
{
    public static bool Holds => true;
}

internal readonly struct No : IChoice
{
    public static bool Holds => false;
}

internal readonly struct Advancing : IPass
{
    public static Pass Kind => Pass.Forward;

    public static bool SumsEach => false;
}

internal readonly struct Storing : IPass
{
    public static Pass Kind => Pass.Store;

    public static bool SumsEach => false;
}

internal readonly struct Streaming : IPass
{
    public static Pass Kind => Pass.Stream;

    public static bool SumsEach => false;
}

internal readonly struct Retreating : IPass
{
    public static Pass Kind => Pass.Adjoint;

    public static bool SumsEach => false;
}

internal readonly struct Correlating : IPass
{
    public static Pass Kind => Pass.Correlate;

    public static bool SumsEach => false;
}

internal readonly struct CorrelatingEach : IPass
{
    public static Pass Kind => Pass.Correlate;

    public static bool SumsEach => true;
}

internal readonly struct OnlyCorrelating : IPass
{
    public static Pass Kind => Pass.CorrelateOnly;

    public static bool SumsEach => false;
}
