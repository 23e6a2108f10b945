using static Fwi.Text;

namespace Fwi.IO;

/// <summary>A field's file, parsed once: its array with depth first, and what it says of its axes in metres.</summary>
internal sealed class StoredField
{
    private readonly string _path;
    private readonly FieldFileOptions _options;

    // Null for a raw file, which cannot be read before its size is known.
    private readonly NumericArray? _array;

    /// <param name="path">The file.</param>
    /// <param name="options">What the file does not state itself.</param>
    /// <param name="shape">The grid's nodes, if they are known.</param>
    public StoredField(string path, FieldFileOptions options, IReadOnlyList<int>? shape = null)
    {
        (_path, _options) = (path, options);
        ArrayFormat format = ArrayFile.Detect(
            path,
            4 * shape?.Aggregate(1L, (product, length) => product * length) ?? 0
        );
        NumericArray? array =
            format == ArrayFormat.Traces
                ? TracePlacement.Arrange(TraceModel.Read(path, options), shape, options, path)
                : ArrayFile.Read(path, format, options.Array, options.Parameter?.Key());
        if (array is { IsComplex: true })
            throw new FormatException($"{path}: the array is complex, and a model must be real.");
        _array = array is null ? null : Upright(array);
    }

    /// <summary>The nodes along each axis; null if the file is raw, or a plain list of text.</summary>
    public int[]? Shape => _array is null or { IsText: true, Shape: not [_, > 1] } ? null : _array.Shape;

    /// <summary>
    /// Whether the file fixes the grid's shape. Text may be just a wrapped list, and traces may form a 2D or 3D grid.
    /// </summary>
    public bool StatesShape => _array is { IsText: false, Traces: null, Shape.Length: > 1 };

    /// <summary>The spacing along each axis, if the file states them all.</summary>
    public double[]? Spacing =>
        _array?.Axes is { } axes && axes.All(axis => axis.Spacing > 0)
            ? [.. axes.Select(axis => axis.Spacing ?? 0)]
            : null;

    /// <summary>Where its traces lie on the map, if it has traces.</summary>
    public TraceMap? Map => _array?.Traces;

    /// <summary>
    /// Returns an axis's origin: as the file states it, or for x the first easting of a line that runs east, or 0.
    /// </summary>
    public double Origin(int axis) =>
        _array?.Axes?.ElementAtOrDefault(axis)?.Origin is double stated and not 0 ? stated
        : axis == 1 && Map is { Lines: 1, AlongX: { Line: { Start.North: 0, Direction.East: 1 } line } }
            ? line.Start.East
        : 0;

    /// <summary>Returns a lookup of the header words by position, or null if no traces match the grid.</summary>
    public Func<Position, Column>? ColumnsOn(Grid grid) =>
        Map is not { } map || map.LineLength != grid.X.Count
            ? null
            : point => map.At((point.X - grid.X.Origin) / grid.X.Spacing, (point.Y - grid.Y.Origin) / grid.Y.Spacing);

    /// <summary>Returns the field on a grid, converted to SI units and checked.</summary>
    /// <exception cref="FormatException">The file does not hold a valid field for this grid.</exception>
    public Field On(Grid grid, bool isSpacingKnown = true)
    {
        var (factor, unit) = Unit();
        double[] values = Values(grid);
        for (int i = 0; factor != 1 && i < values.Length; i++)
            values[i] *= factor;
        if (isSpacingKnown)
            CompareAxes(grid);

        var field = Field.Own(grid, values);
        field = _options.Mend?.Invoke(field) ?? field;
        if (_options.Parameter is not { } parameter)
        {
            int bad = Array.FindIndex(values, value => !double.IsFinite(value));
            return bad < 0
                ? field
                : throw new FormatException($"{_path}: the value at {grid.Describe(bad)} is missing or not finite.");
        }

        return EarthModel.Fault(parameter, field) is { } fault ? throw new FormatException($"{_path}: {fault}")
            : Units.Doubt(parameter, field.Min, field.Max, unit) is { } doubt
                ? throw new MissingOptionException($"{_path}: {doubt}")
            : field;
    }

    // For a field that is no model parameter, such as a dip, only units of velocity or density are converted.
    private (double Factor, string? Unit) Unit()
    {
        double? given = _options.Units is null ? null : Units.Of(_options.Parameter, _options.Units);
        if (
            _array?.Unit is not { } stated
            || string.IsNullOrWhiteSpace(stated)
            || (!Units.IsOfMaterial(stated) && (given is not null || _options.Parameter is null))
        )
        {
            if (given is null && _array?.Unit is { } unknown && !Units.IsPlain(unknown))
                _options.Note?.Invoke($"{_path} gives its values in '{unknown}'. They are left as they are.");
            return (given ?? 1, _options.Units);
        }

        double own = InputFile.Blaming(_path, () => Units.Of(_options.Parameter, stated));
        return given is null || given == own
            ? (own, stated)
            : throw new FormatException(
                $"{_path} says that its values are in {stated}, but units is \"{_options.Units}\". "
                    + "Remove that, or mend the file."
            );
    }

    // Puts named axes in the order z, x, y, unless the user set Transposed. Then flips any axis that runs upward or
    // backward.
    private NumericArray Upright(NumericArray array)
    {
        // An axis of one node, such as a time, is dropped unless it is the depth or x of a thin model.
        bool isThin = array.Axes?.Where((axis, i) => array.Shape[i] == 1).Any(axis => axis.Role is "z" or "x")
            ?? array.Shape.Length <= 3;
        if (array.Shape.Count(length => length > 1) > 1 && array.Traces is null && !isThin)
            array = array.Squeezed();
        array = _options.Transposed ? array.Transposed() : ByNames(array);
        for (int index = 0; index < array.Axes?.Length; index++)
        {
            ArrayAxis axis = array.Axes[index].InMetres(_path);
            double last = axis.Origin + ((array.Shape[index] - 1) * axis.Spacing ?? 0);
            if (index == 0 && axis.IsUpward(last))
                (axis, last) = (axis with { Origin = 0 - axis.Origin, Spacing = -axis.Spacing }, 0 - last);
            if (axis.Spacing < 0)
            {
                _options.Note?.Invoke(
                    $"{_path}: its axis {axis.Name} runs {(index == 0 ? "upward" : "backward")}, so it is reversed."
                );
                (array, axis) = (array.Flipped(index), axis with { Origin = last, Spacing = -axis.Spacing });
            }

            array = array with { Axes = [.. array.Axes?.Select((other, i) => i == index ? axis : other) ?? []] };
        }

        return array;
    }

    // Orders the axes by their names. A section that was gridded as a map calls its depth axis y.
    private static NumericArray ByNames(NumericArray array)
    {
        string?[] roles = [.. array.Axes?.Select(axis => axis.Role) ?? []];
        if (roles.Length == 3 && roles.Contains("x") && roles.Contains("y"))
            roles = [.. roles.Select(role => role is "x" or "y" ? role : "z")];
        string[] order = roles.Length == 2 && !roles.Contains("z") ? ["y", "", "x"] : ["z", "x", "", "y"];
        bool isTold = roles.Contains(order[0]) || (roles.Length == 2 && roles.Contains("x"));
        return isTold
            ? array.Permuted([
                .. Enumerable
                    .Range(0, roles.Length)
                    .OrderBy(axis => Array.IndexOf(order, order.Contains(roles[axis]) ? roles[axis] : "")),
            ])
            : array;
    }

    // Warns if the file's spacing or origin differs from the grid's. An origin of 0 counts as not stated.
    private void CompareAxes(Grid grid)
    {
        ArrayAxis[] axes = _array?.Axes ?? [];
        if (
            axes.Zip(grid.Axes)
                .Any(pair => Math.Abs(pair.First.Spacing - pair.Second.Spacing ?? 0) > 1e-4 * pair.Second.Spacing)
        )
            Differs(
                "a spacing",
                axes.Select(axis => axis.Spacing).OfType<double>(),
                grid.Axes.Select(axis => axis.Spacing)
            );
        if (
            axes.Zip(grid.Axes)
                .Any(pair =>
                    pair.First.Origin != 0
                    && Math.Abs(pair.First.Origin - pair.Second.Origin) > 0.01 * pair.Second.Spacing
                )
        )
        {
            bool isDepthAlone = Map is not null && axes[0].Spacing is null;
            Differs(
                isDepthAlone ? "at byte 109 an origin in depth" : "an origin",
                axes.Take(isDepthAlone ? 1 : 3).Select(axis => axis.Origin),
                grid.Axes.Take(isDepthAlone ? 1 : 3).Select(axis => axis.Origin)
            );
        }

        double[] steps =
        [
            .. (((MapLine, double Step)?[])[Map?.AlongX, Map?.AlongY])
                .Take(grid.Rank - 1)
                .Select(along => along?.Step ?? 0),
        ];
        if (
            axes.ElementAtOrDefault(1)?.Spacing is null
            && steps.Zip(grid.Axes.Skip(1)).Any(pair => pair.First > 0 && !FieldFile.Agrees(pair.First, pair.Second))
        )
            Differs("by its coordinates a trace spacing", steps, grid.Axes.Skip(1).Select(axis => axis.Spacing));

        void Differs(string what, IEnumerable<double> stated, IEnumerable<double> used) =>
            _options.Note?.Invoke(
                $"{_path} states {what} of {List(stated)} m, and the grid has {List(used)} m. The grid's is used."
            );
    }

    // The values with depth fastest.
    private double[] Values(Grid grid)
    {
        int[] shape = [.. _array?.Shape.Where(length => length > 1) ?? []],
            wanted = [.. grid.Shape.Where(length => length > 1)];
        if (_array is null)
        {
            using FileStream file = InputFile.Open(_path);
            return FromList(RawFormat.Read(file, grid.Size, $"a grid of {grid}", _path, _options.Note), grid);
        }

        // If the length of the text's lines fits neither axis, the text is just a wrapped list.
        bool isList = shape.Length <= 1 || (_array.IsText && !wanted.Contains(shape[_options.Transposed ? 0 : 1]));
        if (isList && _array.Values.Length == grid.Size)
            return FromList(_array.Values, grid);
        if (!shape.SequenceEqual(wanted))
        {
            string finding =
                $"{_path}: the array has shape "
                + $"{NumericArray.Describe(_options.Transposed ? Enumerable.Reverse(shape) : shape)}, "
                + $"and the grid is {NumericArray.Describe(grid.Shape)}, depth first.";
            throw Enumerable.Reverse(shape).SequenceEqual(wanted)
                ? new MissingOptionException($"{finding} Set transposed = {(_options.Transposed ? "false" : "true")}.")
                : new FormatException($"{finding} Check the grid's counts.");
        }

        double[] values = _array.InOrder(firstAxisFastest: true);
        bool isInDoubt =
            !_options.Transposed
            && _options.Parameter == Parameter.Vp
            && grid.Z.Count == grid.X.Count
            && _array.Axes?[0].Role is null;
        if (isInDoubt && StorageOrder.LooksTransposed(values, grid))
            _options.Note?.Invoke(
                $"{_path} varies along x far more than with depth. If its shape is [nx, nz], set transposed = true."
            );
        return values;
    }

    private double[] FromList(double[] values, Grid grid)
    {
        if (!_options.Transposed && StorageOrder.LooksTransposed(values, grid))
            _options.Note?.Invoke($"{_path} looks as if x were its fastest axis. If it is, set transposed = true.");
        return new NumericArray([.. grid.Shape], values, FirstAxisFastest: !_options.Transposed).InOrder(
            firstAxisFastest: true
        );
    }
}
