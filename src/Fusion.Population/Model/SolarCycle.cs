namespace Fusion.Population;

/// <summary>Solar cycles for runs that have no table of densities. The air is NRLMSISE-00's, over the globe.</summary>
internal static class SolarCycle
{
    /// <summary>The length of the idealised cycle.</summary>
    public const int Years = 12;

    /// <summary>A usual cycle lasts so many years, and rises for this share of them.</summary>
    private const double UsualYears = 11;
    private const double RisingShare = 0.37;

    /// <summary>Its smoothed F10.7 at a minimum and at a maximum.</summary>
    private const int QuietFlux = 70;
    private const int ActiveFlux = 180;

    /// <summary>The smoothed sunspot number tells of a minimum only about this many years after it.</summary>
    private const double YearsToKnow = 1;

    /// <summary>The minima that began cycles 19 to 25.</summary>
    private static readonly double[] Minima = [1954.3, 1964.8, 1976.2, 1986.7, 1996.6, 2008.9, 2019.9];

    private static readonly Lazy<AirProfile[]> ByFlux = new(() =>
        [.. Enumerable.Range(QuietFlux, ActiveFlux - QuietFlux + 1).Select(flux => AtFlux(flux))]
    );

    /// <summary>An idealised cycle, in which F10.7 swings between 70 and 200 from a minimum at the start.</summary>
    public static AirHistory Air(int start, int years)
    {
        AirProfile[] cycle =
        [
            .. Enumerable
                .Range(0, 12 * Years)
                .Select(month => AtFlux(135 - 65 * Math.Cos(Math.Tau * (month + 0.5) / (12 * Years)))),
        ];
        return new(
            AirHistory.Month(start, 1),
            [.. Enumerable.Range(0, 12 * years).Select(month => cycle[month % cycle.Length])]
        );
    }

    /// <summary>
    /// The real cycles, each of the usual height, as far as their minima were known at the start of a year. Later ones
    /// are of the usual length, so that a forecast from a past year is a true one.
    /// </summary>
    public static AirHistory Dated(int start, int years, int knownIn)
    {
        List<double> minima = [.. Minima.Where((minimum, i) => i == 0 || minimum + YearsToKnow <= knownIn)];
        while (minima[0] > start)
        {
            minima.Insert(0, minima[0] - UsualYears);
        }

        // A minimum that is overdue, in the years that the list covers, has yet to come.
        double next = minima[^1] + UsualYears;
        minima.Add(knownIn < Minima[^1] + UsualYears ? Math.Max(next, knownIn - YearsToKnow / 2) : next);
        while (minima[^1] <= start + years + 1)
        {
            minima.Add(minima[^1] + UsualYears);
        }

        IEnumerable<double> times = Enumerable.Range(0, 12 * (years + 1)).Select(month => start + (month + 0.5) / 12);
        return new(AirHistory.Month(start, 1), [.. times.Select(AirAt)]);

        AirProfile AirAt(double time)
        {
            int cycle = minima.FindLastIndex(minimum => minimum <= time);
            double phase = (time - minima[cycle]) / (minima[cycle + 1] - minima[cycle]);
            double climbed = phase < RisingShare ? phase / RisingShare : (1 - phase) / (1 - RisingShare);
            return ByFlux.Value[(int)Math.Round((ActiveFlux - QuietFlux) * (1 - Math.Cos(Math.PI * climbed)) / 2)];
        }
    }

    private static AirProfile AtFlux(double flux)
    {
        double[] heights = [.. Enumerable.Range(0, Shells.Standard.Count + 1).Select(Shells.Standard.Low)];
        double[] latitudes = [-Math.Asin(2.0 / 3), 0, Math.Asin(2.0 / 3)];
        double[] longitudes = [0, Math.Tau / 3, -Math.Tau / 3];
        Epoch equinox = Epoch.Parse("2020-03-20");
        var model = new Nrlmsise00(equinox, SolarIndices.Moderate with { Flux = flux, MeanFlux = flux });
        return AirProfile.Through(
            heights,
            [
                .. heights.Select(height =>
                    latitudes.Average(north => longitudes.Average(east => model.Density(new(north, east, height))))
                ),
            ]
        );
    }
}
