namespace Fusion.Simulation.Tests;

internal static class Samples
{
    public static TrackingRadar Radar { get; } =
        new(
            new Station("North", new(69.6 * Degree, 19.2 * Degree, 90)) { RangeSigma = 15, AngleSigma = 0.02 * Degree }
        );

    public static Scenario Watching(Sensor sensor, int objects = 6, bool sgp4 = true) =>
        new()
        {
            Sensors = [sensor],
            Crowd = new() { Count = objects },
            Sgp4Truth = sgp4,
        };

    public static NamedObject Circling(
        string name,
        double altitude,
        double inclinationDeg = 98,
        double crossSection = 1
    ) =>
        new(
            new(name, default) { CrossSection = crossSection },
            Equinoctial.FromKeplerian(EarthRadius + altitude, 0, inclinationDeg * Degree, 1, 0, 0),
            default
        );

    /// <summary>Every observation, with the truth behind it.</summary>
    public static List<(Observation Observation, State<Gcrf> State, SignalPath Signal)> Seen(Scenario scenario)
    {
        var simulator = new Simulator(scenario);
        return
        [
            .. simulator
                .Objects.Select(simulator.Observe)
                .SelectMany(history =>
                    history.Passes.SelectMany(pass =>
                        pass.Observations.Select(o =>
                            (
                                o,
                                history.Path.At(o.Time)!.Value,
                                new SignalPath(Earth.Nominal, o.Time, pass.Sensor.Station, pass.Sensor.Transmitter)
                            )
                        )
                    )
                ),
        ];
    }
}
