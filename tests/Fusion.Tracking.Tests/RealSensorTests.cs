namespace Fusion.Tracking.Tests;

/// <summary>Raw output of real sensors, with their habits declared.</summary>
public class RealSensorTests
{
    [NeedsFact(Needs.Data)]
    public void A_telescope_s_raw_TDM_fits_to_an_arcsecond_with_its_clock_and_aberration_declared()
    {
        TrackingModel model = ModelFor("optical/gps");
        Station station = Read<StationItem>("optical/gps/stations.csv").Single().Station with
        {
            ClockOffset = 0.22,
            StellarAberration = true,
        };
        Sighting[] sightings =
        [
            .. Read<ObservationItem>("optical/gps/original/20200917_041957_001_03005A_UTA-ASTRIANet-02.tdm")
                .Select(item => new Sighting(item.Observation, station)),
        ];
        Track track = World.Follow(
            Read<PriorItem>("optical/gps/catalog.csv").Single(item => item.Prior.Object == "27663").Prior,
            sightings,
            model
        );
        Assert.Equal((60, 0), track.Count());
        Assert.InRange(
            Math.Sqrt(
                track
                    .Passes[0]
                    .Residuals.Average(r =>
                        Math.Pow(
                            r.Value
                                * (
                                    r.Quantity == Quantity.Declination
                                        ? 1
                                        : Math.Cos(sightings[r.Index].Observation.Declination!.Value)
                                ),
                            2
                        )
                    )
            ),
            0,
            Constants.Arcsecond
        );

        // A fit can hide a wrong sign in the orbit, so the precise orbit is held to the same arcsecond.
        Prior precise = Read<PriorItem>("optical/gps/truth.csv")
            .Select(item => item.Prior)
            .Where(p => p.Object == "27663")
            .MinBy(p => Math.Abs(p.State!.Value.Epoch - sightings[0].Time))!;
        Belief belief = Forecast.Of(precise.Start(model)!, model, sightings[^1].Time);
        var pass = new PassMeasurements(model.ForcesFor(belief), belief, belief.Merged(), [.. sightings]);
        double[] predicted = pass.Evaluate([belief.Merged().Mean])![0];
        Assert.InRange(
            Math.Sqrt(predicted.Select((value, i) => Math.Pow(pass.Difference(i, pass.Values[i], value), 2)).Average()),
            0,
            Constants.Arcsecond
        );
    }

    [NeedsFact(Needs.Data)]
    public void Raw_Doppler_curves_fit_with_an_offset_and_a_drift_in_each_pass_and_the_bad_one_is_set_aside()
    {
        Station station = Read<StationItem>("doppler/stations.csv").Single().Station with
        {
            RangeRateOffsetSigma = 200,
            RangeRateDriftSigma = 1.5,
        };
        Track track = World.Follow(
            Read<PriorItem>("doppler/catalog.csv").Single().Prior,
            Read<ObservationItem>("doppler/observations.csv").Select(item => new Sighting(item.Observation, station)),
            ModelFor("doppler")
        );
        Assert.Equal(
            ["p03"],
            track
                .Passes.Where(pass => pass.CountUsed() == 0)
                .Select(pass => pass.Sightings[0].Observation.Track)
                .Distinct()
        );
        double[] scatters =
        [
            .. track
                .Passes.Where(pass => pass.CountUsed() > 0)
                .Select(pass => Math.Sqrt(pass.Residuals.Where(r => r.Used).Average(r => r.Value * r.Value)))
                .Order(),
        ];
        Assert.InRange(scatters[scatters.Length / 2], 0, 25);
    }

    private static IEnumerable<T> Read<T>(string file) =>
        new InputReader(Earth.Nominal).Read(InputFile.FromPath(Folders.Data(file))).OfType<T>();

    private static TrackingModel ModelFor(string folder) =>
        World.Model with
        {
            Forces = World.Model.Forces with
            {
                Earth = new(EarthOrientationReader.Read(InputFile.FromPath(Folders.Data($"{folder}/finals2000A.txt")))),
            },
        };
}
