using static Fwi.Text;

namespace Fwi.Regularization;

/// <summary>A setting that is either one number or a field. Both convert to it implicitly.</summary>
public readonly struct Varying
{
    private readonly double _constant;
    private readonly Field? _field;

    private Varying(double constant, Field? field) => (_constant, _field) = (constant, field);

    internal bool IsConstant => _field is null;

    internal double this[int node] => _field is null ? _constant : _field.Values[node];

    /// <summary>The same value everywhere.</summary>
    public static implicit operator Varying(double value) => new(value, null);

    /// <summary>A value for each node.</summary>
    public static implicit operator Varying(Field field) =>
        new(0, field ?? throw new ArgumentNullException(nameof(field)));

    /// <summary>Returns the values as a field on the given grid.</summary>
    public Field On(Grid grid)
    {
        _field?.RequireGrid(grid, "The field");
        return _field ?? Field.Constant(grid, _constant);
    }

    /// <summary>
    /// Throws if the field is on another grid, or if a value is not finite or is below <paramref name="least"/>.
    /// </summary>
    internal Varying Checked(Grid grid, string what, double least = double.NegativeInfinity)
    {
        _field?.RequireGrid(grid, what);
        for (int node = 0; node < (IsConstant ? 1 : grid.Size); node++)
        {
            if (!double.IsFinite(this[node]) || this[node] < least)
            {
                string rule =
                    least > 0 ? "positive"
                    : least == 0 ? "zero or more"
                    : "finite";
                throw new ArgumentException(
                    Invariant(
                        $"{what} is {this[node]}{(IsConstant ? "" : $" at {grid.Describe(node)}")}. It must be {rule}."
                    )
                );
            }
        }

        return this;
    }
}
