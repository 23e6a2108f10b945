namespace Fwi.IO;

/// <summary>The settings in a TOY2DAC 2.6 directory, as its files give them.</summary>
internal sealed class Toy2dacProject
{
    public Toy2dacProject(string folder)
    {
        Folder = folder;
        RequireFiles("toy2dac_input", "fdfd_input", "freq_management");
        PositionalFile main = Open("toy2dac_input"),
            physics = Open("fdfd_input"),
            bands = Open("freq_management");
        (Inverts, Anisotropic, Acquisition) = (
            main.Integer("the mode", 0, 1) == 1,
            main.Integer("the modelling tool", 1, 2) == 2,
            main.Words(1, "the acquisition file")[0]
        );

        int[] sizes =
        [
            .. physics.Numbers(2, "nz and nx").Select(size => physics.Whole(size, "a grid size", 2, 1_000_000)),
        ];
        double spacing = physics.Number("the spacing");
        Grid =
            spacing > 0 && (double)sizes[0] * sizes[1] <= Grid.MaxSize
                ? new Grid(sizes[0], sizes[1], spacing)
                : throw physics.Error("the spacing must be positive, and the grid within the size limit.");
        ModelFiles = Anisotropic
            ? physics.Words(6, "the files of vp, qp, rho, epsilon, delta and theta")
            : physics.Words(3, "the files of vp, qp and rho");
        PmlCells = physics.Whole(physics.Numbers(2, "the PML's amplitude and cells")[1], "the PML's cells", 0, 1000);
        (Hicks, FreeSurface) = (
            physics.Integer("the Hicks flag", 0, 1) == 1,
            physics.Integer("the free surface flag", 0, 1) == 1
        );
        Dipoles =
        [
            .. physics
                .Numbers(2, "the source and receiver types")
                .Select(type => physics.Whole(type, "a source or receiver type", 0, 1) == 1),
        ];
        Damping = physics.Number("the Laplace constant");
        Frequencies = bands.Numbers(bands.Integer("the number of frequencies", 1, 100_000), "the frequencies");
        if (Inverts)
        {
            RequireFiles("fwi_input");
            Inversion = new Toy2dacInversion(Open("fwi_input"));
        }
    }

    public string Folder { get; }

    public bool Inverts { get; }

    public bool Anisotropic { get; }

    public string Acquisition { get; }

    public Grid Grid { get; }

    /// <summary>The files of vp, Q and density, and in an anisotropic medium of epsilon, delta and theta.</summary>
    public string[] ModelFiles { get; }

    public int PmlCells { get; }

    public bool Hicks { get; }

    public bool FreeSurface { get; }

    /// <summary>Whether the sources, and the receivers, are vertical dipoles.</summary>
    public bool[] Dipoles { get; }

    public double Damping { get; }

    public double[] Frequencies { get; }

    public Toy2dacInversion? Inversion { get; }

    public string PathOf(string name) => Path.Combine(Folder, name);

    public PositionalFile Open(string name) => new(PathOf(name));

    /// <summary>A length in whole cells, with halves rounded away from zero as Fortran's NINT does.</summary>
    public int Cells(double length) =>
        (int)Math.Clamp(Math.Round(length / Grid.Z.Spacing, MidpointRounding.AwayFromZero), -1e9, 1e9);

    /// <summary>
    /// Reads the spectra. TOY2DAC stores one complex64 record per frequency, and reads only as many as the run lists.
    /// </summary>
    public FrequencyData ReadData(string name, Survey survey, Action<string> note)
    {
        string path = PathOf(name);
        long record = 8L * survey.TraceCount,
            records = new FileInfo(path).Length / record;
        if (
            records <= Frequencies.Length
            || new FileInfo(path).Length % record != 0
            || ArrayFile.Detect(path, records * record) != ArrayFormat.Raw
        )
            return DataFile.ReadSpectra(path, survey, Frequencies, note);
        note(
            $"{path} holds {records} frequencies, and the run lists {Frequencies.Length}. "
                + "The leading ones are taken, as TOY2DAC does."
        );
        var data = new FrequencyData(survey, Frequencies);
        using FileStream file = InputFile.Open(path);
        new SampleType('f', 4, BigEndian: false).Read(file, data.Values);
        return RawFormat.PlausibleShare(data.Storage) > 0.5 && data.Storage.All(double.IsFinite)
            ? data
            : throw new FormatException($"{path}: its values make no sense as little-endian complex64.");
    }

    public void RequireFiles(params string[] names)
    {
        if (names.Where(name => !File.Exists(PathOf(name))).Distinct().ToArray() is [_, ..] missing)
            throw new FormatException($"{Folder} lacks these files of a TOY2DAC run: {string.Join(", ", missing)}.");
    }

    /// <summary>
    /// The acquisition's columns are z, x, t0, an unused one, and a code: 0 opens a shot, and 1 adds a receiver.
    /// </summary>
    /// <returns>
    /// The survey, and each trace's weight exp(s t0), which counts the Laplace damping s from its first arrival.
    /// </returns>
    public (Survey Survey, double[] Weights) ReadSurvey()
    {
        PositionalFile file = Open(Acquisition);
        List<(Position Source, List<Position> Receivers)> shots = [];
        List<double> weights = [];
        while (!file.AtEnd)
        {
            if (
                file.Line("z, x, t0, an unused value and a code")
                is not [double z, double x, double t0, _, double code, ..]
            )
                throw file.Error("five numbers are needed: z, x, t0, an unused value and a code.");
            var point = new Position(x, z);
            if (!Grid.Contains(point))
                throw file.Error($"the point at {point} is outside the grid, which spans {Grid.Extents}.");

            // Without Hicks interpolation a point moves to the nearest node, but never onto a free surface, where the
            // pressure is zero.
            point = Hicks ? point : new Position(Grid.X[Cells(x)], Grid.Z[Math.Max(FreeSurface ? 1 : 0, Cells(z))]);
            if (
                file.Whole(
                    code,
                    "the code",
                    shots.Count > 0 && shots[^1].Receivers.Count == 0 ? 1 : 0,
                    shots.Count == 0 ? 0 : 1
                ) == 0
            )
            {
                shots.Add((point, []));
                continue;
            }

            shots[^1].Receivers.Add(point);
            weights.Add(
                double.IsFinite(Math.Exp(Damping * t0))
                    ? Math.Exp(Damping * t0)
                    : throw file.Error("t0 is too large. It is in seconds.")
            );
        }

        return shots is [.., { Receivers.Count: > 0 }]
            ? (new Survey(shots.Select(shot => new Shot(shot.Source, shot.Receivers))), [.. weights])
            : throw file.Error("the last shot has no receivers.");
    }
}

/// <summary>The 23 items of fwi_input.</summary>
internal sealed class Toy2dacInversion
{
    public Toy2dacInversion(PositionalFile file)
    {
        (DataFile, Family) = (file.Words(1, "the data file")[0], file.Integer("the family", 0, 100));
        double[] unknowns = file.Line("the number of parameters and their codes");
        int count = file.Whole(
            unknowns[0],
            "the number of parameters",
            1,
            Math.Max(1, Math.Min(6, unknowns.Length - 1))
        );
        Codes = [.. unknowns.Skip(1).Take(count).Select(code => file.Whole(code, "a parameter's code", 1, 35))];
        (SourceEstimation, BathymetryFile, DeadZone) = (
            file.Integer("the source estimation", 0, 4),
            file.Words(1, "the bathymetry file")[0],
            file.Number("the dead zone")
        );
        (Method, DataTolerance, ModelTolerance) = (
            file.Integer("the optimisation method", 1, 10),
            file.Number("the data criterion"),
            file.Number("the model criterion")
        );
        (Iterations, Memory, InnerIterations) = (
            file.Integer("the iterations", 0, 1_000_000),
            file.Integer("the memory", 0, 100_000),
            file.Integer("the inner iterations", 0, 100_000)
        );
        Threshold = file.Number("the preconditioner's threshold");
        file.Number("the debug option");
        double[] lambdas = [.. file.Line("Tikhonov's lambda").Take(count)];
        (Tikhonov, SmoothsGradient) = (lambdas.Any(lambda => lambda > 0), lambdas.Any(lambda => lambda < 0));
        file.Line("Tikhonov's directional weights");
        Prior = file.Line("the prior's weights").Take(count).Any(weight => weight != 0);
        (Bounded, Upper, Lower) = (
            file.Integer("the bounds flag", 0, 1) == 1,
            file.Line("the upper bounds"),
            file.Line("the lower bounds")
        );
        BoundTolerance = file.Number("the bounds' tolerance");
        WeightFile = file.Words(1, "the weight file")[0];
        double[] sampling = file.Numbers(2, "the number and step of the weights");
        (WeightCount, WeightStep) = (
            file.Whole(sampling[0], "the number of weights", 1, 1_000_000),
            sampling[1] > 0 ? sampling[1] : throw file.Error("the weights' step must be positive.")
        );
    }

    public string DataFile { get; }

    public int Family { get; }

    public int[] Codes { get; }

    public int SourceEstimation { get; }

    public string BathymetryFile { get; }

    public double DeadZone { get; }

    public int Method { get; }

    public double DataTolerance { get; }

    public double ModelTolerance { get; }

    public int Iterations { get; }

    public int Memory { get; }

    public int InnerIterations { get; }

    public double Threshold { get; }

    public bool Tikhonov { get; }

    /// <summary>Whether the gradient is smoothed instead of penalised, which a negative lambda requests.</summary>
    public bool SmoothsGradient { get; }

    public bool Prior { get; }

    public bool Bounded { get; }

    public double[] Upper { get; }

    public double[] Lower { get; }

    public double BoundTolerance { get; }

    public string WeightFile { get; }

    public int WeightCount { get; }

    public double WeightStep { get; }
}
