namespace Fwi;

internal static class Setting
{
    /// <summary>Returns a valid value. Otherwise it throws, with the message "{rule}, not {value}."</summary>
    public static T Checked<T>(T value, bool isValid, string rule) =>
        isValid ? value : throw new ArgumentException(Text.Invariant($"{rule}, not {value}."));
}
