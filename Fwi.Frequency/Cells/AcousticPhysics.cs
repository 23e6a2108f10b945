namespace Fwi.Frequency;

/// <summary>Acoustic waves in an isotropic medium. In 2D a hand-tuned operator gives the same matrix.</summary>
internal class AcousticPhysics : CellPhysics
{
    public override string Name => Acoustic.Name;

    public override IReadOnlyList<Parameter> Parameters => Acoustic.Parameters;

    public override IReadOnlyList<PointKind> Components => Acoustic.Components;

    /// <summary>Returns the simplest acoustic physics that holds a model and any change of some parameters.</summary>
    public static CellPhysics For(EarthModel? model, IReadOnlyList<Parameter> parameters)
    {
        if (model?.IsAnisotropic != true && !parameters.Any(p => p.IsThomsen() || p == Parameter.Tilt))
            return new AcousticPhysics();
        bool isTilted = parameters.Contains(Parameter.Tilt) || model?.Tilt?.Values.ContainsAnyExcept(0.0) == true;
        return isTilted && model?.Grid.Rank == 3
            ? throw new ArgumentException("In 3D the axis of the anisotropy is vertical. Leave out the tilt.")
            : new AnisotropicPhysics();
    }

    public override CellMatrix Matrix(Cell cell)
    {
        var matrix = new IsotropicCell(cell, cell.Crossline);
        return (i, _, j, _) => matrix[i, j];
    }

    public override void Validate(EarthModel model)
    {
        if (model.IsAnisotropic)
            throw new ArgumentException("This simulation was started in isotropic rock, and the model is anisotropic.");
    }

    internal override Func<IWaveOperator> Operators(PaddedGrid grid, IReadOnlyList<Parameter> parameters) =>
        grid.Pattern.IsNinePoint
            ? ReliefOperator.Around(grid.Surface, () => new PlaneOperator(grid, parameters))
            : base.Operators(grid, parameters);
}

/// <summary>Acoustic waves in a VTI or TTI medium, with the two unknowns of <see cref="AnisotropicCell"/>.</summary>
internal sealed class AnisotropicPhysics : AcousticPhysics
{
    internal override int Unknowns => 2;

    public override CellMatrix Matrix(Cell cell) => new AnisotropicCell(cell).Entry;

    public override void Validate(EarthModel model) { }

    internal override CellPrograms Programs(PaddedGrid grid, IReadOnlyList<Parameter> parameters) =>
        new(grid, parameters, Matrix, isAnisotropic: true);
}
