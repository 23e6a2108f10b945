namespace Fwi.Frequency;

/// <summary>A number that an element takes from one component of a field, at each of its Gauss points.</summary>
internal readonly record struct Feature(int Component, Take X, Take Z)
{
    public int Order => (16 * Component) + (4 * (int)X) + (int)Z;
}

/// <summary>A weighted sum of features, such as a strain.</summary>
internal sealed class Operand((Feature Feature, ComplexTerm Weight)[] parts)
{
    public (Feature Feature, ComplexTerm Weight)[] Parts => parts;

    public static Operand Of(int component, Take x, Take z) => new([(new(component, x, z), 1)]);

    public static Operand operator +(Operand a, Operand b) => new([.. a.Parts, .. b.Parts]);

    public static Operand operator *(ComplexTerm factor, Operand a) =>
        new(Array.ConvertAll(a.Parts, part => (part.Feature, factor * part.Weight)));

    public static Operand operator -(Operand a, Operand b) => a + (-1 * b);
}

/// <summary>
/// The quadratic form u^T B u at a Gauss point, with no conjugates, as a symmetric matrix between features.
/// </summary>
internal sealed class WeakForm
{
    private readonly Dictionary<(Feature A, Feature B), ComplexTerm> _entries = [];

    /// <summary>The entries on and above the diagonal that are not zero.</summary>
    public IEnumerable<(Feature A, Feature B, ComplexTerm Value)> Entries =>
        from entry in _entries
        where !(entry.Value.Real.IsZero && entry.Value.Imaginary.IsZero)
        orderby entry.Key.A.Order, entry.Key.B.Order
        select (entry.Key.A, entry.Key.B, entry.Value);

    public void AddSquare(ComplexTerm factor, Operand operand) => AddProduct(factor, operand, operand);

    public void AddProduct(ComplexTerm factor, Operand first, Operand second)
    {
        foreach (var (a, ofA) in first.Parts)
        {
            foreach (var (b, ofB) in second.Parts)
            {
                (Feature, Feature) pair = a.Order <= b.Order ? (a, b) : (b, a);
                _entries[pair] = _entries.GetValueOrDefault(pair) + (factor * (ofA * ofB * (a == b ? 1 : 0.5)));
            }
        }
    }
}
