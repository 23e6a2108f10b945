namespace Fwi.Cli;

/// <summary>The least and the greatest of some numbers, in words.</summary>
internal sealed class ValueRange
{
    private double _min = double.PositiveInfinity,
        _max = double.NegativeInfinity;
    private long _bad;

    public bool IsZero => _min == 0 && _max == 0;

    public void Add(double value)
    {
        if (double.IsFinite(value))
            (_min, _max) = (value < _min ? value : _min, value > _max ? value : _max);
        else
            _bad++;
    }

    public override string ToString() =>
        (_min == _max ? Show(_min) : $"{Show(_min)} to {Show(_max)}")
        + (_bad > 0 ? $", and {_bad} that are not finite" : "");

    private static string Show(double value) =>
        Math.Abs(value) is >= 1e4 and < 1e10 ? Invariant($"{value:0.##}") : Invariant($"{value + 0.0:G6}");
}
