using Xunit.Abstractions;

namespace Fwi.Tests;

/// <summary>
/// Seeded files from h5py and netCDF4. Each must read as those libraries read it, or be refused by name.
/// </summary>
public class ArrayComparisonTests(ITestOutputHelper output) : FileTests
{
    private const int Count = 400;

    [PythonFact]
    public void EveryHdf5LayoutIsReadExactlyOrRefusedByName() =>
        Compare(
            """
            import h5py
            for n in range(count):
                shape = tuple(rng.integers(1, rng.choice([9, 9, 9, 40]), rng.integers(1, 4)))
                kind = pick('<>') + pick(['f2', 'f4', 'f8', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'i8', 'c8', 'c16'])
                values = rng.uniform(0, 100, shape) + (1j * rng.uniform(0, 9, shape) if 'c' in kind else 0)
                options, layout = {}, pick(['contiguous', 'compact', 'early'] + 5 * ['chunked'])
                if layout == 'chunked':
                    widest = pick([2, 99, 99])
                    options = dict(chunks=tuple(rng.integers(1, min(s, widest) + 1) for s in shape),
                                   shuffle=pick([False, True]),
                                   compression=pick([None, None, 'gzip', 'gzip', 'lzf']),
                                   fletcher32=pick([False, True]),
                                   maxshape=pick([None, tuple(pick([s, s, 2 * s + 1, None]) for s in shape)]))
                    if kind[1] in 'iu' and not options['fletcher32'] and rng.random() < 0.1:
                        options['scaleoffset'] = 0
                elif layout != 'contiguous' and values.size < 3000:
                    options['dcpl'] = plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
                    if layout == 'compact':
                        plist.set_layout(h5py.h5d.COMPACT)
                    else:
                        plist.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
                        options['chunks'] = tuple(rng.integers(1, s + 1) for s in shape)
                        options['maxshape'] = tuple(pick([s, s + 5]) for s in shape)
                with h5py.File(f'{n}.bin', 'w', libver=pick(['earliest', 'latest', 'latest'])) as f:
                    if 'c' not in kind:
                        options['fillvalue'] = pick([None, 7])
                    v = f.create_dataset('v', shape, kind, **options)
                    written = pick([np.s_[...], np.s_[...], np.s_[:shape[0] // 2], np.s_[shape[0] // 2:]])
                    v[written] = values[written].astype(kind)
                    if v.chunks and rng.random() < 0.3:
                        v.resize([max(1, s + pick([-1, 0, 3])) if m is None else s for s, m in zip(shape, v.maxshape)])
                    np.save(f'{n}.npy', v[...].astype(complex if 'c' in kind else float))
            """,
            leastRead: 0.7
        );

    [PythonFact]
    public void EveryNetCdfConventionIsReadExactlyOrRefusedByName() =>
        Compare(
            """
            import netCDF4
            for n in range(count):
                form = pick(['NETCDF3_CLASSIC', 'NETCDF3_64BIT_OFFSET', 'NETCDF3_64BIT_DATA', 'NETCDF4', 'NETCDF4'])
                shape, new = tuple(rng.integers(2, 9, rng.integers(2, 4))), form == 'NETCDF4'
                kind = pick(['f4', 'f8', 'i2', 'i4'] + (['u2', 'u4', 'i8'] if new else []))
                unsigned = kind[0] == 'i' and kind != 'i8' and rng.random() < 0.3
                raw = rng.integers(-120 if kind[0] == 'i' else 0, 120, shape).astype(kind)
                with netCDF4.Dataset(f'{n}.bin', 'w', format=form) as f:
                    for axis, length in enumerate(shape):
                        f.createDimension(f'd{axis}', None if (new or axis == 0) and rng.random() < 0.3 else length)
                        f.createVariable(f'd{axis}', 'f8', f'd{axis}')[:] = np.arange(length)
                    order = pick(['little', 'big']) if new else 'native'
                    fill = pick([None, None, raw.flat[0]])
                    v = f.createVariable('v', np.dtype(kind).newbyteorder(order), tuple(f.dimensions), endian=order,
                                         fill_value=fill, zlib=new and pick([False, True]),
                                         fletcher32=new and pick([False, True]))
                    v.set_auto_maskandscale(False)
                    rows = shape[0] - (1 if rng.random() < 0.3 and not unsigned else 0)
                    v[:rows] = raw[:rows]
                    marks = dict(scale_factor=0.25, add_offset=1000., missing_value=raw.ravel()[1:rng.integers(2, 4)])
                    if not unsigned:
                        marks.update(pick([dict(valid_range=np.array([5, 100], kind)),
                                           dict(valid_min=np.array(5, kind), valid_max=np.array(100, kind))]))
                    v.setncatts({name: mark for name, mark in marks.items() if rng.random() < 0.4})
                    if unsigned:
                        v._Unsigned = 'true'
                with netCDF4.Dataset(f'{n}.bin') as f:
                    np.save(f'{n}.npy', np.ma.filled(np.ma.asarray(f['v'][:]).astype(float), np.nan))
            """,
            leastRead: 0.9
        );

    private void Compare(string script, double leastRead)
    {
        string start =
            $"import numpy as np\nrng, count = np.random.default_rng(1), {Count}\n"
            + "pick = lambda options: options[rng.integers(len(options))]\n";
        var (status, errors) = Python.Run(start + script, PathOf(""));
        Assert.True(status == 0, errors);
        List<string> refusals = [],
            faults = [];
        for (int n = 0; n < Count; n++)
        {
            NumericArray expected = ArrayFile.Read(PathOf($"{n}.npy"), ArrayFormat.Npy)!;
            try
            {
                NumericArray found = ArrayFile.Read(PathOf($"{n}.bin"), ArrayFile.Detect(PathOf($"{n}.bin")), "v")!;
                if (
                    !expected.Shape.SequenceEqual(found.Shape)
                    || !expected.InOrder(false).SequenceEqual(found.InOrder(false))
                )
                    faults.Add($"File {n} is misread.");
            }
            catch (FormatException error)
            {
                bool isNamed = ((string[])["needs the filter", "latest chunk index", "is missing its values"]).Any(
                    error.Message.Contains
                );
                (isNamed ? refusals : faults).Add(error.Message);
            }
        }

        output.WriteLine($"{refusals.Count} of {Count} are refused.");
        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.InRange(Count - refusals.Count, leastRead * Count, Count);
    }
}
