using static Fusion.Tracking.Tests.Network;

namespace Fusion.Tracking.Tests;

public class ConventionTests
{
    [
        Theory,
        InlineData("doubled", "North's ranges are twice what they should be"),
        InlineData("reversed", "set doppler_reversed to true"),
        InlineData("drifting", "set range_rate_offset_sigma_m_s"),
        InlineData("aberrant", "set stellar_aberration to true")
    ]
    public void A_convention_is_named_and_allowed_for(string convention, string advice)
    {
        string station = convention == "aberrant" ? "Chile" : "North";
        CalibratedRun run = Run(
            At(station, seen => Spoil(seen, convention)),
            Declaring(station, stated =>
                convention == "doubled" ? stated with { RangeSigma = 2 * stated.RangeSigma } : stated
            )
        );
        TrackEvent found = run.OnlyFinding(station).Event;
        Assert.Equal(TrackEvent.StationHabit, found.Kind);
        Assert.Contains(advice, found.Detail, StringComparison.Ordinal);
        run.AssertMended();
    }

    [
        Theory,
        InlineData(65, -20, 600, "North's longitude has the wrong sign: set lon_deg to 20"),
        InlineData(20, 65, 600, "North's coordinates are swapped: set lat_deg to 65 and lon_deg to 20"),
        InlineData(65, 20, 1968.504, "North's height is in feet: set alt_m to 600"),
        InlineData(65, 20, 0.6, "North's height is in kilometres: set alt_m to 600")
    ]
    public void A_misplaced_station_is_put_back(double latitude, double longitude, double height, string sentence)
    {
        var place = new Geodetic(latitude * Constants.Degree, longitude * Constants.Degree, height);
        CalibratedRun run = Run(declare: Declaring("North", station => station with { Place = place }));
        Assert.Equal(sentence, run.OnlyFinding("North").Event.Detail);
        run.AssertMended();
    }

    private static Observation Spoil(Observation seen, string convention)
    {
        Vector3d moved = (
            Vector3d.FromSpherical(seen.RightAscension ?? 0, seen.Declination ?? 0)
            - PassMeasurements.Aberration(Earth.Nominal, seen.Time)
        ).Unit();
        return convention switch
        {
            "doubled" => seen with { Range = 2 * seen.Range },
            "reversed" => seen with { RangeRate = -seen.RangeRate },
            "drifting" => seen with { RangeRate = seen.RangeRate + 300 * Math.Sin(seen.Time.SecondsSinceJ2000 / 2000) },
            _ => seen with { RightAscension = Math.Atan2(moved.Y, moved.X), Declination = Math.Asin(moved.Z) },
        };
    }
}
