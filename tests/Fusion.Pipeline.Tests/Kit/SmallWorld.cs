using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// Some objects in low orbit and a radar that sees through the Earth, so that passes come just when a test wants them.
/// </summary>
internal sealed class SmallWorld(int objects)
{
    public static readonly Epoch Start = Epoch.Parse("2020-03-01T00:00:00Z");
    public static readonly Station Radar = new("RADAR", new(0.8, 0.2, 100)) { RangeSigma = 10, AngleSigma = 2e-4 };

    public IReadOnlyList<Prior> Priors { get; } =
    [
        .. Enumerable
            .Range(0, objects)
            .Select(i => new Prior($"{70001 + i}")
            {
                State = Equinoctial
                    .FromKeplerian(7.2e6 + 1000 * (i % 400), 0.001, 0.9 + 0.07 * (i % 10), 0.7 * i, 0.3 * i, 1.1 * i)
                    .ToState(Start),
                Covariance = Prior.Isotropic(100, 0.1),
                Ballistic = 0,
                Srp = 0,
                Name = $"SAT {i}",
            }),
    ];

    public IEnumerable<InputItem> Sources => [new StationItem(Radar), .. Priors.Select(prior => new PriorItem(prior))];

    /// <summary>One object's observations at some seconds from the start, with seeded noise.</summary>
    /// <param name="from">Its true state, if that is no longer its prior's.</param>
    public List<Observation> Observe(int index, IEnumerable<double> seconds, State<Gcrf>? from = null)
    {
        var (random, state, forces) = (
            new Random(index),
            from ?? Priors[index].State!.Value,
            TrackingModel.Default.Forces
        );
        List<Observation> observations = [];
        foreach (Epoch time in seconds.Select(second => Start + second))
        {
            state = Flight.Propagate(forces, state.Epoch, new(state.Position, state.Velocity), time)!.Value;
            var path = new SignalPath(forces.Earth, time, Radar);
            View view = path.See(state);
            observations.Add(
                new(time, Radar.Name, Priors[index].Object)
                {
                    Range = path.Read(view, Quantity.Range) + Noise(10),
                    Azimuth = Math.IEEERemainder(path.Read(view, Quantity.Azimuth) + Noise(2e-4), Math.Tau),
                    Elevation = path.Read(view, Quantity.Elevation) + Noise(2e-4),
                    Origin = new("world", observations.Count + 1),
                }
            );
        }

        return observations;

        double Noise(double sigma) => sigma * Math.Sqrt(12) * (random.NextDouble() - 0.5);
    }

    /// <summary>Five points of every object in each of some passes, in time order.</summary>
    public List<Observation> Passes(int count, double apart = 3000) =>
        [
            .. Enumerable
                .Range(0, objects)
                .SelectMany(i =>
                    Observe(
                        i,
                        Enumerable.Range(0, 5 * count).Select(k => 600 + 31 * i + apart * (k / 5) + 10 * (k % 5))
                    )
                )
                .OrderBy(seen => seen.Time),
        ];

    public static string Table(IEnumerable<Observation> observations) =>
        ObservationTable.Header + "\n" + string.Concat(observations.Select(seen => ObservationTable.Row(seen) + "\n"));

    public static string StationsTable() => Csv(StationTable.Header, csv => StationTable.Write(csv, Radar));

    public string Catalogue() =>
        Csv(CatalogTable.Header, csv => Priors.ToList().ForEach(prior => CatalogTable.Write(csv, prior)));

    private static string Csv(string header, Action<CsvWriter> write)
    {
        var text = new StringWriter();
        using var csv = new CsvWriter(text, header);
        write(csv);
        return text.ToString();
    }
}
