using System.Numerics;

namespace Fwi.Frequency;

/// <summary>The operator of any medium in 2D or 3D, as the sum of its <see cref="CellPrograms"/>.</summary>
internal sealed class CellOperator(CellPrograms cells) : IWaveOperator
{
    private const int Lanes = FormulaProgram.Lanes;

    private readonly CellBatch _batch = new(cells);
    private CellModel? _model;
    private Element[][] _elements = [];
    private (Complex Omega, Complex Loss) _frequency;
    private Complex _crossline;
    private CellKind _kind;

    public bool HasSymmetricChanges => cells.HasSymmetricChanges;

    public void MoveTo(EarthModel model, Complex omega, Attenuation attenuation, int threads, Complex crossline)
    {
        _model = ReferenceEquals(model, _model?.Model) ? _model : new(cells, model);
        (_frequency, _crossline) = ((omega, attenuation.Loss), crossline);
        _elements = [.. cells.Grid.Axes.Select((_, axis) => cells.Grid.Elements(axis, omega))];
        _kind = _model.KindAt(omega, attenuation, hasCrossline: crossline != 0);
    }

    public void Assemble(StencilMatrix matrix) => Run(CellWork.Matrix, new MatrixPair(matrix), [], []);

    public void AssembleChange(ReadOnlySpan<double> direction, MatrixPair change) =>
        Run(CellWork.Change, change, direction, []);

    public void AddGradient(MatrixPair weights, Span<double> gradient) => Run(CellWork.Gradient, weights, [], gradient);

    public void AddCurvature(MatrixPair weights, ReadOnlySpan<double> direction, Span<double> result) =>
        Run(CellWork.Curvature, weights, direction, result);

    // The matrix is the result of the first two kinds of work, and holds the weights for the others.
    private unsafe void Run(CellWork work, MatrixPair matrix, ReadOnlySpan<double> direction, Span<double> result)
    {
        bool assembles = work is CellWork.Matrix or CellWork.Change;
        if (assembles)
            matrix.Clear();
        foreach (var (stretched, isCut, numbers) in cells.Cells)
        {
            var (program, sources, entries) = cells[_kind with { Stretched = stretched, IsCut = isCut }, work];
            using var memory = new AlignedBuffer(program.Length);
            var rows = new Span<double>(memory.Pointer, program.Length);
            program.SetConstants(rows);
            for (int first = 0; first < numbers.Length; first += Lanes)
            {
                _batch.MoveTo(numbers.AsSpan(first, Math.Min(Lanes, numbers.Length - first)));
                foreach (var (input, row) in program.Inputs)
                    Read(sources[input], matrix, direction, rows.Slice(row, Lanes));
                program.Run(memory.Pointer);
                if (assembles)
                    AddEntries(rows, program.Results, entries, matrix);
                else
                    AddDerivatives(rows, program.Results, result);
            }
        }
    }

    private void Read(CellSource source, MatrixPair weights, ReadOnlySpan<double> direction, Span<double> row)
    {
        switch (source)
        {
            case CellSource.Weight(var entry, bool isImaginary):
                _batch.Read(weights, entry, isImaginary, row);
                break;
            case CellSource.Rock(var parameter, int corner):
                _batch.Read(_model!.FieldOf(parameter).Values, corner, row);
                break;
            case CellSource.Scale(int field, int corner):
                _batch.Read(_model!.Scales[field], corner, row);
                break;
            case CellSource.Change(int unknown, int corner):
                _batch.Read(direction[(unknown * cells.Grid.Grid.Size)..], corner, row);
                break;
            case CellSource.Cut(int index):
                _batch.ReadCut(index, row);
                break;
            case CellSource.Stretch stretch:
                _batch.Read(_elements[stretch.Axis], stretch, row);
                break;
            case CellSource.Crossline(bool isImaginary):
                row.Fill(isImaginary ? _crossline.Imaginary : _crossline.Real);
                break;
            case CellSource.Frequency(bool isLoss, bool isImaginary):
                Complex value = isLoss ? _frequency.Loss : _frequency.Omega;
                row.Fill(isImaginary ? value.Imaginary : value.Real);
                break;
        }
    }

    private void AddEntries(ReadOnlySpan<double> rows, int[] results, CellEntry[] entries, MatrixPair matrix)
    {
        for (int e = 0; e < entries.Length; e++)
            _batch.Add(rows[results[2 * e]..], rows[results[(2 * e) + 1]..], entries[e], matrix);
    }

    private void AddDerivatives(ReadOnlySpan<double> rows, int[] results, Span<double> derivatives)
    {
        for (int r = 0, corners = 1 << cells.Grid.Axes.Length; r < results.Length; r++)
            _batch.Add(rows[results[r]..], r % corners, derivatives[(r / corners * cells.Grid.Grid.Size)..]);
    }
}
