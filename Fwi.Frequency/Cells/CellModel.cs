using System.Numerics;

namespace Fwi.Frequency;

/// <summary>A model as the cells' formulas read it.</summary>
internal sealed class CellModel
{
    private readonly Dictionary<Parameter, Field> _fields;
    private readonly bool _isLossy,
        _hasTilt,
        _hasImaginaryScale;

    public CellModel(CellPrograms cells, EarthModel model)
    {
        (Model, _fields) = (
            model,
            model.Parameters.ToDictionary(parameter => parameter, parameter => model[parameter])
        );
        if (cells.IsAnisotropic)
        {
            Field epsilon = _fields[Parameter.Epsilon] = model.OrZero(Parameter.Epsilon),
                delta = _fields[Parameter.Delta] = model.OrZero(Parameter.Delta);
            Scales = AnellipticScale.Of(epsilon.Values, delta.Values);
            _hasImaginaryScale = Scales[AnellipticScale.Imaginary].ContainsAnyExcept(0.0);
        }

        _isLossy = model.Q is not null && cells.Grid.Physics.Parameters.Contains(Parameter.Q);
        _hasTilt = cells.Parameters.Contains(Parameter.Tilt) || (model.Tilt?.Values.ContainsAnyExcept(0.0) ?? false);
    }

    public EarthModel Model { get; }

    /// <summary>The fields of <see cref="AnellipticScale"/>, if the cells are anisotropic.</summary>
    public double[][] Scales { get; } = [];

    public Field FieldOf(Parameter parameter) => _fields.GetValueOrDefault(parameter) ?? Model[parameter];

    /// <summary>Returns the kind of its cells at a frequency, away from the absorbing layers and the air.</summary>
    public CellKind KindAt(Complex omega, Attenuation attenuation, bool hasCrossline) =>
        new(
            Stretched: 0,
            IsDamped: omega.Imaginary != 0,
            LossPower: _isLossy ? attenuation.Power : 0,
            _hasTilt,
            _hasImaginaryScale,
            hasCrossline
        );
}
