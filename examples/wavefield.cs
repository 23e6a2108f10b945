// The waves of one shot over a fast, dipping layer: snapshots in time, and the complex field at two frequencies.
#:project ../workflows/Fwi.Jobs

using Fwi;
using Fwi.Frequency;
using Fwi.Plots;
using Fwi.Time;

var grid = new Grid(nz: 101, nx: 241, spacing: 10);
var model = new EarthModel(Field.FromFunction(grid, p => p.Z > 400 + (0.1 * p.X) ? 3000 : 1600 + (0.5 * p.Z)));
var shot = new Shot(source: new Position(X: 700, Z: 100), receivers: [new Position(1200, 200)]);
var survey = new Survey([shot]);

var inTime = new TimeEngine(grid, survey, new TimeAxis(samples: 400, interval: 0.002), new RickerWavelet(14, 0.1));
var inFrequency = new FrequencyEngine(grid, survey, frequencies: [6, 15]);
List<Snapshot> snapshots = [];
inTime.Watch(model, shot: 0, at: [0.38, 0.6], snapshots.Add);
inFrequency.Watch(model, shot: 0, at: inFrequency.Frequencies, snapshots.Add);

// A wavefield holds, at each node, what a receiver there would record.
double recorded = inFrequency.Simulate(model)[1, 0].Real;
double seen = snapshots[^1].Real.Nearest(shot.Receivers[0]);
Console.WriteLine($"At 15 Hz the receiver records {recorded:G6}, and the wavefield there is {seen:G6}.");

IEnumerable<Picture> pictures = snapshots.SelectMany(snapshot => WavefieldPictures.Of(snapshot, shot));
Console.WriteLine(Picture.Tile("Wavefields", columns: 2, pictures).Save("out/examples/wavefield.png"));
return Math.Abs(seen / recorded - 1) < 1e-9 ? 0 : 1;
