namespace Fusion.Population;

/// <summary>An idealised solar cycle, for experiments that have no table of densities.</summary>
internal static class SolarCycle
{
    public const int Years = 12;

    /// <summary>
    /// NRLMSISE-00 averaged over the globe, as F10.7 swings between 70 and 200 from a minimum at the start.
    /// </summary>
    public static AirHistory Air(int start, int years)
    {
        double[] heights = [.. Enumerable.Range(0, Shells.Standard.Count + 1).Select(Shells.Standard.Low)];
        double[] latitudes = [-Math.Asin(2.0 / 3), 0, Math.Asin(2.0 / 3)];
        double[] longitudes = [0, Math.Tau / 3, -Math.Tau / 3];
        Epoch equinox = Epoch.Parse("2020-03-20");
        AirProfile[] cycle =
        [
            .. Enumerable
                .Range(0, 12 * Years)
                .Select(month =>
                {
                    double flux = 135 - 65 * Math.Cos(Math.Tau * (month + 0.5) / (12 * Years));
                    var model = new Nrlmsise00(equinox, SolarIndices.Moderate with { Flux = flux, MeanFlux = flux });
                    return AirProfile.Through(
                        heights,
                        [
                            .. heights.Select(height =>
                                latitudes.Average(north =>
                                    longitudes.Average(east => model.Density(new(north, east, height)))
                                )
                            ),
                        ]
                    );
                }),
        ];
        return new(
            AirHistory.Month(start, 1),
            [.. Enumerable.Range(0, 12 * years).Select(month => cycle[month % cycle.Length])]
        );
    }
}
